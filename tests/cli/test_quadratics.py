"""The class of quadratics, from the command."""

import json
import xml.dom.minidom

import numpy as np
from harness import DATA, ROOT, Case, read_csv


class Quadratics(Case):
    def test_a_saved_guarantee_says_what_it_is_for(self):
        self.call("gen --n 300 --quadratic --output s.json")
        self.call("certify --steps s.json --quadratic --certificate c.json --plot p.svg")
        for name in ("s.json", "c.json"):
            self.assertEqual(json.loads(self.read(name))["format_version"], 3)
            self.refused(["run --func huber --steps", name], "quadratics", "explode")
        self.assertTrue(self.json("verify c.json")["assumes"]["quadratic"])
        (held,) = self.json("run --func quadratic --kappa 1e9 --steps c.json")["results"][0]["guarantees"]
        self.assertLess(held["measured"], held["bound"])
        self.assertIn("curvature", xml.dom.minidom.parseString(self.read("p.svg")).toxml())

    def test_anything_else_is_refused(self):
        for line in (
            "run --func logistic --schedule chebyshev-gap",
            "run --func quadratic --lower 0 --method cg",
            "gen --quadratic --prox",
            "certify --quadratic --gradient-error 0.1",
            "rates --method chebyshev-gap --prox",
            "certify --schedule chebyshev-gap --gradient-error 0.1",
        ):
            self.refused(line, "quadratic")

    def test_a_name_means_the_same_class_to_every_command(self):
        factor = 1 / (2 * 11**2)
        self.close(self.json("rates --method chebyshev-gap --n 5")["rows"][0]["factor"], factor, 1e-12)
        self.close(self.json("certify --schedule chebyshev-gap --n 5")["upper"], factor, 1e-9)
        self.close(self.json("verify --schedule chebyshev-gap --n 5")["factor"], factor, 1e-9)
        self.assertIn("quadratic", self.call("rates --method chebyshev-gap,ogm --n 5").stdout)

    def test_digits_are_those_of_the_formula(self):
        # 1 / sin^2(pi / 5) = 2 + 2 / sqrt 5.
        steps = self.call("gen --schedule chebyshev-gap --n 2 --digits 30 --format text").stdout.split()
        self.assertEqual(steps[0], "2.89442719099991587856366946749")

    def test_a_sorted_list_is_found_out_and_reordered(self):
        steps = np.sort(1 / np.sin(np.arange(1, 41) * np.pi / 81) ** 2)
        np.savetxt(self.dir / "sorted.txt", steps)
        done = self.call("certify --quadratic --steps sorted.txt --reorder stable.txt")
        self.assertIn("--reorder", done.stderr)
        np.testing.assert_array_equal(np.sort(np.loadtxt(self.dir / "stable.txt")), steps)
        again = self.json("certify --quadratic --steps stable.txt")
        self.assertLess(again["rounding"], 500)
        self.close(again["upper"], 0.5 / 81**2, 1e-9)

    def test_growing_passes_and_cg_need_no_more_than_the_reference(self):
        for row in read_csv(ROOT / "tests/reference/growing_passes.csv"):
            if row["file"] and not DATA.is_dir():
                continue
            flags = self.reference_problem(row)
            methods = "growing-passes,cg" if row["cg"] else "growing-passes"
            results = self.json("run --gap 1e-8 --method", methods, *flags)["results"]
            for result, column in zip(results, ("passes", "cg")):
                self.assertLessEqual(result["gradients"], 1.2 * int(row[column]) + 1, (row, result))

    def test_the_usual_rows(self):
        self.assertEqual(self.json("run --func quadratic --gap 1e-8")["results"][-1]["method"], "cg")
        self.assertEqual(self.json("run --func logistic --tol 1e-6")["results"][0]["method"], "growing-passes")
        self.assertIn("chebyshev-gap", self.call("rates --quadratic").stdout)
