"""Schedules of steps."""

import math
import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from longsteps import _checks, _core
from longsteps._certificate import Certificate
from longsteps._checks import Array
from longsteps._files import PathLike, save
from longsteps._guarantee import Guarantee, assumption_fields, guarantee_from


class Schedule:
    """Steps h for `x -= h / L * gradient(x)`, with what they guarantee. Make one with `schedule`.

    It is a sequence of its steps. f rises on the way, so stop only at its end or at one of its `safe_stops`.
    """

    def __init__(self, compiled: _core.Schedule) -> None:
        self._compiled = compiled

    @property
    def name(self) -> str:
        return self._compiled.name()

    @cached_property
    def steps(self) -> Array:
        """A read-only array, since the guarantees are for exactly these numbers."""
        steps = self._compiled.steps()
        steps.flags.writeable = False
        return steps

    @property
    def guarantees(self) -> list[Guarantee]:
        """What holds after all the steps. The criterion that was asked for comes first."""
        return self.guarantees_at(len(self))

    def guarantees_at(self, n: int) -> list[Guarantee]:
        """What holds after n steps: nothing, unless n is a safe stop."""
        return [guarantee_from(fields) for fields in self._compiled.guarantees_at(_checks.count(n, "n"))]

    @property
    def safe_stops(self) -> list[int]:
        """The lengths at which a run may be cut short."""
        return list(self._compiled.safe_stops().astype(np.int64).tolist())

    def learning_rate(self, L: float) -> Callable[[Any], Any]:
        """The function from a step's number, counted from 0, to h / L. Past the end the schedule starts again.

        It also takes JAX's traced integers, so it serves as a schedule of optax.
        """
        L = _checks.number(L, "L")
        if not 0 < L < math.inf:
            raise ValueError(f"L must be finite and above 0, not {L}")
        if len(self) == 0:
            raise ValueError("a schedule with no steps has no learning rate")
        rates = self.steps / L

        def rate(step: Any) -> Any:
            if hasattr(step, "__array_namespace__"):
                return step.__array_namespace__().asarray(rates)[step % len(rates)]
            return rates[step % len(rates)]

        return rate

    def save(self, path: PathLike) -> None:
        """Writes what `longsteps gen` would: CSV for a .csv name, a step a line for .txt, and otherwise JSON."""
        save(path, self._compiled)

    def __len__(self) -> int:
        return self._compiled.size()

    def __iter__(self) -> Iterator[float]:
        return map(float, self.steps)

    def __getitem__(self, index: Any) -> Any:
        return self.steps[index]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.steps, dtype=dtype)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Schedule)
            and self.guarantees == other.guarantees
            and np.array_equal(self.steps, other.steps)
        )

    def __hash__(self) -> int:
        return hash((len(self), *self.guarantees))

    def __repr__(self) -> str:
        promise = next((f"{one.criterion} factor {one.factor:.7g}" for one in self.guarantees), "no guarantee")
        return f"<Schedule {self.name}, {len(self)} steps, {promise}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """A named schedule keeps its steps in every release, so its request is enough."""
        own = self._compiled
        n = len(self) // own.passes()
        if own.in_catalogue():
            return _restore, ("named", self.name, n, own.criterion(), own.h(), own.passes(), own.assumes())
        return _restore, ("own_steps", self.name, self.steps[:n], own.guarantees_at(n), own.assumes(), own.passes())


def _restore(maker: str, *arguments: Any) -> Schedule:
    if maker == "own_steps":
        return Schedule(_core.own_steps(*arguments))
    if maker == "choose":  # Release 1.1 stored a whole request.
        name, _, n, _, criterion, kappa, h, passes, prox = arguments
        arguments = name, n, criterion, h, passes, assumption_fields(kappa, prox)
    name, n, criterion, h, passes, assumes = arguments
    try:
        return Schedule(_core.choose(name, None, n, None, criterion, h, passes, assumes))
    except ValueError:  # Its own criterion need not apply with a prox, and then cannot be asked for.
        return Schedule(_core.choose(name, None, n, None, None, h, passes, assumes))


def schedule(
    schedule: str | None = None,
    *,
    k: int | None = None,
    n: int | None = None,
    target: float | None = None,
    criterion: str | None = None,
    kappa: float | None = None,
    prox: bool = False,
    h: float | None = None,
    repeat: int = 1,
    steps: ArrayLike | Certificate | None = None,
    quadratic: bool = False,
    time: float | None = None,
    L: float | None = None,
    cycles: int = 1,
) -> Schedule:
    """The named schedule, or the one with the best known guarantee. Give at most one of k, n and target.

    Args:
        schedule: A name, such as "right", "obs-f" or "silver".
        k: The level: 2^k - 1 steps for most schedules. With no length it is 5.
        n: The number of steps.
        target: Take the fewest steps whose factor is at most this.
        criterion: What to bound: "gap", "grad" or "grad-dist", and with kappa also "dist" or "gap-ratio".
        kappa: L / mu, if f is mu-strongly convex.
        prox: Whether each step ends in a prox or a projection. Only guarantees that hold then count.
        h: The step of "constant".
        repeat: How many times to take the steps.
        steps: Your own steps, which have no guarantee, or a certificate, which is checked and gives one.
        quadratic: Whether f is quadratic, as in least squares. Far better steps then exist.
        time: For diffusion by x -= h / L * A(x): steps that reach this time.
        L: With a time, a bound on the eigenvalues of A.
        cycles: With a time, how many equal cycles to take. More are more accurate.
    """
    if time is not None or L is not None or cycles != 1:
        others = (schedule, k, n, target, criterion, kappa, h, steps)
        if time is None or L is None or prox or repeat != 1 or any(given is not None for given in others):
            raise ValueError("for diffusion give time and L, and at most cycles as well")
        return Schedule(
            _core.diffusion_schedule(
                _checks.number(time, "time"), _checks.number(L, "L"), _checks.count(cycles, "cycles")
            )
        )
    assumes = assumption_fields(kappa, prox, 0, quadratic)
    repeat = _checks.count(repeat, "repeat")
    if steps is None:
        chosen = Schedule(
            _core.choose(
                "" if schedule is None else _checks.text(schedule, "the schedule's name"),
                _checks.optional_count(k, "k", 24),
                _checks.optional_count(n, "n"),
                _checks.optional_number(target, "target"),
                None if criterion is None else _checks.text(criterion, "criterion"),
                _checks.optional_number(h, "h"),
                repeat,
                assumes,
            )
        )
        if caution := chosen._compiled.caution():
            warnings.warn(caution, stacklevel=2)
        return chosen
    if any(given is not None for given in (schedule, k, n, target, criterion, h)):
        raise ValueError("steps gives every step; leave out the name, the length, criterion and h")
    if not isinstance(steps, Certificate):
        return Schedule(_core.own_steps("custom", _checks.step_list(steps, "steps"), [], assumes, repeat))
    if kappa is None and not prox and not quadratic:
        assumes = asdict(steps.assumes)
    return Schedule(_core.schedule_proved_by(steps.text, assumes, repeat))


def load(path: PathLike, *, encoding: str = "") -> Schedule | Certificate:
    """Reads a certificate, or any file of steps that the command reads.

    A guarantee that a file only states is not trusted, so a loaded schedule has none. A certificate has not been
    checked yet: pass it to `verify`, or to `schedule` as its steps. `encoding` is iconv's name for text that is not
    UTF-8 and has no byte order mark.
    """
    name = os.fsencode(path).decode(errors="replace")
    content, made_for, notes = _core.read_file(Path(path).read_bytes(), name, _checks.text(encoding, "encoding"))
    for note in notes:
        warnings.warn(note, stacklevel=2)
    if isinstance(content, str):
        return Certificate(content)
    assumes, _ = _core.inherit({"quadratic": made_for["quadratic"]}, made_for, "gap")
    return Schedule(_core.own_steps("custom", content, [], assumes, 1))
