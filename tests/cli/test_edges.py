"""Edges of proofs, reports and files, each of which once gave a wrong answer."""

import json
import math
import os
import re
import struct
from unittest import mock

import numpy as np
from harness import Case
from scipy.optimize import lsq_linear

ARFF = "@relation r\n@attribute a numeric\n@attribute b numeric\n@attribute class {yes, no} % two\n@data\n"
FIT = "run --func logistic --positive yes --l2 0.1 --n 0 --data d.arff"


class Proofs(Case):
    def test_kappa_near_one_gives_bounds(self):
        with open("/proc/cpuinfo") as info:
            kernels = {"OPENBLAS_CORETYPE": "Haswell"} if " avx2" in info.read() else {}
        with mock.patch.dict(os.environ, kernels):
            found = self.json("certify --n 40 --kappa 1.001 --criterion dist --time-limit 4")
            self.assertLessEqual(found["lower"], found["upper"])
            self.assertEqual(len(self.json("design --n 33 --kappa 1.002 --criterion dist --time-limit 2")["steps"]), 33)

    def test_a_step_that_cannot_end_in_time_is_not_begun(self):
        found = self.json("certify --n 255 --prox --time-limit 0.5 --threads 1")
        self.assertEqual(found["status"], "time-limit")
        self.assertGreater(found["lower"], 0)

    def test_design_cut_short_is_as_good_as_a_constant_step(self):
        designed = self.json("design --n 8 --gradient-error 0.2 --time-limit 0.001")["guarantees"][0]["factor"]
        self.assertLessEqual(
            designed, 1.01 * self.json("certify --schedule constant --n 8 --gradient-error 0.2")["upper"]
        )

    def test_extreme_requests_make_no_false_claim(self):
        self.assertEqual(
            self.json("verify --schedule strong-dist --n 0 --kappa 10 --criterion grad")["verdict"], "accepted"
        )
        for guarantee in self.json("gen --schedule silver-strong --n 2 --kappa 1e308 --criterion grad")["guarantees"]:
            self.assertTrue(math.isfinite(guarantee["factor"]))

    def test_printed_factors_are_rounded_up(self):
        # 1/14, 1/30 and 1/126.
        self.assertRegex(
            self.call("rates --method constant --n 3,7,31 --format latex").stdout, r"0\.07143.*0\.03334.*0\.007937"
        )
        self.assertIn("0.1\n", self.call("rates --method constant --n 2").stdout)

    def test_the_legend_says_once_what_was_left_out(self):
        text = " ".join(self.call("certify --k 2 --explain").stdout.split())
        self.assertEqual(len(re.findall("too small to matter|Another", text)), 1)


class Runs(Case):
    def save(self, table):
        np.savetxt(self.dir / "d.csv", table, delimiter=",", fmt="%.17g")

    def test_a_race_follows_its_soonest_method(self):
        draw, sizes = np.random.default_rng(1), np.logspace(0, 3, 6)
        rows = (draw.normal(size=(200, 6)) + 1) * sizes
        self.save(np.c_[rows, np.sign(rows @ (draw.normal(size=6) / sizes) + draw.logistic(size=200))])
        race = self.json("run --func logistic --data d.csv --gap 1e-8 --weights w.csv")["results"]
        self.assertEqual([(one["method"], one["success"]) for one in race][::2], [("adaptive", False), ("lbfgs", True)])
        self.assertLessEqual(race[0]["n"], 100 * (race[2]["n"] + 1))
        self.assertLess(self.json("run --func logistic --data d.csv --k 0 --init w.csv")["results"][0]["gap"], 1.1e-8)

    def test_a_step_too_short_to_move_x_does_not_converge(self):
        for method in ("nesterov", "optista", "item"):
            self.call(
                f"run --func quadratic --dim 3 --l1 0.01 --L 1e20 --method {method} --tol 1e-8 --max-steps 999",
                status=1,
            )

    def test_fstar_beside_timestamps(self):
        draw = np.random.default_rng(0)
        rows = np.c_[np.round(1e4 * draw.random(50)), draw.normal(size=(50, 2))]
        b = rows @ [2e-4, 0.5, -1] + 0.1 * draw.normal(size=50)
        self.save(np.c_[rows + np.array([1.7e12, 0, 0]), b])
        truth = lsq_linear(rows - rows.mean(0), b - b.mean(), (0.1, 1), method="bvls", tol=1e-14).cost / 50
        found = self.json("run --func quadratic --data d.csv --intercept --lower 0.1 --upper 1 --n 1")
        self.close(found["problem"]["fstar"], truth, 1e-9)


class Files(Case):
    def fstar(self, first_row):
        self.write("d.arff", f"{ARFF}{first_row}\n2,1,no\n3,5,yes\n4,1,no\n")
        return self.json(FIT)["problem"]["fstar"]

    def test_arff_comments_are_comments(self):
        for row in ("1,2,yes % checked, twice {2}", "1,2,'yes'% it's fine", "1 2 yes % one, two"):
            self.assertEqual(self.fstar(row), self.fstar("1,2,yes"))

    def test_arff_weights_and_undeclared_values_are_refused(self):
        for row, word in (("1,2,yes {2}", "weight"), ("1,2,yes, {2}", "weight"), ("1,2,yse", "yse")):
            self.write("d.arff", f"{ARFF}{row}\n2,1,no\n")
            self.refused(FIT, word, "line 6")

    def test_a_name_with_backticks_comes_back(self):
        self.write("d.csv", "a,```b,y\n1,2,3\n2,1,5\n3,5,4\n4,3,9\n")
        self.call("run --func quadratic --data d.csv --gap 1e-12 --weights w.csv")
        self.assertLess(self.json("run --func quadratic --data d.csv --init w.csv --n 0")["results"][0]["gap"], 2e-12)

    def test_a_replaced_file_keeps_its_access_list(self):
        path, name = self.write("steps.json", "old"), "system.posix_acl_access"
        entries = [(1, 6, -1), (2, 6, 12345), (4, 0, -1), (16, 6, -1), (32, 0, -1)]  # Owner, user, group, mask, others.
        access = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
        try:
            os.setxattr(path, name, access)
        except OSError:
            self.skipTest("this file system has no access lists")
        self.call("gen --n 3 --output steps.json")
        self.assertEqual((json.loads(path.read_text())["n"], os.getxattr(path, name)), (3, access))


class PlainRows(Case):
    def test_runs_of_plain_lines_read_as_padded_ones_do(self):
        rows = [[i % 7 - 3, i / 8, 0 if i % 5 else -1e-3, 1, i % 11] for i in range(40000)]
        breaks = {3: "# a note\n", 20000: "\n", 20001: '"2",+1,0,1,3\n', 39000: "1,NA,1,1,1\n"}
        run = "run --func quadratic --method cg --n 9 --no-reference --drop-missing --label 2 --drop 4 --data"
        found = []
        for name, comma in (("plain.csv", ","), ("padded.csv", ", ")):
            text = "".join(breaks.get(i, "") + comma.join(map(str, row)) + "\n" for i, row in enumerate(rows))
            found.append(self.json(run, self.write(name, text), "--threads 2")["results"][0]["f"])
            self.refused([run, self.write(name, text + "1,2,3,4,1e999")], "line 40005", "not finite")
            self.refused([run, self.write(name, text + "1,2,3,4\n")], "line 40005", "4 fields")
        self.assertEqual(*found)
