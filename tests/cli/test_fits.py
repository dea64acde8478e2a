"""With no length, `run --data` solves the problem, and an unfinished result replaces no file."""

import numpy as np
from harness import DATA, Case, needs_data, read_csv
from sklearn.linear_model import Lasso, LogisticRegression, Ridge

RANDOM = np.random.default_rng(3)
UNITS = np.array([1e-4, 1, 1e5])
A = (RANDOM.normal(size=(80, 3)) + [0, 2000, 5]) * UNITS
Y = (A / UNITS) @ [1, -2, 0.02] + RANDOM.normal(size=80)


class Fits(Case):
    def fit(self, flags, rows=A, targets=Y):
        np.savetxt(self.dir / "d.csv", np.c_[rows, targets], delimiter=",")
        self.call("run --data d.csv --weights w.csv", flags)
        return np.array([float(row["weight"]) for row in read_csv(self.dir / "w.csv")])

    def test_the_units_of_the_columns_do_not_matter(self):
        model = Ridge(80 * 1e-9, solver="svd").fit(A, Y)
        for method in ("", "--method lbfgs", "--method bb", "--method nesterov-restart", "--schedule right"):
            found = self.fit(f"--func quadratic --l2 1e-9 --intercept {method}")
            np.testing.assert_allclose(found, [*model.coef_, model.intercept_], rtol=1e-6, err_msg=method)

    def test_the_recipe_for_the_lasso_is_true(self):
        model = Lasso(0.1, tol=1e-14, max_iter=10**5).fit(A, Y)
        found = self.fit("--func quadratic --l1 0.1 --intercept")
        np.testing.assert_allclose(found, [*model.coef_, model.intercept_], rtol=1e-6)

    def test_a_standardised_logistic_fit_is_that_of_scikit_learn(self):
        labels = np.sign(Y - np.median(Y))
        model = LogisticRegression(C=1 / 0.8, tol=1e-12).fit((A - A.mean(0)) / A.std(0), labels)
        found = self.fit("--func logistic --l2 0.01 --standardize --intercept", targets=labels)
        np.testing.assert_allclose(found[:3] * A.std(0), model.coef_[0], rtol=1e-5)

    def test_bounds_hold_exactly_for_the_saved_weights(self):
        for length in ("", "--n 50"):
            found = self.fit(f"--func quadratic --standardize --intercept --lower=-0.3 --upper 0.7 {length}")
            self.assertTrue(-0.3 <= found[1] < -0.2999999 and found[0] <= 0.7, found)

    def test_unfinished_weights_are_saved_beside_the_old_ones(self):
        self.fit("--func quadratic")
        before = self.read("w.csv")
        for name in ("w.unfinished.csv", "w.unfinished-2.csv"):
            done = self.call("run --func huber --data d.csv --weights w.csv --max-steps 3", status=1)
            self.assertIn(name, done.stderr)
            self.assertEqual(len(read_csv(self.dir / name)), 3)
        self.assertEqual(self.read("w.csv"), before)

    def test_first_index_settles_a_shifted_test_file(self):
        self.write("train", "1 1:1\n-1 2:1\n")
        self.write("test", "1 0:1\n-1 1:1\n")
        run = "run --func logistic --l2 0.1 --data train --test test"
        self.refused(run, "--first-index 1,0")
        self.assertEqual(self.json(run, "--first-index 1,0")["results"][0]["test_accuracy"], 1)

    @needs_data
    def test_public_data_sets(self):
        for row in read_csv(DATA / "expected.csv"):
            (result,) = self.json("run --no-reference --data", DATA / row["file"], row["flags"])["results"]
            self.close(result["f"], float(row["fstar"]), 1e-9)


class CutShort(Case):
    def test_ctrl_c_in_rates_keeps_the_finished_table(self):
        self.write("steps", "\n".join(map(str, RANDOM.uniform(1, 2.5, 250))))
        self.write("t.json", "finished")
        table = self.interrupted("rates --steps steps --output t.json", "inequalities")
        self.assertEqual(self.read("t.json"), "finished")
        self.assertFalse([row for row in table["rows"] if row["method"] == "custom" and row["factor"]])

    def test_certify_on_quadratics_keeps_its_time_limit(self):
        found = self.json("certify --quadratic --n 20000 --time-limit 0.01")
        self.assertEqual((found["status"], found["upper"]), ("time-limit", None))
