"""The Python package beside hand-written loops and SciPy."""

import functools
import importlib
import statistics
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from measure import BUILD, HERE, ROOT, duration, once, peak, require, row, seconds_of, table

STEPS = 200


def medians(*calls: Callable[[], object]) -> list[float]:
    return [statistics.median(own) for own in zip(*([seconds_of(call) for call in calls] for _ in range(11)))]


def weighted_differences(weights: Any, image: Any, x: Any) -> Any:
    """A gradient that costs about as little as any can."""
    return weights * (x - image)


def race_loops(ls: Any, name: str, gradient: Callable[[Any], Any], x0: Any) -> None:
    schedule = ls.schedule(n=STEPS)

    def by_hand() -> Any:
        x = x0 * 1
        for h in schedule:
            x -= h * gradient(x)
        return x

    def ours(**options: Any) -> Callable[[], Any]:
        return lambda: np.asarray(ls.minimize(None, x0, jac=gradient, L=1, **options).x)

    calls = [ours(n=STEPS, native=True, watch=False), ours(n=STEPS, native=True)]
    require(np.allclose(by_hand(), calls[0](), atol=1e-2), "the loops differ")
    numpy = isinstance(x0, np.ndarray)
    if numpy and x0.dtype == float:
        calls += [ours(n=STEPS), ours(maxiter=STEPS)]
    hand, *times = medians(by_hand, *calls)
    ratios = [f"{one / hand:.2f}" for one in times] + ["-"] * (4 - len(times))
    row(name, duration(hand / STEPS), *ratios, f"{(peak(calls[0]) - peak(by_hand)) / x0.nbytes:.1f}" if numpy else "-")


def loops() -> None:
    import jax
    import longsteps as ls
    import torch

    columns = "Native, no watch", "Native", "`L` and `n`", "`L` alone", "More arrays, native with no watch"
    table("`minimize` over a loop by hand", "Arrays", "A step by hand", *columns)
    for name, side, make in (
        ("NumPy, 1000 x 1000", 1000, np.asarray),
        ("NumPy float32", 1000, np.float32),
        ("PyTorch float32", 1000, lambda array: torch.tensor(array).float()),
        ("JAX float32", 1000, jax.numpy.asarray),
        ("NumPy, 100 x 100", 100, np.asarray),
    ):
        weights, image = map(make, np.random.default_rng(1).random((2, side, side)))
        race_loops(ls, name, functools.partial(weighted_differences, weights, image), 0 * image)


def python() -> None:
    """In a virtual environment, for PyTorch and JAX."""
    once(f"{ROOT}/scripts/venv {BUILD}/venv loops")
    print(
        once(f"PYTHONPATH={BUILD}/python:{HERE} {BUILD}/venv/bin/python -Bc 'import package; package.loops()'").output
    )


def stopping() -> None:
    """The default call beside SciPy's, on the problems of the tests."""
    sys.path[:0] = [str(BUILD / "python"), str(ROOT / "tests/python")]
    import longsteps as ls
    from scipy.optimize import minimize

    family = importlib.import_module("known_minimisers")

    def lbfgsb(one: Any, x0: Any, **options: float) -> Any:
        bounds = one.prox and [(0, None)] * len(x0)
        return minimize(one.fun, x0, jac=one.jac, bounds=bounds, method="L-BFGS-B", options=options)

    solvers: dict[str, Callable[[Any], Any]] = {
        "`ls.minimize`": lambda one: ls.minimize(one.fun, one.x0, jac=one.jac, prox=one.prox),
        "L-BFGS-B": lambda one: lbfgsb(one, one.x0),
        "L-BFGS-B, with `ftol` and `gtol` 0": lambda one: lbfgsb(one, one.x0, ftol=0, gtol=0),
    }
    table("With no options", "Units", "Solver", "Solved", "False successes", "Median gradients")
    for units, powers in (("near 1", 0), ("2^-40 to 2^40", 40)):
        problems = [one for one in family.problems(5, ["float64"], powers) if not isinstance(one.prox, ls.L1)]
        for name, solver in solvers.items():
            with np.errstate(all="ignore"):
                runs = [solver(one) for one in problems]
            near = np.array([one.error(run.x) < 1e-3 for one, run in zip(problems, runs)])
            claimed = np.array([run.success for run in runs])
            gradients = statistics.median(run.njev for run in runs)
            row(units, name, f"{near.mean():.0%}", f"{(claimed & ~near).mean():.0%}", f"{gradients:.0f}")
