"""Users' values as the types that the compiled module takes, or an error that names the argument."""

import numbers
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


def number(value: Any, name: str) -> float:
    if getattr(value, "shape", None) == ():
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    return float(value)


def optional_number(value: Any, name: str) -> float | None:
    return None if value is None else number(value, name)


def count(value: Any, name: str, most: int = 2**53) -> int:
    if not number(value, name).is_integer():
        raise TypeError(f"{name} must be a whole number, not {value}")
    if not 0 <= value <= most:
        raise ValueError(f"{name} must be from 0 to {most}, not {value}")
    return int(value)


def optional_count(value: Any, name: str, most: int = 2**53) -> int | None:
    return None if value is None else count(value, name, most)


def text(value: Any, name: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    return value


def switch(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {type(value).__name__}")
    return bool(value)


def real_array(value: Any, name: str) -> Array:
    """A copy, in float64."""
    if isinstance(value, np.ma.MaskedArray) and value.mask.any():
        raise TypeError(f"{name} has masked entries; fill them in")
    array = np.asarray(value)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} is complex; pass its real and imaginary parts as one real array")
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must be an array of real numbers, not {type(value).__name__} of {array.dtype}")
    return np.array(array, dtype=np.float64, order="C")


def finite_array(value: Any, name: str) -> Array:
    array = real_array(value, name)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} has an entry that is NaN or infinite")
    return array


def step_list(value: Any, name: str) -> Array:
    steps = finite_array(value, name)
    if steps.ndim != 1:
        raise ValueError(f"{name} must be a flat list of steps, not an array of shape {steps.shape}")
    return steps


def returned_array(value: Any, shape: Sequence[int], name: str) -> Array:
    """What a gradient or a prox gave. The compiled module calls this unless it is in order already."""
    array = real_array(value, name)
    if array.shape != tuple(shape):
        raise ValueError(f"{name} has the shape {array.shape}, but x0 has {tuple(shape)}")
    return array


def returned_number(value: Any, name: str) -> float:
    array = real_array(value, name)
    if array.size != 1:
        raise ValueError(f"{name} must be one number, not an array of shape {array.shape}")
    return float(array.item())
