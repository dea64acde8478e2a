"""verify, certify and design."""

import json
import re
import subprocess


import numpy as np

from exact_checker import proves
from harness import ROOT, Case

MINE = "1.9 1.1 2.7 1.3 1.6"
OTHER_ASSUMPTIONS = [
    "--steps mine --prox",
    "--method nesterov --n 3 --prox",
    "--method item --n 3 --prox --kappa 5 --criterion dist",
]
WORST = 0.03399024  # From Clarabel, good to 1e-5.


class Verify(Case):
    def test_built_in_proofs_are_probabilistic_and_say_so(self):
        report = self.json("verify --schedule left --k 2")
        self.assertEqual(
            [report[key] for key in ("verdict", "evidence", "criterion")], ["accepted", "probabilistic", "grad"]
        )
        self.close(report["factor"], 2 / (6 + 32**0.5), 1e-14)

    def test_other_guarantees_point_to_certify(self):
        self.refused("verify --schedule constant", "certify")
        self.refused("verify --schedule silver-strong --kappa 10 --n 4", "certify")


class Certificates(Case):
    def setUp(self):
        super().setUp()
        self.write("mine", MINE)
        self.report = self.json("certify --steps mine --certificate proof.json --witness witness.json")
        self.proof = json.loads(self.read("proof.json"))

    def test_a_saved_proof_is_accepted_and_runs(self):
        self.assertEqual((self.report["status"], self.report["n"]), ("solved", 5))
        self.close(self.report["upper"], WORST, 1e-5)
        verdict = self.json("verify proof.json")
        self.assertEqual(
            [verdict[key] for key in ("verdict", "evidence", "factor")], ["accepted", "proof", self.report["upper"]]
        )
        (guarantee,) = self.json("run --func huber --steps proof.json")["results"][0]["guarantees"]
        self.assertEqual(guarantee["factor"], self.report["upper"])

    def test_nothing_in_the_file_is_trusted(self):
        first, *others = self.proof["multipliers"]
        for change in (
            {"factor": self.proof["factor"] * (1 - 1e-6), "verdict": "accepted"},
            {"steps": [1.9, 1.1, 2.71, 1.3, 1.6]},
            {"multipliers": [[*first[:2], first[2] + 0.01], *others]},
            {"multipliers": [first, *others, [0, 1, -1e-300]]},
        ):
            self.write("bad.json", json.dumps({**self.proof, **change}))
            self.assertEqual(self.json("verify bad.json", status=1)["verdict"], "rejected")
            self.assertIn("rejected", self.call("run --func huber --steps bad.json", status=1).stderr)

    def test_a_momentum_proof_must_be_for_the_method_it_names(self):
        self.call("certify --method ogm --n 3 --certificate ogm.json")
        self.assertEqual(self.json("verify ogm.json")["verdict"], "accepted")
        self.write("bad.json", self.read("ogm.json").replace('"ogm"', '"nesterov"'))
        self.assertEqual(self.json("verify bad.json", status=1)["verdict"], "rejected")

    def test_the_witness_is_a_run_on_a_smooth_convex_function(self):
        witness = json.loads(self.read("witness.json"))
        x, g, f = (np.array(witness[key]) for key in ("points", "gradients", "values"))
        np.testing.assert_allclose(x[1:], x[:-1] - np.array(self.proof["steps"])[:, None] * g[:-1], atol=1e-14)
        self.close(f[-1] / (x[0] @ x[0]), self.report["lower"], 1e-12)
        data = [*zip(x, g, f), (0 * x[0], 0 * x[0], 0)]
        for xi, gi, fi in data:
            for xj, gj, fj in data:
                self.assertGreaterEqual(fi - fj - gj @ (xi - xj) - (gi - gj) @ (gi - gj) / 2, -1e-15)

    def test_the_proof_holds_in_exact_arithmetic(self):
        cases = [f"--steps mine --criterion {name}" for name in ("gap", "grad", "grad-dist")]
        cases += [f"--steps mine --kappa 10 --criterion {name}" for name in ("gap", "grad", "dist", "gap-ratio")]
        for case in [*cases, "--method ogm --n 3 --kappa 7 --criterion grad-dist", *OTHER_ASSUMPTIONS]:
            lower = self.json("certify --certificate p.json", case)["lower"]
            proof = json.loads(self.read("p.json"))
            self.assertTrue(proves(proof), case)
            self.assertFalse(proves({**proof, "factor": lower * (1 - 1e-9)}), case)

    def test_files_of_the_first_format_still_open(self):
        seeds = ROOT / "tests/fuzz/seeds"
        for name in ("steps-proof.json", "momentum-proof.json"):
            self.assertEqual(self.json("verify", seeds / name)["verdict"], "accepted")
        for name in ("schedule.json", "schedule.csv"):
            self.close(self.json("gen --steps", seeds / name)["steps"][0], 2**0.5, 1e-15)


class Certify(Case):
    def test_csdp_agrees_on_the_exported_problem(self):
        self.write("mine", MINE)
        cases = [f"--steps mine --criterion {name}" for name in ("gap", "grad", "grad-dist")]
        cases += [f"--steps mine --kappa 10 --criterion {name}" for name in ("gap", "grad", "dist", "gap-ratio")]
        for case in (
            cases
            + OTHER_ASSUMPTIONS
            + ["--method nesterov --n 6", "--method ogm-g --n 4 --criterion grad", "--k 4", "--n 0"]
        ):
            upper = self.json("certify --export-sdpa p.dat-s", case)["upper"]
            log = subprocess.run(["csdp", "p.dat-s"], cwd=self.dir, capture_output=True, text=True).stdout
            self.close(float(re.search(r"Dual objective value: (\S+)", log)[1]), upper, 1e-5)

    def test_bounds_are_valid_when_time_runs_out(self):
        exact = self.json("gen --k 8")["guarantees"][0]["factor"]
        for status, report in (
            ("time-limit", self.json("certify --k 8 --time-limit 0.01")),
            ("interrupted", self.interrupted("certify --k 8", "inequalities")),
        ):
            self.assertEqual(report["status"], status)
            self.assertTrue(0 < report["lower"] <= exact * (1 + 1e-12) <= report["upper"])


class Design(Case):
    def test_its_output_feeds_run_and_certify(self):
        self.call("design --n 3 --criterion dist --kappa 10 --output d.json --certificate proof.json")
        design = json.loads(self.read("d.json"))
        factor = design["guarantees"][0]["factor"]
        self.assertEqual(design["schedule"], "designed")
        self.assertLessEqual(factor, 0.2374192 * (1 + 1e-5))
        self.assertIn("local", self.read("d.json"))
        self.assertEqual(design["best_built_in"]["schedule"], "strong-dist")
        self.close(self.json("certify --steps d.json --criterion dist --kappa 10")["upper"], factor, 1e-6)
        self.assertEqual(self.json("run --func quadratic --steps d.json")["results"][0]["n"], 3)
        for kappa, criteria in ((5, ["dist"]), (11, [])):  # The proof covers no larger kappa.
            result = self.json("run --func quadratic --steps proof.json --kappa", kappa)["results"][0]
            self.assertEqual([guarantee["criterion"] for guarantee in result["guarantees"]], criteria)

    def test_ctrl_c_returns_the_best_so_far(self):
        design = self.interrupted("design --n 20 --max-step 4 --certificate proof.json", "best")
        self.assertLessEqual(max(design["steps"]), 4)
        self.assertEqual(self.json("verify proof.json")["factor"], design["guarantees"][0]["factor"])
