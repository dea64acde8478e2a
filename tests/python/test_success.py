"""Success means solved: the rules of docs/stopping.md."""

import warnings

import longsteps as ls
import numpy as np
from harness import SANITIZED, Case
from known_minimisers import problems
from verdicts import LOSSES

WITHOUT_L = ({}, {"method": "bb"}, {"method": "adaptive"})


def least_squares(A, b):
    best = np.linalg.lstsq(A, b, rcond=None)[0]
    return lambda x: np.sum((A @ x - b) ** 2) / 2, lambda x: A.T @ (A @ x - b), 1.01 * np.linalg.norm(A, 2) ** 2, best


RANDOM = np.random.default_rng(1)
A, B = RANDOM.normal(size=(60, 8)), RANDOM.normal(size=60)
FUN, GRAD, L, BEST = least_squares(A, B)
ZERO = np.zeros(8)


class Verdicts(Case):
    def setUp(self):
        self.addCleanup(np.seterr, **np.seterr(all="ignore"))

    def solved(self, result, best, within=1e-6):
        self.assertTrue(result.success, result)
        self.assertLessEqual(np.abs(result.x - best).max(), within, result)

    def honest(self, result, best, within=1e-5):
        self.assertTrue(not result.success or np.abs(result.x - best).max() <= within, result)


class RandomProblems(Verdicts):
    def test_no_success_is_unearned_and_the_default_call_solves_them(self):
        solved = []
        for problem in problems(2):
            with_L = [{"L": problem.L, "method": name} for name in (None, "nesterov", "nesterov-restart", "optista")]
            for options in (*WITHOUT_L, *(with_L if problem.L else ())):
                result = ls.minimize(
                    problem.fun, problem.x0, jac=problem.jac, prox=problem.prox, maxiter=1500, **options
                )
                self.assertTrue(not result.success or problem.is_solved_by(result.x), (problem.label, result))
                self.assertNotEqual(result.status, "L-too-small", problem.label)
                if not options and not problem.single:
                    solved.append(result.success)
        self.assertGreaterEqual(np.mean(solved), 0.98)

    def test_the_measure_of_success_can_fail(self):
        for problem in problems(1, ["float64"]):
            self.assertFalse(problem.is_solved_by(problem.x0), problem.label)


