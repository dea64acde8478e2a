"""Fits to raw columns, whose means are far larger than their spreads. The slope of the intercept is then hidden.

Each is built from its optimality conditions in centred units, so its minimum is known.
"""

import itertools
import time

import longsteps as ls
import numpy as np
from harness import SANITIZED, Case
from verdicts import LOSSES, Exhausted, least_squares, pinned, years

ROWS = 80


def outcome(seed, term, warm):
    rng, dtype = np.random.default_rng(seed), (np.float64, np.float32)[seed % 2]
    count, loss = rng.choice([1, 2, 3, 5, 20]), rng.choice(["squares", "hypot"])
    units = 10 ** (rng.uniform(-2, 6, count) * rng.integers(2))
    means = units * 10 ** rng.uniform(*((1, 4) if dtype == np.float32 else (2, 8)), count) * (rng.random(count) < 0.6)
    A = np.c_[rng.normal(size=(ROWS, count)) * units + means, np.ones(ROWS)].astype(dtype)
    centred = np.c_[(A[:, :-1] - means) / units, np.ones(ROWS)]
    raw = lambda y: np.r_[y[:-1] / units, y[-1] - means @ (y[:-1] / units)]

    weight = 0.02 * (term == "lasso")
    held = np.r_[(rng.random(count) < 0.3) & (term != "none"), False]
    best = rng.uniform(0.5, 3, count + 1) * ~held
    gradient = np.where(held, 0.01, -weight) * np.r_[np.ones(count), 0]
    slopes = rng.uniform(-0.4, 0.4, ROWS)
    slopes += np.linalg.lstsq(centred.T, ROWS * gradient - centred.T @ slopes, rcond=None)[0]
    assert abs(slopes).max() < 1
    b = (centred @ best - (slopes if loss == "squares" else slopes / np.sqrt(1 - slopes**2))).astype(dtype)
    weights, (value, slope, *_), calls = np.r_[weight * units, 0], LOSSES[loss], iter(range(300))

    def both(x):
        if next(calls, None) is None:
            raise Exhausted
        return value(A @ x - b).mean(), A.T @ slope(A @ x - b) / ROWS

    prox = {"none": None, "positive": ls.Box(np.r_[np.zeros(count), -np.inf]), "lasso": ls.L1(weights)}[term]
    start = warm * raw(rng.uniform(0.5, 3, count + 1))
    try:
        result = ls.minimize(both, start.astype(dtype), jac=True, prox=prox, native=dtype == np.float32)
    except Exhausted:
        return "slow"
    F = lambda x: value(A.astype(float) @ x - b).mean() + weights @ abs(x)
    return "failed" if not result.success else "right" if F(result.x) < F(raw(best)) + 0.01 else "false"


