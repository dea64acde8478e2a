"""The gradient mapping and the gap ratio with a prox. Reference values are PEPit's."""

import json
import re
import shutil
import subprocess

from harness import ROOT, SANITIZED, Case, read_csv


class Mapping(Case):
    def test_certify_gen_and_verify_agree_with_pepit(self):
        for row in read_csv(ROOT / "tests/reference/prox_mapping.csv")[:: 3 if SANITIZED else 1]:
            flags = "--prox --schedule {schedule} --n {n} --criterion {criterion}".format(**row)
            flags += f" --kappa {row['kappa']}" if row["kappa"] else ""
            worst, stated = self.json("certify --certificate c.json", flags), self.json("gen", flags)["guarantees"][0]
            self.assertEqual(worst["status"], "solved", row)
            self.close(worst["upper"], float(row["pepit"]), 1e-4)
            self.assertEqual(stated["criterion"], row["criterion"])
            self.assertEqual(stated["tight"], row["criterion"] != "grad-dist")
            self.assertLessEqual(worst["lower"], stated["factor"] * (1 + 1e-12))
            if stated["tight"]:
                self.close(stated["factor"], float(row["smooth"]), 1e-8)
            self.call("verify", flags)
            self.call("verify c.json")
            proof = json.loads(self.read("c.json"))
            for planted in (
                {"factor": 0.999 * proof["factor"]},
                {"prox_multipliers": proof["prox_multipliers"] + [[0, 1, 0.1]]},
            ):
                self.write("bad.json", json.dumps(proof | planted))
                self.call("verify bad.json", status=1)

    def test_the_exported_program_has_the_same_value(self):
        for flags in ("--criterion grad", "--criterion grad-dist --method fista", "--criterion gap-ratio --kappa 5"):
            upper = self.json("certify --prox --n 3 --export-sdpa p.dat", flags)["upper"]
            output = subprocess.run([shutil.which("csdp"), self.dir / "p.dat"], capture_output=True, text=True).stdout
            self.close(float(re.search(r"Primal objective value: (\S+)", output)[1]), upper, 1e-4)

    def test_long_schedules_verify(self):
        for flags in ("grad", "grad --kappa 1e4", "grad-dist", "grad-dist --kappa 1e4", "gap-ratio --kappa 1e4"):
            self.call("verify --prox --n 300 --criterion", flags)

    def test_run_measures_the_mapping_from_a_feasible_start_alone(self):
        run = "run --func quadratic --dim 1 --l1 1/10 --L 4 --n 1 --schedule left --method left"
        # One step of 3/2 takes 1 to 1 - 3/8 * 1.1, where the mapping is that point plus 0.1.
        (sides,) = self.json(run)["results"][0]["guarantees"]
        self.close(sides["measured"], (1.1 - 3 / 8 * 1.1) ** 2, 1e-12)
        self.close(sides["bound"], 0.5 * 4 * 0.6, 1e-12)
        self.assertEqual(self.json(run, "--upper 0.5")["results"][0]["guarantees"], [])

    def test_design_finds_no_worse_than_the_theorem(self):
        found = self.json("design --prox --criterion grad-dist --n 2")
        self.assertLess(found["guarantees"][0]["factor"], found["best_built_in"]["factor"])

    def test_other_spellings(self):
        self.assertEqual(self.json("gen --steps -", stdin=b"3/2, 2\n")["steps"], [1.5, 2])
        self.call("gen --schedule fastest-constant --kappa 3 --n 1 -o s.json")
        self.assertEqual(json.loads(self.read("s.json"))["steps"], [1.5])