class UnitsAndStarts(Verdicts):
    def test_units_change_neither_the_verdict_nor_the_error(self):
        for f, x in ((2.0**200, 1), (2.0**-200, 1), (1, 2.0**200), (2.0**200, 2.0**-200), (2.0**-200, 2.0**200)):
            scaled = {"fun": lambda y, f=f, x=x: f * FUN(y / x), "jac": lambda y, f=f, x=x: f / x * GRAD(y / x)}
            for options in (*WITHOUT_L, {"L": L * f / x / x}):
                self.solved(ls.minimize(x0=ZERO, **scaled, **options), BEST * x, 1e-7 * x)

    def test_a_gradient_whose_squares_underflow_is_not_zero(self):
        for options in (*WITHOUT_L, {"L": 1e-170 * L}):
            tiny = ls.minimize(lambda x: 1e-170 * FUN(x), ZERO, jac=lambda x: 1e-170 * GRAD(x), maxiter=3000, **options)
            self.honest(tiny, BEST)

    def test_steep_starts_are_solved(self):
        t = np.c_[np.ones(50), np.linspace(0, 60, 50)]
        counts = np.exp(t @ [1, 0.03])
        for options in WITHOUT_L:
            for centre in (1, 1e9):
                cosh = {"fun": lambda x, c=centre: np.cosh(x - c).sum(), "jac": lambda x, c=centre: np.sinh(x - c)}
                self.solved(ls.minimize(x0=centre + np.array([100, -50, 3]), **cosh, **options), centre, 1e-4)
        poisson = lambda w: (np.sum(np.exp(t @ w) - counts * (t @ w)), t.T @ (np.exp(t @ w) - counts))
        self.solved(ls.minimize(poisson, [1, 1], jac=True), [1, 0.03])

    def test_warm_starts_succeed_and_are_cheap(self):
        fun, grad, _, best = least_squares(A * np.logspace(0, -2, 8), B)
        cold = ls.minimize(fun, ZERO, jac=grad)
        warm = ls.minimize(fun, cold.x, jac=grad)
        self.solved(warm, best, 1e-5)
        self.assertLess(warm.njev, cold.njev)
        fun, grad, _, _ = least_squares(A, A @ BEST + 1e6 * (B - A @ BEST))
        self.solved(ls.minimize(fun, ls.minimize(fun, ZERO, jac=grad, L=L).x, jac=grad, L=L), BEST)

    def test_a_bounded_huber_fit_does_not_cycle(self):
        value, slope, *_ = LOSSES["huber"]
        for seed in range(5 if SANITIZED else 100):
            rng = np.random.default_rng(seed)
            A = rng.normal(size=(12, 1 + seed % 2)) + 2 * rng.normal(size=(12, 1))
            best = rng.uniform(50, 200, A.shape[1])
            both = lambda x, A=A, b=A @ best: (value(A @ x - b).sum(), A.T @ slope(A @ x - b))
            result = ls.minimize(both, 0 * best, jac=True, prox=ls.Box(0))
            self.assertTrue(result.success and abs(result.x - best).max() < 1e-4, (seed, result))

    def test_a_minimiser_of_zero_is_found(self):
        residual = least_squares(A, B - A @ BEST)
        for options in ({}, {"L": L}):
            self.solved(ls.minimize(residual[0], ZERO, jac=residual[1], **options), 0, 1e-10)
            exact = ls.minimize(lambda x: np.sum((A @ x) ** 2) / 2, np.ones(8), jac=lambda x: A.T @ (A @ x), **options)
            self.solved(exact, 0)
            self.assertLess(exact.njev, 100)

    def test_a_tiny_column_is_not_ignored(self):
        columns = np.linalg.qr(A[:, :3])[0]
        fun, grad, top, _ = least_squares(columns * [1, 1, 1e-8], columns @ [3, -2, 1])
        for options in (*WITHOUT_L, {"L": top}):
            result = ls.minimize(fun, np.zeros(3), jac=grad, maxiter=3000, **options)
            self.assertTrue(not result.success or result.fun < 1e-6, result)

    def test_the_default_call_solves_rosenbrock_and_names_its_method(self):
        from scipy.optimize import rosen, rosen_der

        for bounds, method in ((None, "lbfgs"), ([(-5, 5)], "bb")):
            result = ls.minimize(rosen, [-1.2, 1], jac=rosen_der, bounds=bounds, maxiter=1000)
            self.solved(result, 1, 1e-5)
            self.assertEqual(result.method, method)


class Rounding(Verdicts):
    def test_float32_does_not_refute_a_valid_L_however_it_is_disguised(self):
        a, b = A.astype(np.float32), B.astype(np.float32)
        best = np.linalg.solve(A.T @ A / 60 + 0.1 * np.eye(8), A.T @ B / 60)
        jac = lambda x: (a.T @ (a @ x.astype(np.float32) - b)).astype(float) / 60 + 0.1 * x
        for options in ({}, {"n": 1000}):
            self.solved(ls.minimize(None, ZERO, jac=jac, L=L / 60 + 0.1, **options), best, 1e-4)
        self.assertEqual(ls.minimize(None, ZERO, jac=jac, L=L / 80, n=1000).status, "L-too-small")

    def test_a_value_that_was_rounded_down_does_not_stay_the_best(self):
        for lucky in range(4, 16):
            calls = iter(range(10**6))
            both = lambda x, calls=calls, lucky=lucky: (FUN(x) * (1 - 1e-4 * (next(calls) == lucky)), GRAD(x))
            self.solved(ls.minimize(both, ZERO, jac=True, method="bb"), BEST)

    def test_float32_is_not_converged_far_above_its_floor(self):
        curvature, truth = np.logspace(0, -3, 200, dtype=np.float32), (1000 + np.sin(np.arange(200))).astype("f")
        result = ls.minimize(None, np.full(200, 1e3), jac=lambda x: curvature * (x.astype("f") - truth), L=1.01)
        self.solved(result, truth, 0.1)

    def test_whole_numbers_are_not_taken_for_float32(self):
        best = np.array([1234567.0, 7654321.0])
        self.solved(ls.minimize(None, [0, 0], jac=lambda x: (x - best) * [1, 1 / 64], L=1.5), best, 1)

    def test_the_floor_is_no_success_if_a_tolerance_was_asked_for(self):
        for options in ({}, {"L": L}):
            result = ls.minimize(FUN, ZERO, jac=GRAD, tol=1e-30, **options)
            self.assertEqual((result.status, result.success), ("stalled", False))
            self.assertRegex(result.message, "^Rounding floor")


