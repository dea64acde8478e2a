"""Penalties and constraints."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from longsteps import _checks, _core
from longsteps._checks import Array


class L1:
    """The penalty `weight * sum(abs(x))`. Its prox gives exact zeros."""

    def __init__(self, weight: float) -> None:
        self.weight = _checks.number(weight, "weight")
        if not 0 <= self.weight < math.inf:
            raise ValueError(f"weight must be finite and at least 0, not {weight}")

    def _penalty(self) -> tuple[float, float, float]:
        return self.weight, -math.inf, math.inf

    def prox(self, v: ArrayLike, t: float) -> Array:
        """The minimiser of `self(x) + |x - v|^2 / (2 t)`."""
        v = _checks.real_array(v, "v")
        return _core.apply_penalty(self._penalty(), v, _checks.number(t, "t")).reshape(v.shape)

    def __call__(self, x: ArrayLike) -> float:
        return _core.penalty_value(self._penalty(), _checks.real_array(x, "x"))

    def __repr__(self) -> str:
        return f"L1({self.weight})"


class Box:
    """The constraint `lower <= x <= upper`. Each bound is a number, an array that broadcasts to x, or None."""

    def __init__(self, lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> None:
        self.lower = _checks.real_array(-math.inf if lower is None else lower, "lower")
        self.upper = _checks.real_array(math.inf if upper is None else upper, "upper")
        if not np.all((self.lower <= self.upper) & (self.lower < math.inf) & (self.upper > -math.inf)):
            raise ValueError("the box is empty; lower must be at most upper everywhere, and neither may be NaN")

    def _penalty(self) -> tuple[float, float, float] | None:
        return None if self.lower.ndim or self.upper.ndim else (0.0, float(self.lower), float(self.upper))

    def prox(self, v: ArrayLike, t: float = 1.0) -> Array:
        """The nearest point of the box, whatever t is."""
        return np.clip(_checks.real_array(v, "v"), self.lower, self.upper)

    def __call__(self, x: ArrayLike) -> float:
        return 0.0 if np.array_equal(self.prox(x), x) else math.inf

    def __repr__(self) -> str:
        return f"Box({self.lower}, {self.upper})"


def box_of(bounds: Any, shape: tuple[int, ...]) -> Box:
    """SciPy's bounds: its Bounds class, or a pair for each entry."""
    if hasattr(bounds, "lb"):
        return Box(bounds.lb, bounds.ub)
    pairs = [(-math.inf if low is None else low, math.inf if high is None else high) for low, high in bounds]
    if len(pairs) != math.prod(shape):
        raise ValueError(f"bounds has {len(pairs)} pairs, but x0 has {math.prod(shape)} entries")
    return Box(*(np.reshape(side, shape) for side in zip(*pairs)))


def value_of(prox: Any) -> Callable[[Array], float] | None:
    """r at a point that the prox returned, if the user's object can tell."""
    value = getattr(prox, "value", prox if hasattr(prox, "prox") else None)
    if not callable(value):
        return None

    def checked(x: Array) -> float:
        r = value(x)
        # An indicator says whether x is in its set. A projection is, whatever rounding makes of that test.
        return 0.0 if np.asarray(r).dtype.kind == "b" else _checks.returned_number(r, "the value of the prox's term")

    return checked


def _finite(value: Callable[[Array], float]) -> Callable[[Array], float]:
    def checked(x: Array) -> float:
        r = value(x)
        if r == math.inf and np.isfinite(x).all():
            raise ValueError(
                "the prox's term is infinite at a point that the prox itself returned; for a constraint, allow for "
                "rounding in its test, or return a bool"
            )
        return r

    return checked


def prox_options(prox: Any) -> dict[str, Any]:
    """What the compiled loop needs. It applies a ready-made penalty itself, in the same pass as the step."""
    penalty = prox._penalty() if type(prox) in (L1, Box) else None
    if prox is None or penalty is not None:
        return {"penalty": penalty, "prox": None, "prox_value": None}
    apply = getattr(prox, "prox", prox)
    if not callable(apply):
        raise TypeError(f"prox must be L1, Box, an object with prox(v, t), or such a function, not {prox!r}")
    value = value_of(prox)
    return {"penalty": None, "prox": apply, "prox_value": value and _finite(value)}
