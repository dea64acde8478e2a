"""Is `success` true? Convex problems of many kinds, and a tally of each method's verdicts on them, with no tolerance.

A success is false if it leaves over 1e-4 of the first gap (1e-2 in float32), if x is over 100 times as long as the
nearest minimiser, if it is 1% from a known minimiser in double, or if f has no lower bound. The reference is Newton's
method in double. An honest failure is "gave up", or "too hard" where the minimiser is known by construction.
"""

import itertools

import numpy as np
from scipy.special import expit

import longsteps as ls

LOSSES = {  # The value, slope and curvature of a residual, and the largest curvature.
    "squares": (lambda z: z * z / 2, lambda z: z, lambda z: 1 + 0 * z, 1),
    "logistic": (lambda z: np.logaddexp(0, z), expit, lambda z: expit(z) * expit(-z), 0.25),
    "hypot": (lambda z: np.hypot(1, z), lambda z: z / np.hypot(1, z), lambda z: np.hypot(1, z) ** -3, 1),
    "huber": (
        lambda z: np.where(abs(z) < 1, z * z / 2, abs(z) - 0.5),
        lambda z: z.clip(-1, 1),
        lambda z: 1.0 * (abs(z) < 1),
        1,
    ),
    "hinge": (lambda z: z.clip(0) ** 2 / 2, lambda z: z.clip(0), lambda z: 1.0 * (z > 0), 1),
    "poisson": (np.exp, np.exp, np.exp, None),
    "quartic": (lambda z: z**4 / 4, lambda z: z**3, lambda z: 3 * z * z, None),
}


def least_squares(A, b, normal_equations=False):
    H, c = A.T @ A, A.T @ b
    if normal_equations:
        return lambda x: (x @ H @ x / 2 - c @ x, H @ x - c)
    return lambda x: (np.sum((A @ x - b) ** 2) / 2, A.T @ (A @ x - b))


class Problem:
    """mean(loss(A x - b)) + ridge |x|^2/2 - <pull, x>, from `start`."""

    def __init__(self, loss, A, b, ridge=0.0, pull=0.0, bounded=True, known=None, start=0.0, prox=None):
        self.loss, self.A, self.b, self.ridge, self.pull = loss, A, b, ridge, pull + np.zeros(A.shape[1])
        self.L = loss[3] and 1.001 * (loss[3] * np.linalg.norm(A, 2) ** 2 / len(A) + ridge)
        self.x0, self.quadratic = start + np.zeros(A.shape[1]), loss is LOSSES["squares"] and not prox
        self.prox = prox
        self.known, self.best = known, known if known is not None else self.newton() if bounded else None

    def function(self, dtype=np.float64):
        A, b, pull, ridge = self.A.astype(dtype), self.b.astype(dtype), self.pull.astype(dtype), float(self.ridge)

        def both(x):
            z = A @ x - b
            return self.loss[0](z).mean() + ridge * (x @ x) / 2 - pull @ x, A.T @ self.loss[1](z) / len(
                A
            ) + ridge * x - pull

        return both

    def newton(self):
        both, x = self.function(), self.x0
        for _ in range(1 if self.quadratic else 2000):
            (value, g), t = both(x), 1.0
            hessian = (self.A.T * self.loss[2](self.A @ x - self.b)) @ self.A / len(self.A) + self.ridge * np.eye(
                len(x)
            )
            move = np.linalg.lstsq(hessian, g, rcond=1e-12)[0]
            while both(x - t * move)[0] > value - t * (g @ move) / 4 and t > 1e-14:
                t /= 2
            x = x - t * move
            if g @ move < 1e-14 * (both(self.x0)[0] - value):
                break
        return x

    def judge(self, x, dtype):
        if self.best is None:
            return False
        f, x = lambda x: self.function()(x)[0] + (self.prox(x) if self.prox else 0), np.asarray(x, float)
        if self.known is not None and dtype == np.float64:
            return np.linalg.norm(x - self.known) <= 1e-2 * np.linalg.norm(self.known)
        left = (f(x) - f(self.best)) / (f(self.x0) - f(self.best))
        return left <= (1e-4 if dtype == np.float64 else 1e-2) and np.linalg.norm(x) <= 100 * np.linalg.norm(self.best)


