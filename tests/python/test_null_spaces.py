"""Ordinary singular problems, with more variables than the search for valleys can cover.

Rounding leaves a slope along their null vectors. It must not pass for a valley, nor a true slope for rounding.
"""

import itertools

import longsteps as ls
import numpy as np
from harness import SANITIZED, Case
from verdicts import LOSSES, dependent, least_squares

DESIGNS = {
    "categories": lambda rng, n: np.c_[np.eye(n)[np.arange(4 * n) % n], np.ones(4 * n)],
    "repeated rows": lambda rng, n: np.tile(rng.normal(size=(3, n)), (n, 1)),
    "repeated columns": lambda rng, n: np.tile(rng.normal(size=(4 * n, n // 2)), 2),
    "orthogonal rows": lambda rng, n: np.linalg.qr(rng.normal(size=(n, n)))[0][: n // 2],
}


def tilted_rod(rng, size, dtype, pull, constant):
    """A Huber loss of differences, computed in `dtype` for an x of doubles. Any pull leaves no minimum."""
    D, b = np.diff(np.eye(size, dtype=dtype), axis=0), rng.normal(size=size - 1).astype(dtype)
    forces = D.T @ rng.uniform(-0.8, 0.8, size - 1).astype(dtype) + dtype(pull / size**0.5)
    value, slope, *_ = LOSSES["huber"]

    def both(x):
        x = x.astype(dtype)
        return value(D @ x - b).sum() - forces @ x + constant, np.float64(D.T @ slope(D @ x - b) - forces)

    return both, np.zeros(size)


class NullSpaces(Case):
    def test_singular_fits_are_solved_at_little_cost(self):
        sizes = (12,) if SANITIZED else (12, 20, 50)
        for case in itertools.product(DESIGNS, sizes, (np.float64, np.float32), (False, True), (False, True)):
            design, n, dtype, normal_equations, quadratic = case
            rng = np.random.default_rng(n)
            A = DESIGNS[design](rng, n)
            b = A @ rng.normal(size=A.shape[1]) + rng.normal(size=len(A)) / 2
            result = ls.minimize(
                least_squares(A.astype(dtype), b.astype(dtype), normal_equations),
                np.zeros(A.shape[1], dtype),
                jac=True,
                native=dtype == np.float32,
                quadratic=quadratic,
            )
            with self.subTest(case):
                self.assertTrue(result.success, result)
                self.assertLess(result.njev, 200)
                np.testing.assert_allclose(result.x, np.linalg.pinv(A, 1e-10) @ b, atol=1e-3)

    def test_a_dependent_column_is_no_valley_in_float32(self):
        for seed, quadratic in itertools.product(range(5 if SANITIZED else 100), (False, True)):
            fit = dependent(np.random.default_rng(seed))
            result = ls.minimize(
                fit.function(np.float32), np.float32(fit.x0), jac=True, native=True, quadratic=quadratic
            )
            self.assertTrue(result.success and fit.judge(result.x, np.float32), (seed, result))

    def test_a_null_vector_that_is_exact_is_no_valley(self):
        """A trace of a steep direction gives it a curvature with no rounding in it."""
        for seed in range(5 if SANITIZED else 1000):
            rng = np.random.default_rng(seed)
            A = DESIGNS["categories"](rng, 3)
            result = ls.minimize(least_squares(A, rng.normal(size=12)), np.zeros(4), jac=True, quadratic=True)
            self.assertTrue(result.success, (seed, result))

    def test_a_start_at_the_answer_stays_there(self):
        """In float32 the normal equations have no solution, so a run that went on would leave."""
        for design, seed in itertools.product(DESIGNS, range(1 if SANITIZED else 10)):
            rng = np.random.default_rng(seed)
            A = DESIGNS[design](rng, 200)
            b = A @ rng.normal(size=A.shape[1]) + rng.normal(size=len(A)) / 2
            best, both = np.linalg.pinv(A, 1e-10) @ b, least_squares(np.float32(A), np.float32(b), True)
            result = ls.minimize(both, np.float32(best), jac=True, native=True)
            self.assertTrue(result.success, (design, seed, result))
            np.testing.assert_allclose(result.x, best, atol=1e-3)

    def test_a_true_slope_along_a_null_vector_is_no_success(self):
        for seed in range(20 if SANITIZED else 400):
            rng, dtype = np.random.default_rng(seed), (np.float64, np.float32)[seed % 2]
            size, pull = rng.choice([2, 3, 8, 20]), 10 ** rng.uniform(-4, -1)
            tilted = lambda x, c=pull: (np.sum((x - x.mean()) ** 2) / 2 - c * x.sum(), x - x.mean() - c)
            start = (rng.normal(size=size) * rng.choice([1, 100])).astype(dtype)
            with np.errstate(all="ignore"):
                result = ls.minimize(tilted, start, jac=True, native=dtype == np.float32, maxiter=300)
            self.assertFalse(result.success, (seed, result))

    def test_a_slope_with_no_end_is_no_success_with_a_constant_or_in_hidden_float32(self):
        for seed in range(6 if SANITIZED else 300):
            rng = np.random.default_rng(seed)
            dtype, constant, method = ((np.float64, 1e15, "bb"), (np.float32, 0, "lbfgs"))[seed % 2]
            pull = 10 ** rng.uniform(-3, 0)
            both, start = tilted_rod(rng, rng.choice([3, 6, 40]), dtype, pull, constant)
            with np.errstate(all="ignore"):
                result = ls.minimize(both, start, jac=True, method=method, maxiter=500)
            self.assertFalse(result.success, (seed, result))

    def test_a_constant_that_leaves_F_no_digits_excuses_no_slope(self):
        value, slope, *_ = LOSSES["huber"]
        for seed, method in itertools.product(range(2 if SANITIZED else 25), ("lbfgs", "bb", "adaptive")):
            rng = np.random.default_rng(seed)
            A = np.float32(rng.normal(size=(120, 40)))
            A[:, 1] = A[:, 0]
            b, pull = np.float32(A @ rng.normal(size=40) * 30), np.float32([0.01, -0.01] + 38 * [0])
            both = lambda x, A=A, b=b, c=pull: (value(A @ x - b).sum() - c @ x + 1e9, A.T @ slope(A @ x - b) - c)
            with np.errstate(all="ignore"):
                result = ls.minimize(both, 0 * pull, jac=True, native=True, method=method, maxiter=600)
            self.assertFalse(result.success, (seed, method, result))

    def test_a_bend_far_out_is_not_taken_for_rounding_where_F_has_no_digits(self):
        for seed in range(3 if SANITIZED else 60):
            both, start = tilted_rod(np.random.default_rng(seed), 15, np.float64, 0, 1e25)
            result = ls.minimize(both, start, jac=True, method="bb", maxiter=300)
            self.assertTrue(not result.success or result.grad_norm < 1e-6, (seed, result))
