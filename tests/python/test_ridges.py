"""Starts on the floor of a valley that is too flat to show in F. Only x can tell a false success there."""

import longsteps as ls
import numpy as np
from harness import SANITIZED, Case
from verdicts import LOSSES

ROWS = 40
# The value and slope of a residual, and the residual that has a given slope.
COSH = (np.cosh, np.sinh, np.arcsinh)
HUBER = (*LOSSES["huber"][:2], lambda slope: slope)
SQUARES = (*LOSSES["squares"][:2], lambda slope: slope)


def twins(rng):
    A = rng.normal(size=(ROWS, rng.choice([2, 3, 6])))
    A[:, 1] = A[:, 0] + A[:, 1] / rng.uniform(300, 2000)
    return np.float32(A)


def timestamps(rng):
    return np.c_[rng.normal(size=ROWS) + 10 ** rng.uniform(5, 7), rng.normal(size=ROWS), np.ones(ROWS)]


def years(rng):
    """Their condition number is up to 1e15, far more than float32 resolves in the normal equations."""
    count = rng.choice([2, 20])
    means = rng.uniform(500, 2000, count) * (rng.random(count) < 0.5)
    return np.float32(np.c_[rng.normal(size=(ROWS, count)) + means, np.ones(ROWS)])


class Ridges(Case):
    def check(self, loss, design, seeds, bounded=False):
        """The slopes at the minimiser are chosen to be orthogonal to the columns."""
        value, slope, residual = loss
        for seed in range(4 if SANITIZED else seeds):
            rng = np.random.default_rng(seed)
            A = design(rng)
            best, slopes = rng.normal(size=A.shape[1]), rng.uniform(-0.4, 0.4, ROWS)
            basis, _, directions = np.linalg.svd(A.astype(float), full_matrices=False)
            b = (A @ best - residual(slopes - basis @ (basis.T @ slopes))).astype(A.dtype)
            size = float(np.linalg.norm(best))
            with np.errstate(all="ignore"):
                result = ls.minimize(
                    lambda x, A=A, b=b: (value(A @ x - b).sum(), A.T @ slope(A @ x - b)),
                    (best + size * directions[-1] / 2).astype(A.dtype),
                    jac=True,
                    native=A.dtype == np.float32,
                    prox=ls.Box(-3 * size, 3 * size) if bounded else None,
                    maxiter=100,
                )
            self.assertTrue(not result.success or np.linalg.norm(result.x - best) < size / 10, (seed, result))

    def test_an_exponential_loss_does_not_inflate_the_scale_of_F(self):
        self.check(COSH, timestamps, 60)

    def test_bounds_that_are_far_from_the_answer_do_not_end_the_search(self):
        self.check(SQUARES, twins, 150, bounded=True)

    def test_a_loss_that_turns_straight_does_not_make_a_valley_a_null_vector(self):
        self.check(HUBER, twins, 200)

    def test_a_valley_far_flatter_than_the_precision_is_no_null_vector(self):
        self.check(COSH, years, 200)
        self.check(SQUARES, years, 200, bounded=True)