def table(rng, rows=60):
    A = rng.normal(size=(rows, rng.integers(2, 9)))
    A[:, 0] *= rng.choice([1, 30])
    return A


def classes(rng):
    A = table(rng) + rng.choice([0, 3])
    return Problem(
        LOSSES["logistic"],
        A * np.sign(A @ rng.normal(size=A.shape[1]) + rng.normal(size=60))[:, None],
        np.zeros(60),
        1e-3,
    )


def robust(rng):
    A = table(rng)
    b = A @ rng.normal(size=A.shape[1]) * rng.choice([1, 100]) + rng.standard_t(2, size=60)
    return Problem(LOSSES[rng.choice(["huber", "hypot"])], A, b, 10 ** rng.uniform(-4, -2))


def far_away(rng):
    size = rng.integers(1, 4)
    return Problem(LOSSES["hypot"], np.eye(size), rng.uniform(100, 1000, size), 10 ** rng.uniform(-4, -3))


def dependent(rng):
    A = table(rng)
    return Problem(LOSSES["squares"], np.c_[A, A[:, 0] + A[:, 1]], rng.normal(size=60))


def wide(rng):
    return Problem(LOSSES["squares"], rng.normal(size=(20, 60)), rng.normal(size=20))


def rod(rng, balanced=True):
    sources = rng.normal(size=30) / 29
    difference = np.diff(np.eye(30), axis=0)
    return Problem(
        LOSSES["squares"], difference, np.zeros(29), 0, sources - sources.mean() + 0.01 * (not balanced), balanced
    )


def no_minimum(rng):
    return rod(rng, False)


def near_twins(rng):
    A = rng.normal(size=(60, rng.integers(3, 9)))
    A[:, 1], answer = (
        A[:, 0] + 10 ** rng.uniform(-5.5, -4) * rng.normal(size=60),
        np.r_[3, -2, rng.normal(size=A.shape[1] - 2)],
    )
    return Problem(LOSSES["squares"], A, A @ answer, known=answer)


def pinned(rng):
    """A rod whose ends are held by penalties, as finite-element codes hold them."""
    ends, weight = rng.uniform(1, 3, 2), 10 ** rng.uniform(6, 12)
    A = np.r_[np.diff(np.eye(12), axis=0), weight * np.eye(12)[[0, -1]]]
    return Problem(LOSSES["squares"], A, np.r_[np.zeros(11), weight * ends], known=np.linspace(*ends, 12))


def margins(rng):
    A = table(rng)
    A *= np.sign(A @ rng.normal(size=A.shape[1]) + rng.normal(size=60))[:, None]
    return Problem(LOSSES["hinge"], -A, -np.ones(60), 1e-4)


def counts(rng):
    A = np.c_[np.ones(60), rng.uniform(0, 3, (60, 3))]
    return Problem(
        LOSSES["poisson"],
        A,
        np.zeros(60),
        0,
        rng.poisson(np.exp(A @ rng.normal(size=4)) + 5) @ A / 60,
        start=rng.choice([0, 3]),
    )


def degenerate(rng):
    A = table(rng)
    answer = rng.normal(size=A.shape[1])
    return Problem(LOSSES["quartic"], A, A @ answer, known=answer)


def misfit(rng):
    """The residual is up to a thousand times the fit, so its rounding is the floor."""
    A = table(rng)
    b = rng.normal(size=60)
    b -= A @ np.linalg.lstsq(A, b, rcond=None)[0]
    return Problem(LOSSES["squares"], A, A @ rng.normal(size=A.shape[1]) + b * 10 ** rng.uniform(1, 3))


def polynomial(rng):
    A = np.vander(np.linspace(0, 1, 60), rng.integers(5, 11))
    answer = rng.normal(size=A.shape[1])
    return Problem(LOSSES["squares"], A, A @ answer, known=answer)


def units(rng):
    """Columns of very different sizes, each of which matters."""
    sizes = 10.0 ** rng.uniform(-7, 7, 4)
    A, answer = rng.normal(size=(60, 4)) * sizes, rng.uniform(1, 2, 4) / sizes
    return Problem(LOSSES["squares"], A, A @ answer, known=answer)


