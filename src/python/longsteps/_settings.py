"""The arguments of `minimize` that choose its method, and how a run goes on from an earlier one."""

import warnings
from dataclasses import dataclass, fields
from typing import Any

from longsteps import _checks, _core
from longsteps._forms import Form, Leaves
from longsteps._problem import curvature_of
from longsteps._guarantee import assumption_fields
from longsteps._schedule import Schedule
from longsteps._schedule import schedule as make_schedule


@dataclass(frozen=True)
class Settings:
    """A resumed run must keep all of these. None or False stands for an argument that was left out."""

    n: int | None
    schedule: Schedule | str | None
    method: str | None
    kappa: float | None
    quadratic: bool
    native: bool

    @classmethod
    def checked(cls, n: Any, schedule: Any, method: Any, kappa: Any, quadratic: Any, native: Any) -> "Settings":
        if method is not None and schedule is not None:
            raise ValueError("give method or schedule, not both")
        return cls(
            _checks.optional_count(n, "n"),
            schedule if isinstance(schedule, Schedule | str | None) else make_schedule(steps=schedule),
            None if method is None else _checks.text(method, "method"),
            _checks.optional_number(kappa, "kappa"),
            _checks.switch(quadratic, "quadratic"),
            _checks.switch(native, "native"),
        )

    def plan(self, has_L: bool, has_metric: bool, has_prox: bool, chosen: Schedule | str | None) -> _core.Plan:
        if isinstance(chosen, Schedule):
            return _core.Plan(chosen._compiled, self.schedule is None and self.method is None)
        if self.quadratic and has_prox:
            warnings.warn("a prox or a bound voids what holds for quadratics, so the usual steps run", stacklevel=3)
        if isinstance(self.schedule, Schedule):
            if self.n is not None or self.kappa is not None:
                raise ValueError("the schedule gives every step; leave out n and kappa")
            return _core.Plan(self.schedule._compiled, False)
        assumes = assumption_fields(self.kappa, has_prox, 0, self.quadratic and not has_prox)
        name = chosen or self.method or self.schedule or ""
        if not name and (not has_L or self.n is None):
            name = _core.usual_method(has_L, assumes)
        plan = _core.Plan(name, self.n, assumes)
        if not plan.needs_L() and ((has_L and not has_metric) or self.kappa is not None):
            raise ValueError(
                f"{plan.name()} uses neither L nor kappa, except an array L as its preconditioner; leave them out, or "
                "choose another method"
            )
        return plan

    def step_limit(self, plan: _core.Plan, maxiter: int | None, open_ended: bool) -> int | None:
        if not open_ended and maxiter is not None:
            raise ValueError("maxiter limits a run to a tolerance; give tol too, or set the length with n alone")
        if not open_ended or self.n is None or plan.pass_length() is not None:
            return maxiter
        if plan.needs_L():
            warnings.warn(f"{plan.name()} has no passes, so with tol it ignores n; maxiter limits it", stacklevel=3)
            return maxiter
        return self.n if maxiter is None else min(self.n, maxiter)


@dataclass(frozen=True, repr=False, eq=False)
class Checkpoint:
    """Where a run stood. It holds none of the user's functions, so that it can be pickled."""

    settings: Settings
    chosen: Schedule | str  # A later release may choose another for the same settings.
    L: Any
    largest_L: float | None
    prox: Any  # A ready-made term, None, or True for the user's own.
    tol: float | None
    maxiter: int | None
    state: dict[str, Any]  # The library's.

    def settings_for(self, given: Settings) -> Settings:
        for name in (field.name for field in fields(given)):
            mine, its = getattr(self.settings, name), getattr(given, name)
            if its is not None and its is not False and its != mine:
                raise ValueError(f"resume: that run had {name}={mine!r}; leave it out, or start afresh from its x")
        return self.settings

    def restore_start(self, form: Form) -> None:
        """The user may have edited the result's arrays. Checkpoints of release 1.2 have no copy of their own."""
        vectors = self.state["vectors"]
        last = vectors.get("last", vectors.get("seen_x"))
        if last is not None:
            form.start = last if isinstance(last, list) else form.from_host(last)

    def has_curvature(self, largest_L: float | None, metric: Leaves | None, form: Form) -> bool:
        own = curvature_of(self.L, form)[1]
        return largest_L == self.largest_L and (form.same(metric, own) if metric and own else metric is own)

    def prox_for(self, given: Any) -> Any:
        if self.prox is None and given is not None:
            raise ValueError("resume: that run had no prox; leave it out, or start afresh from its x")
        if self.prox is True and given is None:
            raise ValueError("resume: that run had a prox of your own; give it again")
        return self.prox if given is None else given
