"""Fixed steps as a plain function of arrays, which a library can compile, batch and differentiate."""

import math
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from longsteps import _checks, _core, _libraries, _trees
from longsteps._forms import Leaves
from longsteps._penalties import L1, Box, shrunk
from longsteps._schedule import Schedule
from longsteps._schedule import schedule as make_schedule
from longsteps._settings import Settings

_Table = tuple[int, int, tuple[tuple[float, ...], ...]]


def _table(name: Any, n: Any, criterion: Any, kappa: Any, quadratic: Any, prox: bool, epsilon: float) -> _Table:
    """The size of the state, the place of the answer in it, and the rows of method/step_table.hpp."""
    if name is None and n is None:
        raise ValueError("unroll takes a fixed number of steps; give n, or a schedule")
    settings = Settings.checked(n, name, None, kappa, quadratic, True)
    if isinstance(name, str) and not _core.method_needs_L(name):
        plan = _core.Plan(name, None, {})  # Its rows are refused, with the reason.
    elif criterion is None:
        plan = settings.plan(True, False, prox, None)
    elif name is None:
        chosen = make_schedule(n=n, criterion=criterion, kappa=kappa, prox=prox, quadratic=quadratic and not prox)
        plan = _core.Plan(chosen._compiled, True)
    else:
        raise ValueError("criterion chooses the schedule, so leave out either it or the name")
    count, answer, numbers = plan.rows(prox, epsilon)
    return count, answer, tuple(map(tuple, numbers.reshape(-1, 1 if count == 1 else 1 + count + count**2).tolist()))


vars(_table)["_dynamo_marked_constant"] = True  # torch.compile then calls it once, and does not look inside.


def _mixed(anchor: Leaves, weights: Sequence[Any], state: list[Leaves]) -> Leaves:
    """anchor + sum weights[j] (state[j] - anchor). It changes no array, since autograd may need them."""
    terms = [(weight, vector) for weight, vector in zip(weights, state) if not isinstance(weight, float) or weight != 0]
    if len(terms) == 1 and isinstance(terms[0][0], float) and terms[0][0] == 1:
        return terms[0][1]
    total = anchor
    for weight, vector in terms:
        total = [_libraries.descended(x, [a - u], weight) for x, a, u in zip(total, anchor, vector)]
    return total


class _Stepper:
    """It reads no number back from an array."""

    def __init__(self, gradient: Callable[[Any], Any], x0: Any, L: Any, prox: Any) -> None:
        self._gradient, self._tree = gradient, x0
        self.start = [leaf for _, leaf in _trees.leaves(x0, "x0")]
        if not self.start:
            raise ValueError("x0 has no entries")
        like = self.start[0]
        self._xp = xp = sys.modules["torch"] if _libraries.is_torch(like) else _libraries.namespace(like)
        if xp is None or not all(
            any(kind in str(getattr(x, "dtype", "")) for kind in ("float", "complex")) for x in self.start
        ):
            raise TypeError("x0 must be an array of floating-point numbers, or a dict, list or tuple of them")
        self.epsilon = max(float(xp.finfo(leaf.dtype).eps) for leaf in self.start)
        self._single, self._one_L = like is x0, getattr(L, "ndim", 0) == 0 and not isinstance(L, dict | list | tuple)
        self._L = self._spread(L, "L")
        if any(isinstance(bound, float) and not 0 < bound < math.inf for bound in self._L):
            raise ValueError("L must be finite and above 0")
        self._own_prox = None if prox is None or type(prox) in (L1, Box) else getattr(prox, "prox", prox)
        self._penalty: list[tuple[Any, ...]] | None = None
        if type(prox) in (L1, Box):
            fields = zip(prox._fields().items(), (0, -math.inf, math.inf))
            spread = [
                [None if isinstance(a, float) and a == idle else a for a in self._spread(value, name)]
                for (name, value), idle in fields
            ]
            self._penalty = list(zip(*spread))
            self.start = [
                self._like(_libraries.clipped(xp, x, *box[1:]), x) for x, box in zip(self.start, self._penalty)
            ]

    def _spread(self, value: Any, name: str) -> Leaves:
        """For each leaf: a float, or an array that may be traced."""
        found = []
        for (path, one), like in zip(_trees.matching(self._tree, value, name, spread=True), self.start):
            if isinstance(one, float | int) or (isinstance(one, (np.ndarray, np.generic)) and one.ndim == 0):
                one = _checks.number(one, path)
            elif isinstance(one, (np.ndarray, list, tuple)):
                one = _libraries.constant(_checks.real_array(one, path), like)
            elif not hasattr(one, "shape"):
                raise TypeError(f"{path} must be a number or an array, not {type(one).__name__}")
            found.append(one)
        return found

    def _like(self, array: Any, like: Any) -> Any:
        if array.shape != like.shape:
            raise ValueError(
                f"a step gave the shape {tuple(array.shape)}, not {tuple(like.shape)}; check L and the prox"
            )
        if array.dtype == like.dtype:
            return array
        if "complex" in str(array.dtype) and "complex" not in str(like.dtype):
            raise TypeError("the gradient is complex, but x0 is real; make x0 complex, or take the real part")
        return array.to(like.dtype) if _libraries.is_torch(array) else _libraries.cast(array, like.dtype)

    def whole(self, leaves: Leaves) -> Any:
        return leaves[0] if self._single else _trees.rebuilt(self._tree, iter(leaves))

    def _parts(self, returned: Any, name: str) -> Leaves:
        return [returned] if self._single else [leaf for _, leaf in _trees.matching(self._tree, returned, name)]

    def _descend(self, base: Leaves, at: Leaves, t: Any) -> Leaves:
        """prox(base - t g / L), with the gradient at `at`."""
        marks = _libraries.edits(at)
        slopes = self._parts(self._gradient(self.whole(_libraries.read_only(at))), "the gradient")
        if marks != _libraries.edits(at):
            raise ValueError("the gradient changed its argument; inside unroll it must not")
        moved = []
        for x, L in zip(base, self._L):
            if slopes[0].shape != x.shape:
                _checks.returned_shape(tuple(slopes[0].shape), tuple(x.shape), "the gradient")
            moved.append(self._like(_libraries.descended(x, slopes, t / L), x))
        return (
            moved if self._penalty is None and self._own_prox is None else self._prox(moved, [t / L for L in self._L])
        )

    def _prox(self, v: Leaves, steps: Leaves) -> Leaves:
        if self._own_prox:
            found = self._parts(
                self._own_prox(self.whole(v), steps[0] if self._one_L else self.whole(steps)), "the prox"
            )
            found = [1 * self._xp.reshape(leaf, x.shape) for leaf, x in zip(found, v)]  # It may reuse its output.
        else:
            found = [
                _libraries.clipped(self._xp, x if weight is None else shrunk(self._xp, x, t * weight), lower, upper)
                for x, t, (weight, lower, upper) in zip(v, steps, self._penalty or ())
            ]
        return list(map(self._like, found, v))

    def descend_array(self, x: Any, rows: tuple[tuple[float, ...], ...]) -> Any:
        """Plain descent on one NumPy array, where the calls of `take` would show in the time."""
        for (t,) in rows:
            slopes = [self._gradient(*_libraries.read_only([x]))]
            if slopes[0].shape != x.shape:
                _checks.returned_shape(slopes[0].shape, x.shape, "the gradient")
            x = self._like(_libraries.descended(x, slopes, t / self._L[0]), x)
        return x

    def take(self, state: list[Leaves], row: Sequence[Any]) -> list[Leaves]:
        count = len(state)
        if count == 1:
            return [self._descend(state[0], state[0], row[0])]
        p = self._descend(
            list(map(self._like, _mixed(state[0], row[1 : 1 + count], state), self.start)), state[0], row[0]
        )
        return [
            list(map(self._like, _mixed(p, row[k : k + count], state), p)) for k in range(1 + count, len(row), count)
        ]


