"""A run on the library's own doubles, for one NumPy array of float64."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from longsteps import _core
from longsteps._checks import Array
from longsteps._forms import Form, Leaves
from longsteps._problem import Problem


def _of_one(function: Callable[[Leaves], Any]) -> Callable[[Array], Any]:
    return lambda x: function([x])


def _prox_options(problem: Problem) -> dict[str, Any]:
    term = problem.term
    if term is None or term.scalars is not None:
        return {"penalty": term and term.scalars, "prox": None, "prox_value": None}
    apply, value = term.prox, _of_one(term.finite_value) if term.has_value else None
    return {"penalty": None, "prox": lambda v, t: apply([v], [t])[0], "prox_value": value}


def _epsilon_of(gradient: Any, form: Form) -> float:
    """Only a hint: the library measures the rounding where it matters."""
    form.parts(gradient, "the gradient")
    dtype = np.asarray(gradient).dtype
    return max(form.epsilon, float(np.finfo(dtype).eps) if dtype.kind == "f" else 0)


def run_on_host(plan: _core.Plan, problem: Problem, L: float | None, options: dict[str, Any]) -> dict[str, Any]:
    form, function, x0 = problem.form, problem.function, problem.start()
    unused, noise = [], options.get("noise")
    if noise is None:  # The run's first gradient is taken here, to see its precision.
        first = form.copied(x0)
        unused.append(function.value_and_gradient(first) if plan.needs_values() else (None, function.gradient(first)))
        noise = math.sqrt(_epsilon_of(unused[0][1], form))
    options = {
        **options,
        **_prox_options(problem),
        "noise": noise,
        "metric": problem.metric and problem.metric[0],
        "value_and_gradient": lambda x: unused.pop() if unused else function.value_and_gradient([x]),
        "value": _of_one(problem.value) if problem.has_value else None,
        "observer": options["observer"] and _of_one(options["observer"]),
    }
    run = _core.minimize(plan, lambda x: unused.pop()[1] if unused else function.gradient([x]), L, x0[0], options)
    run.update({key: None if run[key] is None else form.from_host(run[key]) for key in ("x", "last", "jac")})
    return {**run, "last": run["last"] or run["x"], "noise": noise}
