"""unroll on NumPy. tests/pypi has the other libraries."""

import itertools

import longsteps as ls
import numpy as np
from harness import Case

CURVATURE, TARGET = np.linspace(0.1, 1, 6), np.linspace(-2, 3, 6)


def fixed_rows(case):
    """The options for every row of the catalogue whose steps are fixed, with and without a prox."""
    for row, prox in itertools.product(case.json("list")["methods"], (None, ls.L1(0.3, lower=-1))):
        options = {
            "L": 1.01,
            "n": 6 if row["name"] == "right-left" else 7,
            "kappa": 11,
            "method": row["name"],
            "prox": prox,
        }
        try:
            ls.certify(row["name"], n=options["n"], kappa=11, prox=prox is not None, time_limit=0)
        except ValueError:
            continue
        yield options, ls.minimize(None, 0 * TARGET - 3, jac=lambda x: CURVATURE * (x - TARGET), **options).x


class Unroll(Case):
    def test_it_agrees_with_minimize_on_arrays_and_trees(self):
        rows = list(fixed_rows(self))
        self.assertGreater(len(rows), 50)
        for options, expected in rows:
            x = ls.unroll(lambda x: CURVATURE * (x - TARGET), 0 * TARGET - 3, **options)
            tree = ls.unroll(lambda p: {"a": [CURVATURE * (p["a"][0] - TARGET)]}, {"a": [0 * TARGET - 3]}, **options)
            np.testing.assert_allclose([x, tree["a"][0]], [expected] * 2, atol=1e-12, err_msg=str(options))

    def test_an_array_L_and_a_prox_of_ones_own(self):
        shrink = lambda v, t: np.sign(v) * np.maximum(abs(v) - 0.1 * t, 0)
        x = ls.unroll(lambda x: CURVATURE * (x - TARGET), 0 * TARGET, L=CURVATURE, n=1, method="constant", prox=shrink)
        np.testing.assert_allclose(x, shrink(TARGET, 1 / CURVATURE))

    def test_long_passes_are_cut_or_refused(self):
        for dtype, n, error in ((np.float16, 300, 0.02), (np.float32, 10_000, 1e-3)):
            gradient = lambda x: CURVATURE * (x - TARGET)  # In double, which must not widen x.
            x = ls.unroll(gradient, np.zeros(6, dtype), L=1.01, n=n, quadratic=True)
            self.assertEqual(x.dtype, dtype)
            np.testing.assert_allclose(x, TARGET, atol=error)
            with self.assertRaisesRegex(ValueError, "rounding"):
                ls.unroll(gradient, np.zeros(6, dtype), L=1.01, n=n, method="chebyshev-gap")

    def test_what_it_refuses(self):
        for method in ("lbfgs", "cg", "growing-passes", "nesterov-restart"):
            with self.assertRaisesRegex(ValueError, "tunes itself"):
                ls.unroll(lambda x: x, TARGET, L=1, n=5, method=method)
        for gradient, cause in ((lambda x: x.clip(0, 1, out=x), "read-only"), (lambda x: x[:1], "shape")):
            with self.assertRaisesRegex(ValueError, cause):
                ls.unroll(gradient, TARGET, L=1, n=5)
