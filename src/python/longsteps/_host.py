"""A run on the library's own doubles, for one NumPy array of float64 or complex128."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from longsteps import _core
from longsteps._checks import Array
from longsteps._forms import Form, Leaves
from longsteps._problem import Problem


def on_doubles(form: Form, function: Callable[[Leaves], Any]) -> Callable[[Array], Any]:
    return (lambda x: function([x])) if form.plain else (lambda x: function(form.from_host(x)))


def doubles_of(form: Form, gradient: Any) -> Any:
    """The compiled module checks a plain one itself."""
    return gradient if form.plain else form.to_host(form.parts(gradient, "the gradient"))


def _prox_options(problem: Problem) -> dict[str, Any]:
    form, term = problem.form, problem.term
    if term is None or term.scalars is not None:
        return {"penalty": term and term.scalars, "prox": None, "prox_value": None}

    apply = term.prox

    def prox(v: Array, t: Any) -> Array:
        steps = [t] if problem.metric is None else [form.from_host(t)[0].real]
        return form.to_host(apply(form.from_host(v), steps))

    return {
        "penalty": None,
        "prox": prox,
        "prox_value": on_doubles(form, term.finite_value) if term.has_value else None,
    }


def _epsilon_of(gradient: Any, form: Form) -> float:
    """Only a hint: the library measures the rounding where it matters."""
    form.parts(gradient, "the gradient")
    dtype = np.asarray(gradient).dtype
    return max(form.epsilon, float(np.finfo(dtype).eps) if dtype.kind in "fc" else 0)


def run_on_host(plan: _core.Plan, problem: Problem, L: float | None, options: dict[str, Any]) -> dict[str, Any]:
    form, function, x0 = problem.form, problem.function, problem.start()
    unused, noise = [], options.get("noise")
    if noise is None:  # The run's first gradient is taken here, to see its precision.
        first = form.copied(x0)
        unused.append(function.value_and_gradient(first) if plan.needs_values() else (None, function.gradient(first)))
        noise = math.sqrt(_epsilon_of(unused[0][1], form))

    def gradient(x: Leaves) -> Any:
        return doubles_of(form, unused.pop()[1] if unused else function.gradient(x))

    def both(x: Leaves) -> tuple[Any, Any]:
        value, slope = unused.pop() if unused else function.value_and_gradient(x)
        return value, doubles_of(form, slope)

    metric = problem.metric and form.to_host([m * (1 + 1j) if c else m for m, c in zip(problem.metric, form.complex)])
    options = {
        **options,
        **_prox_options(problem),
        "noise": noise,
        "metric": metric,
        "value_and_gradient": on_doubles(form, both),
        "value": on_doubles(form, problem.value) if problem.has_value else None,
        "observer": options["observer"] and on_doubles(form, options["observer"]),
    }
    run = _core.minimize(plan, on_doubles(form, gradient), L, form.to_host(x0), options)
    run.update({key: None if run[key] is None else form.from_host(run[key]) for key in ("x", "last", "jac")})
    return {**run, "last": run["last"] or run["x"], "noise": noise}
