"""The methods side by side on a user's own function."""

import copy
import math
import time
from collections.abc import Callable, Iterable
from typing import Any

from longsteps import _checks, _core, _scipy, _watching
from longsteps._forms import form_of
from longsteps._penalties import Separable
from longsteps._guarantee import assumption_fields
from longsteps._minimize import minimize
from longsteps._problem import is_array
from longsteps._prox import has_value
from longsteps._result import Result
from longsteps._table import Table

_MOST_STEPS = 10_000  # For each method, unless the user says otherwise. A constant step may need millions.


class Race(dict[str, Result]):
    """The result of each method, by its name. `winner` is a name, or None if every method failed."""

    def __init__(self, has_goal: bool) -> None:
        super().__init__()
        self.seconds: dict[str, float] = {}
        self._has_goal = has_goal

    def _by_value(self) -> bool:
        return all(result.fun is not None for result in self.values())

    def _arrived(self, result: Result) -> bool:
        return self._has_goal and result.success

    @property
    def winner(self) -> str | None:
        standings = []
        for result in self.values():
            value = result.fun if result.fun is not None and self._by_value() else result.grad_norm
            failed = result.checkpoint is None or not math.isfinite(value)
            standings.append((self._arrived(result), failed, result.njev, math.inf if failed else value))
        return None if all(one[1] for one in standings) else list(self)[_core.winner(standings)]

    def _verdict(self) -> str:
        name = self.winner
        if name is None:
            return "Every method failed; see the message of each result."
        if self._arrived(self[name]):
            return f"{name} won: it needed the fewest gradients."
        lowest = f"the lowest {'F' if self._by_value() else 'gradient norm'}"
        if self._has_goal:
            return f"No method reached the goal. {name} came furthest, to {lowest}."
        level = [other for other in self if other != name and self._by_value() and self[other].fun == self[name].fun]
        return f"{name} won: it ended at {lowest}{', level with ' + ', '.join(level) if level else ''}."

    def _table(self) -> Table:
        rows = [["method", "status", "gradients", "seconds", "F", "gradient norm"]]
        for name, one in self.items():
            value = "-" if one.fun is None else f"{one.fun:.10g}"
            rows.append([name, one.status, str(one.njev), f"{self.seconds[name]:.3g}", value, f"{one.grad_norm:.2e}"])
        return Table(rows, 2, [self._verdict(), "These figures are numerical, and for this problem alone."])

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    def plot(self, ax: Any = None, *, y: str = "grad_norm", x: str = "njev") -> Any:
        """As `Result.plot`, with a line for each method."""
        return _watching.plot({name: one.history for name, one in self.items() if one.history}, ax, y, x)


def _fresh(prox: Any) -> Any:
    """A prox may keep state between its calls, which must not pass from one method to the next."""
    try:
        return prox if isinstance(prox, Separable) else copy.deepcopy(prox)
    except (TypeError, RuntimeError) as error:
        raise TypeError(f"each method needs its own copy of prox ({error}); give a plain function") from error


def compare(
    fun: Callable[..., Any] | None,
    x0: Any,
    args: tuple[Any, ...] = (),
    *,
    methods: str | Iterable[str] | None = None,
    L: Any = None,
    n: int | None = None,
    tol: float | None = None,
    kappa: float | None = None,
    prox: Any = None,
    quadratic: bool = False,
    **options: Any,
) -> Race:
    """Runs several methods from the same start. The arguments are those of `minimize`.

    With `n`, each takes n steps, and the lowest F wins, or with no `fun` the lowest gradient norm. Otherwise each runs
    to `tol` or until it is solved, for at most `maxiter` steps, by default 10000, and the fewest gradients win. With no
    `methods`, they are all the usual ones that apply. A `time_limit` is for each. After Ctrl-C, the exception's `race`
    has those that had ended.
    """
    if n is not None and tol is not None:
        raise ValueError("give n for a race over equal steps, or tol for one to an accuracy, not both")
    if n is None:
        options.setdefault("maxiter", _MOST_STEPS)
    if (bounds := options.pop("bounds", None)) is not None:
        prox = _scipy.box_of(bounds, prox, form_of(x0, options.get("native", False)).shapes)
    assumes = assumption_fields(kappa, prox is not None, 0, quadratic and prox is None)
    has_values = fun is not None and (prox is None or has_value(prox))
    names = _checks.names(methods, "methods") or _core.lineup(assumes, L is not None, has_values, n is not None)
    if not names:
        raise ValueError("no method applies; give L, or give fun and a prox that has a value")
    plans = [_core.Plan(name, _checks.optional_count(n, "n"), assumes) for name in names]
    race = Race(n is None)
    shared: dict[str, Any] = {"n": n, "tol": tol, "quadratic": quadratic, "history": True, **options}
    try:
        for name, plan in zip(names, plans):
            known: dict[str, Any] = {"L": L, "kappa": kappa} if plan.needs_L() else {"L": L if is_array(L) else None}
            known["prox"] = _fresh(prox)
            began = time.perf_counter()
            race[plan.name()] = minimize(fun, x0, args, method=name or None, **known, **shared)
            race.seconds[plan.name()] = time.perf_counter() - began
    except KeyboardInterrupt as interruption:
        vars(interruption)["race"] = race
        raise
    return race
