"""Verdicts and guarantees that a run has not earned, and options that it drops."""

import warnings

import numpy as np

import longsteps as ls


def minimize(*arguments, **options):
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ls.minimize(*arguments, **options)


def stop_after(steps):
    left = iter(range(steps - 1))
    return lambda x: next(left)


def ridge_logistic(seed):
    """The function, its gradient and a valid L."""
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(100, 10)) * np.logspace(0, -1, 10)
    A *= np.sign(A @ rng.normal(size=10) + rng.normal(size=100))[:, None]
    return (
        lambda x: np.logaddexp(0, -A @ x).mean() + 5e-4 * x @ x,
        lambda x: A.T @ (np.tanh(A @ x / 2) - 1) / 200 + 1e-3 * x,
        np.linalg.norm(A, 2) ** 2 / 400 + 1e-3,
    )


def test_a_slope_that_levels_off_is_not_the_rounding_floor():
    # The curvature is at most 1.001, and the slope is below -0.09 everywhere left of 900.
    fun = lambda x: np.hypot(1, x[0] - 1000) + 5e-4 * x[0] ** 2
    result = minimize(fun, [0.0], jac=lambda x: (x - 1000) / np.hypot(1, x - 1000) + 1e-3 * x, L=1.01)
    assert result.success and result.x[0] > 900, f"x = {result.x[0]:.4g}: {result.message}"


def test_a_logistic_run_stops_when_its_iterates_disprove_L():
    for seed in range(8):
        fun, gradient, L = ridge_logistic(seed)
        points = [np.zeros(10)]
        result = minimize(fun, points[0], jac=gradient, L=L / 10, n=200, callback=points.append)
        changes = [(gradient(b) - gradient(a), b - a) for a, b in zip(points, points[1:])]
        disproved = any(dg @ dg > 1.5 * (L / 10) * (dg @ dx) + 1e-6 for dg, dx in changes)
        assert not (disproved and result.success), f"seed {seed}: {result.status}, f went from 0.69 to {result.fun:.3g}"


def test_cg_keeps_its_answer_where_columns_are_dependent():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        A, b = rng.normal(size=(50, 5)), rng.normal(size=50)
        A = np.c_[A, A[:, 0] + A[:, 1]]
        fun = lambda x, A=A, b=b: np.sum((A @ x - b) ** 2) / 2
        result = minimize(fun, np.zeros(6), jac=lambda x, A=A, b=b: A.T @ (A @ x - b), quadratic=True, n=100)
        least = fun(np.linalg.lstsq(A, b, rcond=None)[0])
        size = np.abs(result.x).max()
        assert abs(result.fun - least) < 1e-8 and size < 1e3, (
            f"seed {seed}: f = {result.fun}, not {least}; x is {size:.1e}"
        )


def test_quadratic_steps_that_end_far_above_their_start_are_no_success():
    fun, gradient, L = ridge_logistic(7)
    result = minimize(fun, np.zeros(10), jac=gradient, L=L, n=2000, quadratic=True)
    assert result.fun <= np.log(2) or not result.success, f"a success, though f went from 0.69 to {result.fun:.3g}"


def test_a_kappa_that_the_run_disproves_gives_no_guarantee():
    # A dist factor c implies |g_N| <= kappa sqrt(c) |g_0|, and the run has measured both norms.
    curvature = np.logspace(-4, 0, 100)
    result = minimize(None, np.zeros(100), jac=lambda x: curvature * (x - 1), L=1, n=200, kappa=10)
    for one in result.guarantees:
        if one.criterion == "dist":
            allowed = 10 * one.factor**0.5 * np.linalg.norm(curvature) + 1e-10
            assert result.grad_norm <= allowed, f"factor {one.factor:.1e}, yet the gradient is {result.grad_norm:.1e}"


def test_a_native_run_ends_soon_after_a_nan():
    calls = []

    def gradient(x):
        calls.append(1)
        return np.logspace(-3, 0, 20) * (x - 1) * (np.nan if len(calls) > 10 else 1)

    result = minimize(None, np.zeros(20), jac=gradient, L=1.01, tol=1e-9, native=True)
    assert result.status == "diverged" and len(calls) < 100, f"{len(calls)} gradients, of which 10 were finite"


def test_a_native_start_may_be_the_models_own_storage():
    weights, curvature = np.zeros(5), np.linspace(0.1, 1, 5)

    def gradient(x):
        weights[:] = x  # As load_state_dict does.
        return curvature * (weights - 1)

    result = minimize(None, weights, jac=gradient, L=1.01, native=True)
    assert result.success and np.allclose(result.x, 1, atol=1e-5), result.message


def test_editing_a_paused_answer_does_not_change_the_resumed_run():
    curvature = np.logspace(-3, 0, 20)
    options = {"jac": lambda x: curvature * (x - 2), "L": 1.01, "n": 100, "method": "constant"}
    whole = minimize(None, np.zeros(20), **options)
    paused = minimize(None, np.zeros(20), callback=stop_after(90), **options)
    np.clip(paused.x, 0, 1, out=paused.x)
    resumed = minimize(None, np.zeros(20), jac=options["jac"], resume=paused)
    assert np.array_equal(resumed.x, whole.x) or not resumed.guarantees


def test_resuming_under_another_penalty_keeps_no_false_guarantee():
    # With the weight 0.01 the minimiser is (0.99, 0).
    curvature = np.array([1, 1e-3])
    gradient = lambda x: curvature * (x - 1)
    paused = minimize(None, np.zeros(2), jac=gradient, L=10, n=500, prox=ls.L1(5), callback=stop_after(499))
    try:
        result = minimize(None, np.zeros(2), jac=gradient, prox=ls.L1(0.01), resume=paused)
    except ValueError:
        return
    F = lambda x: curvature @ (x - 1) ** 2 / 2 + 0.01 * np.abs(x).sum()
    for one in result.guarantees:
        assert F(result.x) - F(np.array([0.99, 0])) <= one.factor * 10 * 0.99**2


def test_a_race_takes_bounds():
    race = ls.compare(lambda x: np.sum((x - 1) ** 2), np.zeros(3), jac=lambda x: 2 * (x - 1), bounds=[(0, 0.5)] * 3)
    assert np.allclose(race[race.winner].x, 0.5)


def test_a_slope_that_vanishes_is_a_success_only_with_a_lower_bound():
    with np.errstate(all="ignore"):
        for method in ("lbfgs", "bb", "adaptive"):
            endless = ls.minimize(lambda x: -np.log(x[0]), [1.0], jac=lambda x: -1 / x, method=method, maxiter=10**4)
            assert not endless.success, endless
        assert ls.minimize(lambda x: 1 / x[0], [1.0], jac=lambda x: -1 / x**2).success