class Failures(Verdicts):
    def test_a_wrong_gradient_is_no_success(self):
        for centre in (0, 1e9):
            for options in (*WITHOUT_L, {"n": 50}, {"n": 50, "method": "bb"}):
                fun = lambda x, c=centre: np.sum((x - c - 3) ** 2)
                result = ls.minimize(fun, [centre + 1] * 2, jac=lambda x, c=centre: -2 * (x - c - 3), **options)
                self.assertEqual((result.status, result.success), ("stalled", False))

    def test_a_random_gradient_is_not_taken_for_rounding(self):
        random = np.random.default_rng(0)
        noisy = lambda x: GRAD(x) + 0.3 * random.normal(size=8)
        for options in 5 * (*WITHOUT_L, {"L": L}, {"quadratic": True}):
            self.honest(ls.minimize(FUN, ZERO + 100, jac=noisy, maxiter=500, **options), BEST)

    def test_a_minibatch_is_not_taken_for_rounding_in_float32(self):
        for seed in range(100):
            random = np.random.default_rng(seed)
            a = random.normal(size=(16, 2)).astype("f")
            b = (a @ [100, 100] + random.normal(size=16)).astype("f")

            def batch(x, a=a, b=b, random=random):
                rows = random.integers(16, size=8)
                return a[rows].T @ (a[rows] @ x - b[rows]) / 8

            fun = lambda x, a=a, b=b: np.mean((a @ x - b) ** 2) / 2 + 1e4
            self.assertFalse(ls.minimize(fun, np.zeros(2, "f"), jac=batch, native=True, maxiter=300).success, seed)

    def test_sums_in_a_random_order_are_rounding(self):
        for seed in range(20):
            random = np.random.default_rng(seed)
            a, b = random.normal(size=(200, 8)).astype("f"), random.normal(size=200).astype("f")
            jac = lambda x, a=a, b=b, random=random: random.permutation(a * (a @ x - b)[:, None]).sum(0)
            fun = lambda x, a=a, b=b: np.sum((a @ x - b) ** 2) / 2
            result = ls.minimize(fun, np.zeros(8, "f"), jac=jac, native=True)
            self.assertTrue(result.success, (seed, result))
            np.testing.assert_allclose(result.x, np.linalg.lstsq(a, b, rcond=None)[0], atol=1e-5)

    def test_equal_steps_of_hidden_float32_do_not_refute_a_true_L(self):
        for seed in range(100):
            best = np.random.default_rng(seed).uniform(0.5, 2, 1).astype("f")
            jac = lambda x, best=best: np.float64(np.float32(x) - best - np.float32(0.01))
            result = ls.minimize(None, np.zeros(1), jac=jac, L=1.001, maxiter=1000)
            self.assertTrue(result.success and abs(result.x - best - 0.01) < 1e-5, (seed, result))

    def test_a_fit_whose_minimiser_is_0_to_within_rounding_is_solved(self):
        for seed in range(200):
            random, dtype = np.random.default_rng(seed), "df"[seed % 2]
            a, b = random.normal(size=(100, 30)), random.normal(size=100)
            a, b = a.astype(dtype), (b - a @ np.linalg.lstsq(a, b, rcond=None)[0]).astype(dtype)
            both = lambda x, a=a, b=b: (np.sum((a @ x - b) ** 2) / 2, a.T @ (a @ x - b))
            result = ls.minimize(both, np.full(30, np.finfo(dtype).eps), jac=True, native=True)
            self.assertTrue(result.success and abs(result.x).max() < 1e-6, (seed, result))

    def test_a_kink_is_not_taken_for_rounding(self):
        for seed in range(20):  # The sum of |A x - b| is least where A x = b.
            random = np.random.default_rng(seed)
            a, best = random.normal(size=(3, 3)).astype("f"), 1000 * random.normal(size=3).astype("f")
            jac = lambda x, a=a, b=a @ best: a.T @ np.sign(a @ x - b)
            result = ls.minimize(None, best + 9, jac=jac, L=3, watch=False, maxiter=600, native=True)
            self.honest(result, best, 0.01)

    def test_a_sharp_bend_inside_a_ball_is_not_taken_for_rounding(self):
        ball = lambda v, t: v / max(1, np.linalg.norm(v))
        for seed in range(20):
            random = np.random.default_rng(seed)
            a, best = random.normal(size=(40, 3)) + 1e7 * np.eye(3)[0], ball(random.normal(size=3), 0)
            jac = lambda x, a=a, b=a @ best: a.T @ (a @ x - b).clip(-1, 1) / 40
            start = ball(random.normal(size=3), 0)
            self.honest(ls.minimize(None, start, jac=jac, L=1.01e14, prox=ball, maxiter=300), best)

    def test_the_end_of_float32_is_no_minimiser(self):
        def both(x):
            return x[1:] @ x[1:] - np.log1p(abs(x[0])), np.r_[-np.sign(x[0]) / (1 + abs(x[0])), 2 * x[1:]].astype("f")

        for start in np.random.default_rng(0).normal(size=(10, 8)).astype("f"):
            result = ls.minimize(both, start, jac=True, native=True, maxiter=600)
            self.assertFalse(result.success, result)

    def test_steps_too_short_to_move_x_are_no_success(self):
        for method in (None, "nesterov", "optista"):
            for prox in (None, ls.L1(0.1), ls.L1(0.1).prox):
                for options in ({"maxiter": 1000}, {"tol": 1e-8, "maxiter": 1000}, {"n": 20}):
                    result = ls.minimize(None, np.ones(8), jac=GRAD, L=1e30, method=method, prox=prox, **options)
                    self.assertFalse(result.success, result)
        for options in WITHOUT_L:
            result = ls.minimize(lambda x: np.sum((x - 3) ** 2), [1e-30, 0], jac=lambda x: 2 * (x - 3), n=20, **options)
            self.assertLess(result.fun, 17)

    def test_a_step_that_has_collapsed_makes_no_floor(self):
        """The first trial nearly overflows. The next steps are so short that the subgradient is all rounding."""
        for seed in range(5 if SANITIZED else 100):
            rng = np.random.default_rng(seed)
            weight, best = np.float32([rng.uniform(500, 2000), 1]), np.float32(rng.uniform(10, 50, 2))
            both = lambda x, w=weight, best=best: (np.cosh(w * (x - best)).sum(), w * np.sinh(w * (x - best)))
            start = best + np.float32(rng.uniform(-1, 1, 2) * [1e-4, 1])
            with np.errstate(all="ignore"):
                result = ls.minimize(both, start, jac=True, native=True, prox=ls.Box(0, 100), maxiter=100)
            self.assertTrue(not result.success or result.grad_norm < 1e7, (seed, result))

    def test_nan_and_plateaus_are_no_success(self):
        for options in ({}, {"n": 100}):
            self.assertEqual(ls.minimize(lambda x: np.nan, ZERO, jac=GRAD, L=L, **options).status, "diverged")
        prices = np.array([1.0, 10, 100])
        walled = lambda x: (prices @ x - np.log(x).sum(), prices - 1 / x) if x.min() > 0 else (1e25, 0 * x)
        for options in WITHOUT_L:
            self.honest(ls.minimize(walled, [5, 5, 5], jac=True, **options), 1 / prices)

    def test_steps_that_explode_are_no_success(self):
        rising = 1 / (0.5005 + 0.4995 * np.cos(np.pi * (np.arange(64) + 0.5) / 64))
        for fun in (FUN, None):
            self.assertEqual(ls.minimize(fun, ZERO, jac=GRAD, L=L, schedule=rising).status, "diverged")

    def test_a_budget_is_kept_and_used(self):
        for most in (5, 50):
            result = ls.minimize(FUN, ZERO, jac=GRAD, L=10 * L, prox=ls.L1(0.1), maxiter=most)
            self.assertEqual((result.status, result.nit), ("max-steps", most))
            self.assertLess(result.fun, FUN(ZERO))
        self.assertEqual(ls.minimize(FUN, ZERO, jac=GRAD, n=5, tol=1e-12).nit, 5)

    def test_no_function_is_called_outside_the_bounds(self):
        seen = []
        single = lambda function: lambda x: seen.append(x.min()) or np.float32(1e12 * function(x))
        for options in (*WITHOUT_L, {"L": 1e12 * L}):
            ls.minimize(single(FUN), np.ones(8), jac=single(GRAD), bounds=[(0.05, 1)], **options)
        self.assertEqual(min(seen), 0.05)


