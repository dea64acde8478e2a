"""The methods that need no L, and runs to a gap."""

import math

from harness import ROOT, Case, needs_data, read_csv


class Accuracy(Case):
    @needs_data
    def test_gradient_counts_match_another_implementation(self):
        for method in ("adaptive", "bb", "lbfgs"):
            ratios = []
            for row in read_csv(ROOT / "tests/reference/adaptive.csv"):
                if row[method]:
                    report = self.json("run --gap 1e-8 --method", method, *self.reference_problem(row))
                    (result,) = report["results"]
                    self.assertLessEqual(result["f"], float(row["fstar"]) + 1.1e-8)
                    ratios.append(result["gradients"] / int(row[method]))
            self.assertLessEqual(max(ratios), 2, (method, ratios))
            self.assertLessEqual(math.prod(ratios) ** (1 / len(ratios)), 1.2, (method, ratios))

    def test_a_gap_alone_needs_no_L(self):
        for problem in ("--func logistic", "--func huber", "--func logistic --l1 0.01"):
            report = self.json("run --gap 1e-9", problem)
            self.assertEqual((report["results"][0]["method"], report["problem"]["L"]), ("adaptive", None))
            for result in report["results"]:
                self.assertEqual((result["status"], result["guarantees"]), ("converged", []))
                self.assertLessEqual(result["gap"], 1e-9)
        self.assertIn("--L is not used", self.call("run --func logistic --gap 1e-3 --L 5").stderr)

    def test_with_no_reference_strong_convexity_bounds_the_gap(self):
        run = "run --func logistic --gap 1e-7 --method adaptive,right"
        fstar = self.json(run, "--l2 0.01")["problem"]["fstar"]
        for result in self.json(run, "--l2 0.01 --no-reference")["results"]:
            self.assertLessEqual(result["grad_norm"] ** 2 / 0.02, 1e-7)
            self.assertLessEqual(result["f"], fstar + 1e-7)
        self.refused(run + " --l2 0 --no-reference", "strong convexity", "--tol")
        self.refused(run + " --tol 1", "not both")

    def test_a_repeated_pass_is_shown(self):
        run = "run --func quadratic --kappa 1e4 --tol 1e-6 --k 5 --method right,constant"
        self.assertEqual([result.get("pass_length") for result in self.json(run)["results"]], [31, None])
        self.assertRegex(self.call(run).stdout, r"pass of 31 steps(.|\n)*adaptive")

    def test_the_rounding_floor_ends_a_run(self):
        run = "run --func logistic --method adaptive,bb,lbfgs"
        for flags, status in (("--n 1000000", 0), ("--tol 1e-300", 1)):
            for result in self.json(run, flags, status=status)["results"]:
                self.assertEqual(result["status"], "stalled")
                self.assertLess(abs(result["gap"]), 1e-14)

    def test_unconverged_weights_get_a_warning(self):
        run = "run --func logistic --l2 1e-5 --weights w.csv"
        self.assertIn("far from converged", self.call(run).stderr)
        self.assertEqual(self.call(run, "--gap 1e-8").stderr, "")

    def test_messages_name_the_method_that_helps(self):
        self.assertIn("adaptive", self.call("run --func quadratic --L 0.5", status=1).stderr)
        self.refused("run --func logistic --l1 1 --method lbfgs", "bb")
        self.refused("certify --method adaptive --n 3", "adaptive")
