"""Penalties and boxes, from the command line."""

import json

import numpy as np
from sklearn.linear_model import Lasso

from harness import ROOT, Case, needs_data, read_csv


class Fits(Case):
    @needs_data
    def test_optima_match_another_solver(self):
        for row in read_csv(ROOT / "tests/reference/adaptive.csv"):
            problem = self.json("run --n 0", *self.reference_problem(row))["problem"]
            self.assertAlmostEqual(problem["fstar"], float(row["fstar"]), delta=1e-9, msg=row)

    def test_lasso_weights_are_those_of_scikit_learn(self):
        random = np.random.default_rng(2)
        for rows, density, flags in ((60, 1, ""), (15, 1, ""), (200, 0.1, "--lower 0")):
            a = random.normal(size=(rows, 20)) * (random.random((rows, 20)) < density)
            b = a[:, :4] @ [3, -2, 1, 0.5] + 5 + random.normal(size=rows)
            np.savetxt(self.dir / "d.csv", np.column_stack([a, b]), delimiter=",")
            report = self.json(
                "run --func quadratic --l1 0.05 --intercept --tol 1e-11 --data d.csv --weights w.csv", flags
            )
            theirs = Lasso(0.05, tol=1e-14, max_iter=10**6, positive=bool(flags)).fit(a, b)
            ours = np.array([float(row["weight"]) for row in read_csv(self.dir / "w.csv")])
            np.testing.assert_allclose(ours, [*theirs.coef_, theirs.intercept_], atol=1e-8)
            np.testing.assert_array_equal(ours[:-1] == 0, theirs.coef_ == 0)
            self.assertEqual(report["results"][0]["nonzeros"], np.count_nonzero(theirs.coef_))
            best = ((theirs.predict(a) - b) ** 2).mean() / 2 + 0.05 * abs(theirs.coef_).sum()
            self.close(report["problem"]["fstar"], best, 1e-11)

    def test_a_box_on_a_test_function(self):
        report = self.json("run --func quadratic --dim 1 --lower 0.25 --upper 0.5 --l1 2 --trace t.csv --plot p.svg")
        self.assertEqual(report["problem"]["fstar"], 0.25**2 / 2 + 0.5)
        self.assertEqual([result["method"] for result in report["results"]], ["prox-f", "constant", "nesterov"])
        self.assertTrue(all(g["assumes"]["prox"] for result in report["results"] for g in result["guarantees"]))

    def test_a_half_line_does_not_stop_separable_classes(self):
        run = "run --func logistic --data - --n 0"
        self.assertIsNone(self.json(run, "--lower 0", stdin=b"1,1\n-1,0\n")["problem"]["fstar"])
        self.close(
            self.json(run, "--upper -1e-3", stdin=b"1,1\n-1,0\n")["problem"]["fstar"], np.logaddexp(0, 1e-3), 1e-12
        )

    def test_refusals(self):
        self.refused("run --func logistic --lower 1 --upper -1", "empty")
        self.refused("run --func logistic --l1 1 --method ogm", "optista")
        self.refused("verify --prox --schedule left --criterion gap", "no gap guarantee")


class Guarantees(Case):
    def test_only_proximal_ones_are_shown(self):
        (left,) = self.json("gen --prox --schedule left")["guarantees"]
        self.assertEqual((left["criterion"], left["assumes"]["prox"]), ("grad", True))
        for flags in ("", "--n 100", "--target 1e-3"):
            self.assertEqual(self.json("gen --prox", flags)["schedule"], "prox-f")
        block = self.json("gen --prox --kappa 100 --criterion dist")["guarantees"][0]
        self.assertEqual(block["assumes"], {"kappa": 100, "prox": True, "gradient_error": 0, "quadratic": False})
        self.assertLessEqual(block["factor"], 0.5)
        thrice = self.json("gen --prox --kappa 100 --criterion dist --repeat 3")["guarantees"][0]
        self.close(thrice["factor"], block["factor"] ** 3, 1e-14)

    def test_certificates_have_version_two_and_a_smooth_one_is_dropped(self):
        for flags in ("--n 4", "--method nesterov --n 4", "--method item --n 3 --kappa 9 --criterion dist"):
            upper = self.json("certify --prox --certificate p.json --witness w.json", flags)["upper"]
            self.assertEqual(json.loads(self.read("p.json"))["format_version"], 2)
            self.assertEqual(self.json("verify p.json")["factor"], upper)
        self.call("certify --n 4 --certificate smooth.json")
        self.assertEqual(self.json("run --func logistic --l1 0.1 --steps smooth.json")["results"][0]["guarantees"], [])
        self.write("p.json", json.dumps({**json.loads(self.read("smooth.json")), "prox": True, "format_version": 2}))
        self.assertEqual(self.json("verify p.json", status=1)["verdict"], "rejected")


class FromAFile(Case):
    """Two steps of 1 have the factor 1/8 with a prox, and 1/10 without."""

    def test_the_prox_of_a_file_is_kept(self):
        self.call("certify --schedule constant --n 2 --prox --certificate proof.json --witness witness.json")
        self.call("gen --schedule constant --n 2 --prox --output steps.json")
        for source in ("--steps proof.json", "--steps steps.json", "--steps witness.json", "--coefficients proof.json"):
            self.close(self.json("certify", source)["upper"], 1 / 8, 1e-6)
            self.close(self.json("certify --no-prox", source)["upper"], 1 / 10, 1e-6)
        self.close(self.json("rates --n 2 --steps proof.json")["rows"][-1]["factor"], 1 / 8, 1e-6)
        self.assertTrue(self.json("design --steps proof.json")["guarantees"][0]["assumes"]["prox"])
        self.assertTrue(self.json("gen --steps steps.json")["prox"])
        self.assertTrue(self.json("certify --steps proof.json --criterion grad")["assumes"]["prox"])

    def test_no_other_assumption_is_lost_in_silence(self):
        self.call("certify --n 2 --gradient-error 0.1 --kappa 9 --certificate proof.json")
        self.assertEqual(self.json("certify --steps proof.json")["assumes"]["gradient_error"], 0.1)
        self.assertIn("--kappa assumes it", self.call("certify --steps proof.json").stderr)
        self.assertEqual(self.json("certify --steps proof.json --criterion dist")["kappa"], 9)

    def test_every_row_of_rates_can_be_asked_for(self):
        table = "rates --criterion dist --kappa 10 --n 3 --prox"
        rows = self.json(table)["rows"]
        self.assertEqual(self.json(table, "--method", ",".join(row["method"] for row in rows))["rows"], rows)
