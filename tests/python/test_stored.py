"""The pickles and paused runs of earlier releases. The files in tests/released came from them, and never change."""

import math
import pickle

import longsteps as ls
import numpy as np
from harness import ROOT, Case
from paused import CASES, STARTS, misfit


def stored(name):
    return pickle.loads((ROOT / "tests/released" / name).read_bytes())


def flat(x):
    return np.concatenate(list(x.values())) if isinstance(x, dict) else x


class Pickles(Case):
    def test_those_of_1_1_open(self):
        old = stored("1.1/objects.pickle")
        self.assertEqual(old["named"], ls.schedule("obs-prox", n=5, prox=True, kappa=9))
        self.assertEqual((list(old["constant"]), list(old["own"])), ([0.5] * 6, [1, 2.5]))
        self.assertEqual(old["proved"].guarantees[0].assumes, ls.Assumptions(prox=True))
        self.assertEqual(old["assumes"], ls.Assumptions(kappa=9, prox=True))
        self.assertTrue(old["verification"] and ls.verify(old["worst"].certificate).accepted)
        self.assertEqual([prefix.n for prefix in old["worst"].prefixes], [1, 2])
        self.assertEqual(old["design"].guarantees[0].assumes.gradient_error, 0.1)
        self.assertEqual((list(old["l1"].prox([3.0], 1)), old["box"]([1, 3])), ([1], math.inf))
        result = old["result"]
        self.assertEqual((list(result.x), result.fun, result.status, result.nit), ([0.25], 1 / 32, "completed", 2))

    def test_those_of_1_2_open(self):
        old = stored("1.2/objects.pickle")
        self.assertEqual(old["quadratic"], ls.schedule(n=4, quadratic=True))
        self.assertEqual(old["prox"], ls.schedule("prox-f", n=6, prox=True, kappa=9))
        self.assertTrue(ls.verify(old["worst"].certificate).accepted)
        self.assertRegex(str(old["rates"]), r"constant +tight +0.167")
        self.assertEqual(list(old["l1"].prox([3.0, 1.0], 1)), [2, 0])
        self.assertEqual((list(old["race"]["constant"].x), list(old["scipy"].x)), ([0.25], [0.25]))
        self.assertIn("won", str(old["race"]))


class PausedRuns(Case):
    def test_those_of_1_2_end_where_its_unbroken_runs_did(self):
        runs = stored("1.2/paused.pickle")
        self.assertEqual(len(runs), 31)
        for (start, name, how), (paused, x, status) in runs.items():
            with self.subTest(start=start, name=name, how=how):
                result = ls.minimize(misfit, STARTS[start], jac=True, prox=CASES[name].get("prox"), resume=paused)
                self.assertEqual((result.status, type(result.x)), (status, type(x)))
                within = 1e-3 if start == "float32" else 1e-11 if "n" in CASES[name] else 1e-6
                self.assertLess(abs(flat(result.x) - flat(x)).max(), within * abs(flat(x)).max())