class TotalVariation:
    """Its prox takes a few steps on the dual, from zero or from where the last call ended."""

    D = np.diff(np.eye(30), axis=0)

    def __init__(self, inner, keeps):
        self.inner, self.keeps, self.dual = inner, keeps, np.zeros(29)

    def __call__(self, x):
        return 0.5 * np.abs(self.D @ x).sum()

    def prox(self, v, t):
        self.dual *= self.keeps
        for _ in range(self.inner):
            self.dual = np.clip(self.dual + self.D @ (v - 0.5 * t * self.D.T @ self.dual) / (2 * t), -1, 1)
        return v - 0.5 * t * self.D.T @ self.dual


class InexactProx(Verdicts):
    Y = np.repeat([0.0, 1.0, 0.3], 10) + 0.1 * np.sin(np.arange(30) ** 2)

    def denoise(self, prox, **options):
        return ls.minimize(
            lambda x: np.sum((x - self.Y) ** 2) / 2, self.Y, jac=lambda x: x - self.Y, prox=prox, **options
        )

    def test_it_gets_no_guarantee(self):
        result = self.denoise(TotalVariation(10, False), L=1, n=50)
        self.assertEqual((result.status, result.success, result.guarantees), ("stalled", False, []))
        self.assertTrue(self.denoise(ls.L1(0.1).prox, L=1, n=50).guarantees)

    def test_the_run_ends_and_is_honest(self):
        best = TotalVariation(20000, False).prox(self.Y, 1)
        warnings.simplefilter("ignore")
        for options in ({}, {"L": 1}, {"L": 1, "tol": 1e-6}):
            truncated = self.denoise(TotalVariation(10, False), **options)
            self.assertEqual((truncated.status, truncated.success), ("stalled", False))
            self.honest(self.denoise(TotalVariation(10, True), **options), best, 1e-3)