class Valleys(Case):
    def test_no_start_and_no_prox_gives_a_false_success(self):
        runs = itertools.product(range(4 if SANITIZED else 60), ("none", "positive", "lasso"), (False, True))
        with np.errstate(all="ignore"):
            found = {run: outcome(*run) for run in runs}
        self.assertEqual([run for run in found if found[run] == "false"], [])
        solved = {term for (_, term, _), verdict in found.items() if verdict == "right"}
        self.assertTrue(SANITIZED or len(solved) == 3, solved)

    def test_a_start_on_a_ridge_of_many_variables_gives_no_false_success(self):
        for seed in range(4 if SANITIZED else 120):
            rng, dtype = np.random.default_rng(seed), (np.float64, np.float32)[seed % 2]
            count, mean = rng.choice([20, 60]), 10 ** rng.uniform(*((3, 3.5) if dtype == np.float32 else (7, 8)))
            means = mean * rng.random(count) * (rng.random(count) < 0.5)
            A = np.c_[rng.normal(size=(3 * count, count)) + means, np.ones(3 * count)].astype(dtype)
            best, (_, sizes, directions) = rng.normal(size=count + 1), np.linalg.svd(A.astype(float))
            b, start = (A @ best).astype(dtype), best + directions[-1] / sizes[-1]
            gap = lambda x, A=A, b=b: np.sum((A.astype(float) @ x - b) ** 2) / 2
            both = least_squares(A, b)
            result = ls.minimize(both, start.astype(dtype), jac=True, native=dtype == np.float32, maxiter=100)
            self.assertTrue(not result.success or gap(result.x) < gap(start) / 10, (seed, result))

    def test_a_ridge_that_ten_directions_miss_gives_no_false_success(self):
        """Columns in unlike units spread the steep curvatures, so the valley is the last to be met."""
        for seed in range(4 if SANITIZED else 200):
            rng = np.random.default_rng(seed)
            count = rng.choice([12, 20, 30])
            means = 10 ** rng.uniform(5, 7.5) * rng.random(count) * (rng.random(count) < 0.1)
            A = np.c_[(rng.normal(size=(100, count)) + means) * 10 ** rng.uniform(-2, 2, count), np.ones(100)]
            norms, best = np.linalg.norm(A, axis=0), rng.normal(size=count + 1)
            _, sizes, directions = np.linalg.svd(A / norms)
            both, start = least_squares(A, A @ best), best + 0.1 * directions[-1] / sizes[-1] / norms
            result = ls.minimize(both, start, jac=True, quadratic=seed % 2 == 1, maxiter=100)
            self.assertTrue(not result.success or both(result.x)[0] < both(start)[0] / 10, (seed, result))

    def test_a_floor_in_float32_is_near_the_minimiser(self):
        """F is then too coarse to show the valley. It may be spread over many directions, or come after 64 others."""
        for seed in range(4 if SANITIZED else 80):
            rng = np.random.default_rng(seed)
            count = rng.choice([6, 30, 60, 150])
            means = 10 ** rng.uniform(1, 3) * rng.random(count) * (rng.random(count) < 0.3)
            columns = (rng.normal(size=(3 * count, count)) + means) * 10 ** rng.uniform(-1, 1, count)
            A = np.float32(np.c_[columns, np.ones(3 * count)])
            b = np.float32(A @ rng.normal(size=count + 1) + rng.normal(size=3 * count))
            best = np.linalg.lstsq(A.astype(float), b.astype(float), rcond=1e-15)[0]
            valley = np.linalg.norm(best) * np.linalg.svd(A.astype(float))[2][-1]
            start = best + valley / 2 + best * rng.normal(size=count + 1) * 10 ** rng.uniform(-7, -2)
            result = ls.minimize(least_squares(A, b), np.float32(start), jac=True, native=True, maxiter=150)
            error = np.linalg.norm(result.x - best) / np.linalg.norm(best)
            self.assertTrue(not result.success or error < 0.1, (seed, error))

    def test_a_flat_direction_beyond_the_tenth_is_found_from_a_cold_start(self):
        for seed in range(4 if SANITIZED else 150):
            rng = np.random.default_rng(seed)
            means = 10 ** rng.uniform(5, 7) * rng.random(20) * (rng.random(20) < 0.3)
            A = np.c_[(rng.normal(size=(70, 20)) + means) * 10 ** rng.uniform(-1, 1, 20), np.ones(70)]
            best, errors, basis = rng.normal(size=21), rng.normal(size=70), np.linalg.qr(A)[0]
            b = A @ best + errors - basis @ (basis.T @ errors)
            result = ls.minimize(least_squares(A, b), np.zeros(21), jac=True, quadratic=True, maxiter=600)
            self.assertTrue(not result.success or np.linalg.norm(result.x - best) < 0.1 * np.linalg.norm(best), seed)

    def test_a_lasso_with_a_column_of_years_is_solved(self):
        """The rounding of the steep entry swamps the secants of short steps."""
        for seed in range(2 if SANITIZED else 20):
            rng = np.random.default_rng(seed)
            A = np.c_[rng.normal(size=(ROWS, 20)) + 200 * np.eye(20)[0], np.ones(ROWS)]
            best = np.r_[rng.normal(size=20), 0]
            b = A @ best + np.linalg.lstsq(A.T, 0.01 * ROWS * np.sign(best), rcond=None)[0]
            both = lambda x, A=A, b=b: (np.mean((A @ x - b) ** 2) / 2, A.T @ (A @ x - b) / ROWS)
            result = ls.minimize(both, np.zeros(21), jac=True, prox=ls.L1(0.01), maxiter=1000)
            self.assertTrue(result.success and abs(result.x - best).max() < 1e-5, (seed, result))

    def test_conjugate_gradients_solve_a_fit_to_years(self):
        """The slope of the intercept is a millionth of the rounding in that of the years."""
        for seed in range(5 if SANITIZED else 50):
            fit = years(np.random.default_rng(seed))
            result = ls.minimize(fit.function(), fit.x0, jac=True, quadratic=True)
            self.assertTrue(result.success, (seed, result))
            self.assertLess(np.linalg.norm(result.x - fit.known), 1e-6 * np.linalg.norm(fit.known), seed)

    def test_stiff_ends_do_not_hide_a_rod_in_float32(self):
        """F is then mostly the rounding of the ends, so only x shows a wrong answer."""
        for seed in range(5 if SANITIZED else 100):
            rod = pinned(np.random.default_rng(seed))
            with np.errstate(all="ignore"):
                result = ls.minimize(rod.function(np.float32), np.float32(rod.x0), jac=True, native=True, maxiter=400)
            self.assertTrue(not result.success or abs(result.x - rod.known).max() < 0.01, (seed, result))

    def test_the_rounding_of_a_stiff_entry_does_not_excuse_a_straight_slope(self):
        value, slope, *_ = LOSSES["huber"]
        for method, seed in itertools.product(("adaptive", "bb", "lbfgs"), range(3 if SANITIZED else 40)):
            rng = np.random.default_rng(seed)
            best, weight = np.float32(rng.uniform(50, 200, 2)), float(10 ** rng.uniform(15, 18))

            def both(x, best=best, weight=weight):
                held, free = x - best + np.float32([2**-18, 0])  # No float32 makes the first 0.
                return weight * held**2 / 2 + value(free), np.float32([weight * held, slope(free)])

            with np.errstate(all="ignore"):
                result = ls.minimize(both, 0 * best, jac=True, native=True, method=method, maxiter=200)
            self.assertTrue(not result.success or abs(result.x - best).max() < 1, (seed, result))

    def test_a_curvature_that_soars_towards_the_origin_excuses_nothing(self):
        for seed in range(5 if SANITIZED else 100):
            rng = np.random.default_rng(seed)
            best = np.float32(rng.uniform(100, 400, 6))
            A = np.float32(rng.normal(size=(20, 6)) / 2)
            units = np.float32(10 ** rng.uniform(-3, 3, 6))
            z = lambda x, A=A, best=best, units=units: A @ (x * units - best)
            both = lambda x, A=A, z=z, units=units: (np.cosh(z(x)).sum(), units * (A.T @ np.sinh(z(x))))
            start = np.float32((best + 5 * rng.normal(size=6)) / units)
            with np.errstate(all="ignore"):
                result = ls.minimize(both, start, jac=True, native=True, maxiter=200)
            self.assertTrue(not result.success or result.fun < 21, (seed, result))

    def test_the_search_keeps_the_time_limit(self):
        """The start is the answer, so the limit passes in the search for valleys."""
        rng = np.random.default_rng(0)
        A = rng.normal(size=(300, 100)) * np.geomspace(1, 1e-5, 100) @ np.linalg.qr(rng.normal(size=(100, 100)))[0]
        b, calls = rng.normal(size=300), itertools.count(1)
        fit = least_squares(A, b)

        def both(x):
            if next(calls) == 60:
                time.sleep(0.2)
            return fit(x)

        result = ls.minimize(both, np.linalg.lstsq(A, b, rcond=None)[0], jac=True, time_limit=0.2)
        self.assertEqual(result.status, "time-limit")
        self.assertLess(result.njev, 70)

    def test_both_parts_of_a_complex_entry_are_searched(self):
        A = np.c_[1e7 + np.random.default_rng(0).normal(size=ROWS), np.ones(ROWS)]
        b = A @ [2, -2e7]

        def both(z):
            residual = A @ [z[0].real, z[0].imag] - b
            return np.mean(residual**2) / 2, np.array([complex(*A.T @ residual / ROWS)])

        result = ls.minimize(both, np.array([1 - 1e7j]), jac=True, native=True, maxiter=300)
        self.assertTrue(not result.success or result.fun < 1e-6, result)
