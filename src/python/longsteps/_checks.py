"""Users' values as the types that the compiled module takes, or an error that names the argument."""

import math
import numbers
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from longsteps import _libraries

Array: TypeAlias = NDArray[np.float64]


def number(value: Any, name: str) -> float:
    if getattr(value, "shape", None) == ():
        value = np.asarray(_libraries.on_host(value)).item()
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


def names(value: Any, name: str) -> list[str]:
    """None, one name or several."""
    return [text(one, name) for one in ([] if value is None else [value] if isinstance(value, str) else value)]


def switch(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {type(value).__name__}")
    return bool(value)


def real_array(value: Any, name: str, *, complex_too: bool = False) -> Array:
    """A copy, in float64, or with `complex_too` in complex128."""
    if isinstance(value, np.ma.MaskedArray) and value.mask.any():
        raise TypeError(f"{name} has masked entries; fill them in")
    array = np.asarray(value)
    if array.dtype.kind == "c" and not complex_too:
        raise TypeError(f"{name} is complex, but must be real")
    if array.dtype.kind not in "fiuc":
        raise TypeError(f"{name} must be an array of real numbers, not {type(value).__name__} of {array.dtype}")
    return array.astype(complex if complex_too else float, order="C")


def finite_array(value: Any, name: str, *, complex_too: bool = False) -> Array:
    array = real_array(value, name, complex_too=complex_too)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} has an entry that is NaN or infinite")
    return array


def step_list(value: Any, name: str) -> Array:
    steps = finite_array(value, name)
    if steps.ndim != 1:
        raise ValueError(f"{name} must be a flat list of steps, not an array of shape {steps.shape}")
    return steps


def returned_shape(found: tuple[int, ...], shape: tuple[int, ...], name: str) -> None:
    """A prox may return its point flat, as those of pyproximal do, and SciPy allows a number for one variable."""
    flat = name.startswith("the prox") and found == (math.prod(shape),)
    if found != shape and not flat and (found, shape) != ((), (1,)):
        raise ValueError(f"{name} has the shape {found}, but x0 has {shape}")


def returned_array(value: Any, shape: Sequence[int], name: str, *, complex_too: bool = False) -> Array:
    """What a gradient or a prox gave. The compiled module calls this unless it is in order already."""
    if np.iscomplexobj(value) and not complex_too:
        raise TypeError(f"{name} is complex, but x0 is real; make x0 complex, or take the real part")
    array = real_array(value, name, complex_too=complex_too)
    returned_shape(array.shape, tuple(shape), name)
    return array.reshape(shape)


def returned_number(value: Any, name: str) -> float:
    array = real_array(value, name)
    if array.size != 1:
        raise ValueError(f"{name} must be one number, not an array of shape {array.shape}")
    return float(array.item())