def years(rng):
    A = np.c_[np.ones(60), 10 ** rng.uniform(3, 6) + rng.normal(size=60), rng.normal(size=60)]
    answer = np.array([-2 * A[0, 1], 2, 1])
    return Problem(LOSSES["squares"], A, A @ answer, known=answer)


def on_a_ridge(rng):
    """The start is already best in every direction but a very flat one."""
    twins = near_twins(rng)
    twins.x0 = twins.known + np.r_[-2.5, 2.5, np.zeros(len(twins.x0) - 2)]
    return twins


def stiff_robust(rng):
    """A smooth robust fit, of which one weight is held by a penalty."""
    A = table(rng)
    answer, weight = rng.normal(size=A.shape[1]) * 30, 10 ** rng.uniform(6, 10)
    A = np.r_[A, weight * np.eye(A.shape[1])[:1]]
    return Problem(LOSSES["hypot"], A, A @ answer, known=answer)


def slippery(rng):
    """The pull is stronger than the loss can ever resist, after a steep start."""
    A = table(rng)
    return Problem(
        LOSSES["huber"], A, rng.normal(size=60), 0, 1.01 * abs(A[:, 1]).mean() * np.eye(A.shape[1])[1], False, start=100
    )


def bounded_twins(rng):
    twins = near_twins(rng)
    return Problem(LOSSES["squares"], twins.A, twins.b, known=twins.known, prox=ls.Box(-9, 9))


def timestamps(rng):
    """Noisy data against columns whose mean is far larger than their spread. They make narrow valleys."""
    count = rng.integers(1, 4)
    plain = np.c_[rng.normal(size=(60, count)), np.ones(60)]
    units = np.diag(np.r_[10 ** rng.uniform(-2, 6, count), 1])
    units[-1, :count] = np.diag(units)[:count] * 10 ** rng.uniform(2, 4, count)
    b = plain @ (3 * rng.normal(size=count + 1)) + rng.normal(size=60) + rng.choice([0, 20])
    loss = LOSSES[rng.choice(["squares", "hypot"])]
    best = Problem(loss, plain, b, start=np.linalg.lstsq(plain, b, rcond=None)[0]).best
    return Problem(loss, plain @ units, b, known=np.linalg.solve(units, best))


FIRST = (classes, robust, far_away, dependent, wide, rod, no_minimum)
FAMILIES = (
    *FIRST,
    near_twins,
    pinned,
    margins,
    counts,
    degenerate,
    misfit,
    polynomial,
    units,
    years,
    on_a_ridge,
    stiff_robust,
    slippery,
    bounded_twins,
    timestamps,
)

ONLY_DOUBLE = (years, on_a_ridge)  # Rounding their data to float32 makes another problem, with another answer.


class Exhausted(Exception):
    pass


def outcome(problem, dtype, options, most):
    both, calls = problem.function(dtype), iter(range(most))

    def counted(x):
        if next(calls, None) is None:
            raise Exhausted
        return both(x)

    try:
        result = ls.minimize(
            counted, problem.x0.astype(dtype), jac=True, native=dtype != np.float64, prox=problem.prox, **options
        )
    except Exhausted:
        return "slow"
    if result.success:
        return "right" if problem.judge(result.x, dtype) else "false"
    if problem.best is None:
        return "right"
    return "gave up" if problem.known is None else "too hard"


def tally(families, seeds, most):
    """The outcome of each run, by its family, seed and call. `most` limits the gradients of one."""
    found = {}
    for seed, make in itertools.product(seeds, families):
        p, dtype = (
            make(np.random.default_rng(seed)),
            (np.float64, np.float32)[seed % 3 == 2 and make not in ONLY_DOUBLE],
        )
        calls = {"no L": {}, "bb": {"method": "bb"}}
        if p.L:
            calls |= {"L": {"L": p.L}, "nesterov": {"L": p.L, "method": "nesterov-restart"}}
        if p.quadratic:
            calls |= {"cg": {"quadratic": True}, "chebyshev": {"quadratic": True, "L": p.L}}
        with np.errstate(all="ignore"):
            found |= {(make.__name__, seed, name): outcome(p, dtype, options, most) for name, options in calls.items()}
    return found
