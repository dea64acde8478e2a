"""Worst cases, their proofs, and the search for better steps."""

import math
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from numpy.typing import ArrayLike

from longsteps import _checks, _core
from longsteps._certificate import Certificate, Witness
from longsteps._checks import Array
from longsteps._guarantee import Guarantee, assumption_fields, guarantee_from
from longsteps._schedule import Schedule
from longsteps._tracing import coefficients_of


@dataclass(frozen=True)
class Prefix:
    """Bounds on the factor of a run that is cut short after n steps."""

    n: int
    status: str
    upper: float | None
    lower: float


@dataclass(frozen=True)
class WorstCase:
    """Bounds on the factor of n steps. Both are proved whatever the status, and when it is "solved" they agree to 1e-6.

    `upper` is None if the search ended before it had proved one. For quadratics, t x^2 / 2 attains `lower` at
    t = `worst_curvature`, and for a list of steps `peak` and `rounding` estimate how much errors grow in this order.
    """

    status: str
    upper: float | None
    lower: float
    n: int
    certificate: Certificate | None
    witness: Witness | None
    prefixes: tuple[Prefix, ...]
    worst_curvature: float | None = None
    peak: float | None = None
    rounding: float | None = None


@dataclass(frozen=True)
class Verification:
    """Whether the proof of `guarantee` was accepted, and if not, the `reason`. It is true exactly when accepted.

    The proof of a built-in schedule is `probabilistic`: its identity is checked at a random point, in 256 bits or more.
    """

    accepted: bool
    reason: str
    method: str
    n: int
    guarantee: Guarantee
    probabilistic: bool

    def __bool__(self) -> bool:
        return self.accepted


@dataclass(frozen=True)
class Design:
    """The best steps that a local search found. `best_built_in` has the name and the factor that were there to beat."""

    schedule: Schedule
    certificate: Certificate | None
    status: str
    best_built_in: tuple[str, float] | None

    @property
    def steps(self) -> Array:
        return self.schedule.steps

    @property
    def guarantees(self) -> list[Guarantee]:
        return self.schedule.guarantees


def _meant(
    steps: Any, criterion: Any, kappa: Any, prox: Any, gradient_error: Any, quadratic: Any
) -> tuple[str, dict[str, Any]]:
    """The criterion and the assumptions, from the arguments and from what the steps were made for."""
    own_criterion, made_for = "gap", {}
    if isinstance(steps, Schedule):
        own_criterion, made_for = steps._compiled.criterion(), steps._compiled.assumes()
    elif isinstance(steps, Certificate):
        own_criterion, made_for = steps.criterion, asdict(steps.assumes)
    if criterion is None and kappa is None and prox is None:
        criterion, kappa = own_criterion, made_for.get("kappa")
    if quadratic is None and not prox and not gradient_error:
        quadratic = made_for.get("quadratic")
    for key, given in (("prox", prox), ("gradient_error", gradient_error), ("quadratic", quadratic)):
        if given is not None:
            made_for.pop(key, None)
    criterion = _checks.text("gap" if criterion is None else criterion, "criterion")
    given = assumption_fields(kappa, False if prox is None else prox, gradient_error or 0, quadratic or False)
    assumes, notes = _core.inherit(given, made_for, criterion)
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return criterion, assumes


