"""Every method is written once, so the library's doubles and a user's own arrays must agree."""

import functools
import itertools
import json
import subprocess
import sys

import longsteps as ls
import numpy as np
from harness import BINARY, Case
from longsteps._algebra import Algebra

RNG = np.random.default_rng(5)
A, B = RNG.normal(size=(30, 8)) * np.logspace(0, -1, 8), RNG.normal(size=30)
CURVATURES = np.linalg.eigvalsh(A.T @ A)
L, ROW_SUMS, X0 = 1.01 * CURVATURES[-1], abs(A.T @ A).sum(1), np.zeros(8)
BEST = np.linalg.lstsq(A, B, rcond=None)[0]
misfit = lambda x: (np.sum((A @ x - B) ** 2) / 2, A.T @ (A @ x - B))
WITHOUT_L = ("adaptive", "bb", "lbfgs", "cg")


@functools.cache
def catalogue():
    listed = subprocess.run([BINARY, "list", "--format", "json"], capture_output=True, check=True)
    return [row["name"] for row in json.loads(listed.stdout)["methods"]]


def options_for(name, **more):
    known = {} if name in WITHOUT_L else {"L": L, "kappa": 1.01 * L / CURVATURES[0]}
    return {"jac": True, "method": name, "n": 30 if name == "right-left" else 31, **known, **more}


def outcome(**options):
    try:
        return ls.minimize(misfit, X0, **options)
    except ValueError as error:
        return str(error)


class BackEnds(Case):
    def agree(self, options, within):
        host, native = outcome(**options), outcome(**options, native=True)
        if isinstance(host, str):
            self.assertEqual(host, native)
            return False
        self.assertEqual((host.status, host.guarantees), (native.status, native.guarantees))
        np.testing.assert_allclose(native.x, host.x, atol=within * abs(BEST).max())
        return True

    def test_every_row_has_the_same_status_and_answer_on_both(self):
        self.assertGreater(len(catalogue()), 30)
        for name in catalogue():
            # A method that tunes itself magnifies rounding, so it is compared where it ends.
            ends = [{"n": None, "tol": 1e-9}] + [{}] * (name not in WITHOUT_L)
            ran = 0
            for end, more in itertools.product(ends, ({}, {"quadratic": True}, {"prox": ls.L1(0.3, upper=0.2)})):
                with self.subTest(name=name, end=end, more=more):
                    ran += self.agree(options_for(name, **end, **more), 1e-7 if end else 1e-11)
            self.assertGreater(ran, 0, name)

    def test_an_array_L_gives_the_same_on_both(self):
        for name, prox in itertools.product(("prox-f", "nesterov", "optista", "growing-passes"), (None, ls.L1(0.3))):
            self.assertTrue(self.agree({"jac": True, "method": name, "n": 31, "L": ROW_SUMS, "prox": prox}, 1e-11))

    def test_no_method_changes_the_precision(self):
        def single(x):
            self.assertEqual(x.dtype, np.float32)
            residual = A.astype("f") @ x - B.astype("f")
            return residual @ residual / 2, A.T.astype("f") @ residual

        for name in catalogue():
            result = ls.minimize(single, X0.astype("f"), native=True, **options_for(name, quadratic=True))
            self.assertEqual((result.x.dtype, result.jac.dtype, result.success), (np.float32, np.float32, True), name)
        found = ls.smoothness(lambda x: single(x)[1], X0.astype("f"), native=True)
        self.close(found, L, 1e-4)

    def test_a_gradient_that_is_not_finite_ends_both_at_once(self):
        for native, bad, prox in itertools.product((False, True), (np.nan, np.inf), (None, ls.Box(-9, 9))):
            calls = itertools.count(1)
            spoilt = lambda x, calls=calls, bad=bad: misfit(x)[1] + (bad if next(calls) == 5 else 0)
            result = ls.minimize(None, X0, jac=spoilt, L=L, n=500, prox=prox, native=native)
            self.assertEqual((result.status, result.guarantees), ("diverged", []))
            self.assertLess(result.njev, 8)

    def test_a_prox_with_no_value_is_refused_by_both(self):
        for native in (False, True):
            with self.assertRaisesRegex(ValueError, "must also give the value of its term"):
                ls.minimize(lambda x: (x @ x, 2 * x), np.ones(3), jac=True, prox=lambda v, t: v.clip(0), native=native)

    def test_ctrl_c_in_the_arithmetic_loses_nothing(self):
        for name, call in itertools.product(("prox-f", "nesterov-restart", "optista", "item"), range(30, 42)):
            options = options_for(name, prox=ls.L1(0.3), native=True)
            calls = itertools.count()

            def press(frame, event, _, calls=calls, call=call):
                if frame.f_code in (Algebra.sum.__code__, Algebra.dots.__code__, Algebra.descend.__code__):
                    if next(calls) == call:
                        raise KeyboardInterrupt

            self.addCleanup(sys.settrace, None)
            with self.assertRaises(KeyboardInterrupt) as caught:
                sys.settrace(press)
                ls.minimize(misfit, X0, **options)
            resumed = ls.minimize(misfit, X0, jac=True, resume=caught.exception.result)
            np.testing.assert_array_equal(resumed.x, ls.minimize(misfit, X0, **options).x)


class Preconditioner(Case):
    def test_cg_and_lbfgs_take_one(self):
        curvature = np.logspace(0, 9, 200)
        both = lambda x: (curvature @ (x - 1) ** 2 / 2, curvature * (x - 1))
        for name, native in itertools.product(("cg", "lbfgs"), (False, True)):
            # With the Hessian itself, every direction has the same curvature.
            result = ls.minimize(both, np.zeros(200), jac=True, method=name, L=curvature, tol=1e-3, native=native)
            self.assertTrue(result.success and result.njev < 10, result)
            np.testing.assert_allclose(result.x, 1, atol=1e-6)
