"""The ready-made convex terms: a weighted l1 norm, and a box."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from longsteps import _checks, _libraries
from longsteps._checks import Array
from longsteps._forms import Form, Leaves

_EMPTY = "the box is empty; lower must be at most upper everywhere, and neither may be NaN"


def _parameter(value: Any, name: str) -> Any:
    """A NumPy array, unless it is a tree or another library's array. A list is a tree if x0 proves to be one."""
    if type(value) in (float, int):  # These stay plain numbers, which torch.compile can follow.
        return float(value)
    if isinstance(value, list | tuple) and not any(map(_has_structure, value)):
        return _checks.real_array(value, name).view(_Listed)
    return value if _has_structure(value) and not isinstance(value, np.ndarray) else _checks.real_array(value, name)


class _Listed(np.ndarray):  # type: ignore[type-arg]
    """Numbers that were given as a list."""


def _has_structure(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_has_structure, value))
    if isinstance(value, (np.ndarray, np.generic)):
        return value.ndim > 0
    return isinstance(value, Mapping) or _libraries.is_jax(value) or hasattr(value, "device")


class Separable:
    """`sum(weight * abs(x))` on the box `lower <= x <= upper`."""

    weight: Any = 0.0
    lower: Any = -math.inf
    upper: Any = math.inf

    def __init__(self, lower: Any, upper: Any) -> None:
        self.lower = _parameter(-math.inf if lower is None else lower, "lower")
        self.upper = _parameter(math.inf if upper is None else upper, "upper")
        if isinstance(self.lower, (np.ndarray, float)) and isinstance(self.upper, (np.ndarray, float)):
            _check_box(_everywhere, self.lower, self.upper)

    def prox(self, v: ArrayLike, t: ArrayLike = 1.0) -> Array:
        """The minimiser of `self(x) + |x - v|^2 / (2 t)`, for NumPy arrays."""
        form = _numpy_form(v, "v")
        (step,) = form.spread(t, "t")
        if not np.all(step >= 0):
            raise ValueError("t must be at least 0")
        return np.asarray(Bound(self, form).prox(form.start, [step])[0])

    def __call__(self, x: ArrayLike) -> float:
        form = _numpy_form(x, "x")
        bound = Bound(self, form)
        return (
            bound.value(form.start)
            if np.array_equal(bound.clipped(form.start), form.start, equal_nan=True)
            else math.inf
        )

    def _fields(self) -> dict[str, Any]:
        given = {"weight": self.weight, "lower": self.lower, "upper": self.upper}
        return {name: value.tolist() if isinstance(value, _Listed) else value for name, value in given.items()}

    def _scalars(self) -> tuple[float, float, float] | None:
        """What the compiled loop can apply itself, in the same pass as the step."""
        fields = self.weight, self.lower, self.upper
        if any(map(_has_structure, fields)):
            return None
        return float(self.weight), float(self.lower), float(self.upper)


class L1(Separable):
    """The penalty `sum(weight * abs(x))`, on the box from `lower` to `upper` if you give one.

    Each argument is a number, an array that broadcasts to x, or with `native=True` a tree like x. A weight of 0 leaves
    its entry free. The prox gives exact zeros, and shrinks the modulus of a complex entry.
    """

    def __init__(self, weight: Any, lower: Any = None, upper: Any = None) -> None:
        super().__init__(lower, upper)
        self.weight = _parameter(weight, "weight")
        if isinstance(self.weight, (np.ndarray, float)):
            _check_weight(_everywhere, self.weight)
            self.weight = self.weight if _has_structure(self.weight) else float(self.weight)

    def __repr__(self) -> str:
        bounded = self._scalars() is None or np.isfinite([self.lower, self.upper]).any()
        return f"L1({self.weight}, {self.lower}, {self.upper})" if bounded else f"L1({self.weight})"


class Box(Separable):
    """The constraint `lower <= x <= upper`. Each bound is None, or as for `L1`."""

    def __init__(self, lower: Any = None, upper: Any = None) -> None:
        super().__init__(lower, upper)

    def __repr__(self) -> str:
        return f"Box({self.lower}, {self.upper})"


def _numpy_form(value: Any, name: str) -> Form:
    return Form([_checks.real_array(value, name, complex_too=np.iscomplexobj(value))])


def _everywhere(condition: Any) -> bool:
    return condition if isinstance(condition, bool) else bool(condition.all())


def _check_box(everywhere: Callable[[Any], bool], lower: Any, upper: Any) -> None:
    if not everywhere((lower <= upper) & (lower < math.inf) & (upper > -math.inf)):
        raise ValueError(_EMPTY)


def _check_weight(everywhere: Callable[[Any], bool], weight: Any) -> None:
    if not everywhere((weight >= 0) & (weight < math.inf)):
        raise ValueError("weight must be finite and at least 0")


def shrunk(xp: Any, v: Any, by: Any) -> Any:
    """The prox of by |v|."""
    if v.dtype not in (xp.complex64, xp.complex128):
        return v - _libraries.clipped(xp, v, -by, by)
    size = _libraries.clipped(xp, xp.abs(v), by, None)
    return v * ((size - by) / xp.where(size > 0, size, xp.ones_like(size)))


class Bound:
    """A ready-made term on the leaves of one form. A part that does nothing is None."""

    def __init__(self, term: Separable, form: Form) -> None:
        self._form = form
        weights, lowers, uppers = self.numbers = [form.spread(value, name) for name, value in term._fields().items()]
        for weight, lower, upper in zip(weights, lowers, uppers):
            _check_weight(form.everywhere, weight)
            _check_box(form.everywhere, lower, upper)
        self._weights, self._lowers, self._uppers = (
            [None if form.everywhere(one == idle) else one for one in arrays]
            for arrays, idle in ((weights, 0), (lowers, -math.inf), (uppers, math.inf))
        )
        if any(c and (a is not None or b is not None) for c, a, b in zip(form.complex, self._lowers, self._uppers)):
            raise TypeError("x0 is complex, so it has no lower or upper bound; give your own projection as prox")

    def clipped(self, leaves: Leaves) -> Leaves:
        return [_libraries.clipped(self._form.xp, *each) for each in zip(leaves, self._lowers, self._uppers)]

    def prox(self, leaves: Leaves, steps: Leaves) -> Leaves:
        return self.clipped(
            [v if w is None else shrunk(self._form.xp, v, t * w) for v, t, w in zip(leaves, steps, self._weights)]
        )

    def value(self, leaves: Leaves) -> float:
        """For a point in the box."""
        xp = self._form.xp
        return sum(
            (self._form.number(xp.sum(w * xp.abs(x))) for x, w in zip(leaves, self._weights) if w is not None), 0.0
        )