def certify(
    method: Schedule | Design | Certificate | ArrayLike | str | Callable[..., Any],
    *,
    criterion: str | None = None,
    kappa: float | None = None,
    prox: bool | None = None,
    gradient_error: float | None = None,
    every_step: bool = False,
    n: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    quadratic: bool | None = None,
) -> WorstCase:
    """The exact worst case of up to 255 steps, over every convex function with L = 1.

    Args:
        method: A Schedule, Design or Certificate, a list of steps, the name of a built-in method, or your own code.
            Code is `method(x0, gradient)`, or with a prox `method(x0, gradient, prox)`, and returns its answer. It may
            add and scale its arrays, and call `gradient(x)` and `prox(v, t)`. Anything else raises ValueError.
        criterion: "gap", "grad" or "grad-dist", and with kappa also "dist" or "gap-ratio". If none of this, kappa
            and prox is given, a Schedule is certified for what it was made for, and anything else for the gap.
        kappa: L / mu, if f is mu-strongly convex.
        prox: Whether each gradient step ends in a prox. By default it does if the method was made for one.
        gradient_error: Each gradient may be wrong by this share of its norm. It has the same default.
        every_step: Also bound the worst case after each step. Code with momentum must then yield its answer after
            each step, in the place of returning the last.
        n: The number of steps of a method that is given by name.
        time_limit: Seconds, after which the bounds so far are returned.
        threads: By default all cores.
        quadratic: Whether f is quadratic; a list may then have 20000 steps. It has the same default as prox.
    """
    method = method.schedule if isinstance(method, Design) else method
    criterion, assumes = _meant(method, criterion, kappa, prox, gradient_error, quadratic)
    if isinstance(method, str) == (n is None):
        raise ValueError("give n with the name of a built-in method, and only then")
    form: Any
    if isinstance(method, str):
        form = (method, _checks.count(n, "n"))
    elif isinstance(method, Certificate):
        prox_points = method.fields.get("prox_coefficients", []) if assumes["prox"] else []
        form = [method.fields["coefficients"], prox_points, []] if method.steps is None else method.steps
    elif callable(method):
        form = coefficients_of(method, assumes["prox"], assumes["gradient_error"] == 0)
    else:
        form = _checks.step_list(method, "method")
    found = _core.certify(
        form,
        criterion,
        assumes,
        _checks.optional_number(time_limit, "time_limit"),
        _checks.optional_count(threads, "threads", 1024),
        _checks.switch(every_step, "every_step"),
    )
    for warning in found.pop("warnings"):
        warnings.warn(warning, stacklevel=2)
    found["prefixes"] = tuple(Prefix(*prefix) for prefix in found["prefixes"])
    found["certificate"] = found["certificate"] and Certificate(found["certificate"])
    found["witness"] = found["witness"] and Witness(found["witness"])
    return WorstCase(**found)


def reorder(steps: ArrayLike, *, kappa: float | None = None) -> Array:
    """The same steps in the order that magnifies rounding least. On a quadratic the order changes nothing else."""
    return _core.reorder(_checks.step_list(steps, "steps"), assumption_fields(kappa, False, 0, True))


def verify(proof: Schedule | Certificate, *, seed: int = 1) -> Verification:
    """Checks a certificate in interval arithmetic, or the proof behind the guarantee of a built-in schedule.

    For a schedule, `seed` picks the random point. A schedule with no such proof raises ValueError.
    """
    if isinstance(proof, Certificate):
        found = _core.verify_certificate(proof.text)
    elif isinstance(proof, Schedule):
        found = _core.verify_schedule(proof._compiled, _checks.count(seed, "seed"))
    else:
        raise TypeError(f"verify takes a Schedule or a Certificate, not {type(proof).__name__}; load reads a file")
    found["guarantee"] = guarantee_from(found["guarantee"])
    return Verification(**found)


def design(
    n: int,
    *,
    criterion: str = "gap",
    kappa: float | None = None,
    prox: bool | None = None,
    gradient_error: float | None = None,
    max_step: float = math.inf,
    start: Schedule | ArrayLike | None = None,
    seed: int = 1,
    time_limit: float | None = 60.0,
    threads: int | None = None,
) -> Design:
    """Searches for n steps, at most 64, with the least worst case, and proves it.

    No step will be longer than `max_step`, and `start` gives more steps to start from. The seed fixes the result,
    unless the time runs out. The other arguments are those of `certify`.
    """
    found = _core.design(
        _checks.count(n, "n"),
        *_meant(start, criterion, kappa, prox, gradient_error, False),
        _checks.number(max_step, "max_step"),
        None if start is None else _checks.step_list(start, "start"),
        _checks.count(seed, "seed"),
        _checks.optional_number(time_limit, "time_limit"),
        _checks.optional_count(threads, "threads", 1024),
    )
    return Design(
        Schedule(found["schedule"]),
        found["certificate"] and Certificate(found["certificate"]),
        found["status"],
        found["best_built_in"],
    )
