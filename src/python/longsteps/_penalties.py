"""The ready-made convex terms: a weighted l1 norm, and a box."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from longsteps import _checks
from longsteps._checks import Array
from longsteps._forms import Form, Leaves

_EMPTY = "the box is empty; lower must be at most upper everywhere, and neither may be NaN"


def _parameter(value: Any, name: str) -> Any:
    """A NumPy array, unless it is a tree or another library's array. A list is a tree if x0 proves to be one."""
    if isinstance(value, list | tuple) and not any(map(_has_structure, value)):
        return _checks.real_array(value, name).view(_Listed)
    return value if _has_structure(value) and not isinstance(value, np.ndarray) else _checks.real_array(value, name)


class _Listed(np.ndarray):  # type: ignore[type-arg]
    """Numbers that were given as a list."""


def _has_structure(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_has_structure, value))
    if isinstance(value, np.ndarray | np.generic):
        return value.ndim > 0
    return isinstance(value, Mapping) or hasattr(value, "device")


class Separable:
    """`sum(weight * abs(x))` on the box `lower <= x <= upper`."""

    weight: Any = 0.0
    lower: Any = np.array(-math.inf)
    upper: Any = np.array(math.inf)

    def __init__(self, lower: Any, upper: Any) -> None:
        self.lower = _parameter(-math.inf if lower is None else lower, "lower")
        self.upper = _parameter(math.inf if upper is None else upper, "upper")
        if isinstance(self.lower, np.ndarray) and isinstance(self.upper, np.ndarray):
            _check_box(Form([self.lower]), self.lower, self.upper)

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
        if isinstance(self.weight, np.ndarray):
            _check_weight(Form([self.weight]), self.weight)
            self.weight = self.weight if self.weight.ndim else float(self.weight)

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


def _check_box(form: Form, lower: Any, upper: Any) -> None:
    if not form.everywhere((lower <= upper) & (lower < math.inf) & (upper > -math.inf)):
        raise ValueError(_EMPTY)


def _check_weight(form: Form, weight: Any) -> None:
    if not form.everywhere((weight >= 0) & (weight < math.inf)):
        raise ValueError("weight must be finite and at least 0")


class Bound:
    """A ready-made term on the leaves of one form. A part that does nothing is None."""

    def __init__(self, term: Separable, form: Form) -> None:
        self._form = form
        given = {name: getattr(term, name) for name in ("weight", "lower", "upper")}
        weights, lowers, uppers = self.numbers = [
            form.spread(value.tolist() if isinstance(value, _Listed) else value, name) for name, value in given.items()
        ]
        for weight, lower, upper in zip(weights, lowers, uppers):
            _check_weight(form, weight)
            _check_box(form, lower, upper)
        self._weights, self._lowers, self._uppers = (
            [None if form.everywhere(one == idle) else one for one in arrays]
            for arrays, idle in ((weights, 0), (lowers, -math.inf), (uppers, math.inf))
        )
        if any(c and (a is not None or b is not None) for c, a, b in zip(form.complex, self._lowers, self._uppers)):
            raise TypeError("x0 is complex, so it has no lower or upper bound; give your own projection as prox")

    def clipped(self, leaves: Leaves) -> Leaves:
        xp = self._form.xp
        leaves = [x if lower is None else xp.maximum(x, lower) for x, lower in zip(leaves, self._lowers)]
        return [x if upper is None else xp.minimum(x, upper) for x, upper in zip(leaves, self._uppers)]

    def prox(self, leaves: Leaves, steps: Leaves) -> Leaves:
        return self.clipped(
            [v if w is None else self._shrunk(v, t * w) for v, t, w in zip(leaves, steps, self._weights)]
        )

    def _shrunk(self, v: Any, by: Any) -> Any:
        xp = self._form.xp
        if not self._form.is_complex(v):
            return v - xp.minimum(xp.maximum(v, -by), by)
        size = xp.maximum(xp.abs(v), by)
        return v * ((size - by) / xp.where(size > 0, size, xp.ones_like(size)))

    def value(self, leaves: Leaves) -> float:
        """For a point in the box."""
        xp = self._form.xp
        return sum(
            (self._form.number(xp.sum(w * xp.abs(x))) for x, w in zip(leaves, self._weights) if w is not None), 0.0
        )
