"""What one call of `minimize` is to minimise."""

import math
from collections.abc import Mapping
from typing import Any

from longsteps import _checks, _derivatives, _libraries
from longsteps._forms import Form, Leaves
from longsteps._function import Function
from longsteps._prox import Term


def is_array(L: Any) -> bool:
    return isinstance(L, Mapping | list | tuple) or getattr(L, "ndim", 0) > 0


def curvature_of(L: Any, form: Form) -> tuple[float | None, Leaves | None]:
    """The library's L and metric. A bound for each entry becomes the largest one, and how much longer each step is."""
    if not is_array(L):
        form.tracked = form.tracked or _derivatives.is_tracked(L, [])
        return _checks.optional_number(L, "L"), None
    bounds = form.spread(L, "L")
    if not all(form.everywhere((bound > 0) & (bound < math.inf)) for bound in bounds):
        raise ValueError("every entry of L must be finite and above 0; where f does not depend on an entry, give 1")
    largest = max(form.number(_libraries.largest(bound, form.xp)) for bound in bounds)
    return largest, [form.xp.broadcast_to(largest / bound, shape) for bound, shape in zip(bounds, form.shapes)]


class Problem:
    def __init__(self, form: Form, function: Function, prox: Any, metric: Leaves | None) -> None:
        self.form, self.function, self.metric = form, function, metric
        self.term = None if prox is None else Term(prox, form, metric is not None)
        self.has_value = function.has_value and (self.term is None or self.term.has_value)

    def start(self) -> Leaves:
        return self.term.clipped(self.form.start) if self.term else self.form.start

    def value(self, x: Leaves) -> float | None:
        """F = f + r, if both are known."""
        if not self.has_value:
            return None
        return self.function.value(x) + (self.term.value(x) if self.term else 0.0)