class Smoothness(Case):
    def test_it_is_right_near_a_solution_of_zero(self):
        for size in (1, 1e6):
            grad = least_squares(A, size * (B - A @ BEST))[1]
            for x in (ZERO, np.full(8, 1e-100), 1e-17 * BEST, 1e-9 * BEST):
                self.assertTrue(L / 1.01 <= ls.smoothness(grad, x) <= 1.001 * L, (size, x))


class Quadratics(Verdicts):
    def test_they_get_their_own_methods(self):
        for options, method in (({}, "cg"), ({"L": L}, "growing-passes"), ({"L": L, "n": 2000}, "chebyshev-grad-dist")):
            result = ls.minimize(None, ZERO, jac=GRAD, quadratic=True, **options)
            self.solved(result, BEST)
            self.assertEqual(result.method, method)
        with self.assertWarnsRegex(UserWarning, "voids"):
            bounded = ls.minimize(None, ZERO, jac=GRAD, quadratic=True, L=L, n=20, prox=ls.Box(0))
        self.assertFalse(bounded.guarantees[0].assumes.quadratic)

    def test_cg_claims_no_success_that_it_did_not_earn(self):
        for problem in problems(2):
            if problem.prox is None:
                result = ls.minimize(None, problem.x0, jac=problem.jac, quadratic=True, maxiter=2000)
                self.assertTrue(not result.success or problem.is_solved_by(result.x), (problem.label, result))
                self.assertTrue(result.success or "square" not in problem.label, (problem.label, result))

    def test_a_list_is_certified_and_reordered(self):
        schedule = ls.schedule(n=60, quadratic=True)
        self.close(ls.certify(schedule).upper, schedule.guarantees[0].factor, 1e-9)
        with self.assertWarnsRegex(UserWarning, "double precision"):
            self.assertGreater(ls.certify(np.sort(schedule), quadratic=True).rounding, 1e20)
        self.assertLess(ls.certify(ls.reorder(np.sort(schedule)), quadratic=True).rounding, 1e3)


class StartOutside(Verdicts):
    def test_no_guarantee_starts_from_an_infinite_gap(self):
        for prox in (ls.Box(0), lambda v, t: v.clip(0)):
            for native in (False, True):
                for start, listed in ((1, ["grad"]), (-1, [])):
                    result = ls.minimize(FUN, ZERO + start, jac=GRAD, L=L, schedule="left", prox=prox, native=native)
                    self.assertEqual([one.criterion for one in result.guarantees], listed)