def _scanned(stepper: _Stepper, state: list[Leaves], rows: tuple[tuple[float, ...], ...]) -> list[Leaves]:
    """One `lax.scan`. A column that never changes stays a number, so that its zeros cost nothing."""
    jax, table = sys.modules["jax"], np.array(rows)
    varies = (table != table[0]).any(axis=0)
    dtype = np.float64 if stepper.epsilon < 1e-10 else np.float32

    def step(state: list[Leaves], numbers: list[Any]) -> tuple[list[Leaves], None]:
        given = iter(numbers)
        return stepper.take(state, [next(given) if moves else fixed for moves, fixed in zip(varies, rows[0])]), None

    state, _ = jax.lax.scan(step, state, list(table.T[varies].astype(dtype)), length=len(rows))
    return state


def unroll(
    gradient: Callable[[Any], Any],
    x0: Any,
    *,
    L: Any,
    n: int | None = None,
    method: Schedule | str | None = None,
    schedule: Any = None,
    prox: Any = None,
    kappa: float | None = None,
    quadratic: bool = False,
    criterion: str | None = None,
) -> Any:
    """Takes fixed steps from x0, and returns x in the same library, device, dtype and structure.

    It reads no number back, so it checks nothing about L or the result. In return it works under JAX's `jit`, `vmap`
    and `grad`, and under PyTorch's autograd, `vmap` and `compile`. Derivatives reach x0, L, a built-in penalty's
    weight, and whatever the functions close over.

    Args:
        gradient: A function of arrays like x0. It must not change its argument.
        x0: An array, or a dict, list or tuple of them.
        L: An upper bound on the curvature, or one for each entry. It may be traced.
        n: The number of steps. With no method they are the best known, in passes that suit the precision.
        method: A Schedule, or the name of any method whose steps are fixed, such as "obs-f" or "nesterov".
        schedule: The same, or a list of steps.
        prox: As for `minimize`.
        kappa: L / mu, if f is mu-strongly convex.
        quadratic: Whether f is quadratic.
        criterion: What the chosen steps should bound, as for `schedule`.
    """
    if method is not None and schedule is not None:
        raise ValueError("give method or schedule, not both")
    stepper = _Stepper(gradient, x0, L, prox)
    count, answer, rows = _table(
        schedule if method is None else method, n, criterion, kappa, quadratic, prox is not None, stepper.epsilon
    )
    state = [stepper.start if rows else [1 * leaf for leaf in stepper.start]] * count
    if rows and _libraries.is_jax(stepper.start[0]):
        return stepper.whole(_scanned(stepper, state, rows)[answer])
    if count == 1 and prox is None and type(x0) is np.ndarray:
        return stepper.descend_array(state[0][0], rows)
    for row in rows:
        state = stepper.take(state, row)
    return stepper.whole(state[answer])
