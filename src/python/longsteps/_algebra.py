"""The arithmetic that the library asks for, on a user's own arrays. No method changes an array."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from longsteps import _core, _libraries
from longsteps._forms import Leaves
from longsteps._problem import Problem

_SAFE = 1e25  # A sum of products between this and its inverse lost nothing to the range of float32.


class Algebra:
    def __init__(self, problem: Problem, wants_to_stop: Callable[[Leaves], bool] | None = None) -> None:
        self._problem, self._form, self._xp = problem, problem.form, problem.form.xp
        self._wants_to_stop = wants_to_stop
        self._shields = True
        self.precondition, self.excess = problem.function.extras.precondition, problem.function.extras.excess
        self.size, self.has_prox, self.stored = problem.form.size, problem.term is not None, dict[str, Leaves]()
        self.prox_lacks_value = problem.term is not None and not problem.term.has_value
        self.parts = 2 if any(problem.form.complex) else 1  # The most real numbers in an entry.
        self.value, self.copy = problem.value, problem.form.copied

    def goal_value(self, x: Leaves) -> float:
        value = self._problem.function.extras.value
        assert value
        return value(self._form.whole(self.copy(x)))

    def norm(self, u: Leaves) -> float:
        top = self.largest(u)
        unit = [leaf / top for leaf in u] if 0 < top < math.inf else u
        return top and top * math.sqrt(self.dots([(unit, unit)], None)[0])

    def wants_to_stop(self, x: Leaves) -> bool:
        return self._wants_to_stop is not None and self._wants_to_stop(self.copy(x))

    def anywhere(self, here: bool) -> bool:
        return _libraries.anywhere(here, self._form.start[0])

    def _shielded(self, function: Callable[[Leaves], Any], x: Leaves) -> Any:
        """A function may change its argument at any call, so it gets a copy unless that cannot happen."""
        given = self.copy(x) if self._shields else x
        found = function(given)
        self._shields = self._shields and not all(map(_libraries.stays_as_it_is, given))
        return found

    def gradient(self, x: Leaves) -> Leaves:
        return self._form.parts(self._shielded(self._problem.function.gradient, x), "the gradient")

    def value_and_gradient(self, x: Leaves) -> tuple[float, Leaves]:
        value, slope = self._shielded(self._problem.function.value_and_gradient, x)
        return value, self._form.parts(slope, "the gradient")

    def prox(self, v: Leaves, t: float, scales: Leaves | None) -> Leaves:
        term = self._problem.term
        assert term
        steps = [t] * len(v) if scales is None else [t * scale for scale in scales]
        return term.prox(v, steps) if term.ready_made else self.copy(term.prox(self.copy(v), steps))

    def prox_value(self, x: Leaves) -> float:
        assert self._problem.term
        return self._problem.term.finite_value(x)

    def descend(self, x: Leaves, g: Leaves, t: float) -> Leaves:
        """x - t g. It empties the list g."""
        with np.errstate(all="ignore"):
            return [_libraries.descended(leaf, g, t) for leaf in x]

    def sum(self, terms: list[tuple[float, Leaves, Leaves | None]]) -> Leaves:
        with np.errstate(all="ignore"):  # A probe may overflow, which the library then sees.
            return [
                _libraries.weighted_sum([(weight, u[k], minus and minus[k]) for weight, u, minus in terms])
                for k in range(len(self._form.shapes))
            ]

    def scale(self, u: Leaves, by: Leaves, divide: bool) -> Leaves:
        with np.errstate(all="ignore"):
            return [leaf / scale if divide else leaf * scale for leaf, scale in zip(u, by)]

    def keep_where(self, u: Leaves, larger: Leaves, smaller: Leaves | None) -> Leaves:
        xp = self._xp
        sizes = [0] * len(u) if smaller is None else list(map(xp.abs, smaller))
        return [xp.where(xp.abs(a) > size, leaf, xp.zeros_like(leaf)) for leaf, a, size in zip(u, larger, sizes)]

    def random(self, seed: int = 1) -> Leaves:
        doubles = sum(math.prod(shape) * (1 + c) for shape, c in zip(self._form.shapes, self._form.complex))
        return self._form.from_host(np.random.default_rng(seed).normal(size=doubles))

    def largest(self, u: Leaves) -> float:
        return max(self._form.number(_libraries.largest(leaf, self._xp)) for leaf in u if 0 not in leaf.shape)

    def dots(self, products: list[tuple[Leaves, Leaves]], divisor: Leaves | None) -> list[float]:
        with np.errstate(all="ignore"):
            if divisor is not None:
                products = [(u, self.scale(v, divisor, True)) for u, v in products]
            sums = _libraries.inner_products(products, self._xp)
            if self._form.epsilon < 1e-10:
                return sums
            return [found if 1 / _SAFE < abs(found) < _SAFE else self._rescaled(*p) for found, p in zip(sums, products)]

    def _rescaled(self, u: Leaves, v: Leaves) -> float:
        a, b = (top if 0 < top < math.inf else 1.0 for top in map(self.largest, (u, v)))
        return a * b * _libraries.inner_products([([leaf / a for leaf in u], [leaf / b for leaf in v])], self._xp)[0]


def _stored_vectors(state: dict[str, Any], problem: Problem) -> dict[str, Leaves]:
    """Release 1.2 kept the safe stop apart, and the vectors of momentum as flat doubles, divided by sqrt(M)."""
    vectors = dict(state.get("vectors", {}))
    for name, flat in vectors.items():
        if isinstance(flat, np.ndarray):
            vectors[name] = problem.form.from_host(flat)
            if problem.metric is not None:
                vectors[name] = [leaf * scale**0.5 for leaf, scale in zip(vectors[name], problem.metric)]
    return {"safe_stop": state["safe_stop"], **vectors} if state.get("safe_stop") else vectors


def run_natively(plan: _core.Plan, problem: Problem, L: float | None, options: dict[str, Any]) -> dict[str, Any]:
    algebra = Algebra(problem, options["observer"])
    algebra.stored = _stored_vectors(options, problem)
    known = {"noise": math.sqrt(problem.form.epsilon), "metric": problem.metric, "has_value": problem.has_value}
    run = _core.minimize_natively(plan, algebra, L, algebra.copy(problem.start()), {**options, **known, "vectors": {}})
    run.update(
        {key: run[key] and algebra.copy(run[key]) for key in ("x", "last", "jac")}
    )  # The checkpoint keeps its own.
    return {**run, "last": run["last"] or run["x"], "noise": None}
