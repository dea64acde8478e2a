"""The convex term of a run, on the leaves of its points."""

import copy
import math
from typing import Any

from longsteps._forms import Form, Leaves
from longsteps._penalties import L1, Bound, Box, Separable

__all__ = ["L1", "Box", "Term", "has_value"]  # Pickles of release 1.1 look for the first two here.


def _count_no_indicators(term: Any) -> Any:
    """A copy of a term made of others, as pyproximal's are, in which a satisfied indicator adds 0 and not True."""

    def wrapped(part: Any) -> Any:
        if isinstance(part, list | tuple) and part and all(hasattr(one, "prox") for one in part):
            return [wrapped(one) for one in part]
        return _Part(part) if hasattr(part, "prox") and callable(part) else part

    if not any(kind.__module__.startswith("pyproximal") for kind in type(term).__mro__):
        return term
    term = copy.copy(term)
    vars(term).update({name: wrapped(part) for name, part in vars(term).items()})
    return term


class _Part:
    def __init__(self, term: Any) -> None:
        self._term = _count_no_indicators(term)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._term, name)

    def __call__(self, x: Any) -> Any:
        # An indicator says whether x is in its set. A projection is, whatever rounding makes of that test.
        r = self._term(x)
        return 0.0 if isinstance(r, bool) or "bool" in str(getattr(r, "dtype", "")) else r


def _value_of(prox: Any) -> Any:
    return getattr(prox, "value", prox if hasattr(prox, "prox") else None)


def has_value(prox: Any) -> bool:
    return callable(_value_of(prox))


class Term:
    """With a metric, each entry has its own step."""

    def __init__(self, prox: Any, form: Form, has_metric: bool) -> None:
        self._form, self._has_metric = form, has_metric
        self._bound = Bound(prox, form) if isinstance(prox, Separable) else None
        self.ready_made = type(prox) in (L1, Box)
        self.scalars = prox._scalars() if self.ready_made else None
        self._apply = getattr(prox, "prox", prox)
        if not callable(self._apply):
            raise TypeError(f"prox must be L1, Box, an object with prox(v, t), or such a function, not {prox!r}")
        self.has_value = has_value(prox)
        self._value = _Part(_value_of(prox))

    def is_same_as(self, other: Separable) -> bool:
        theirs = Bound(other, self._form).numbers
        return self.ready_made and self._bound is not None and all(map(self._form.same, self._bound.numbers, theirs))

    def clipped(self, x: Leaves) -> Leaves:
        return self._bound.clipped(x) if self._bound else x

    def prox(self, v: Leaves, steps: Leaves) -> Leaves:
        """A user's prox may change v."""
        if self._bound and self.ready_made:
            return self._bound.prox(v, steps)
        t = self._form.whole(steps) if self._has_metric else steps[0]
        return self._form.parts(self._apply(self._form.whole(v), t), "the prox")

    def value(self, x: Leaves) -> float:
        """r at a point that the prox returned."""
        if self._bound and self.ready_made:
            return self._bound.value(x)
        return self._form.number(self._value(self._form.whole(self._form.copied(x))), "the value of the prox's term")

    def finite_value(self, x: Leaves) -> float:
        r = self.value(x)
        if r == math.inf and self._form.finite(x):
            raise ValueError(
                "the prox's term is infinite at a point that the prox itself returned; for a constraint, allow for "
                "rounding in its test, or return a bool"
            )
        return r
