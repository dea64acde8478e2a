"""run and bench: results, a wrong L, and nothing lost."""

import math
import os
import re

import numpy as np

from harness import DATA, SAMPLES, SANITIZED, Case, needs_data, read_csv, strict_json

PLAIN = SAMPLES / "no-header.csv"


class Results(Case):
    def test_the_default_meets_the_theorem_with_equality(self):
        for problem in ("--func huber", "--func quadratic --dim 1", "--func huber --dim 50"):
            for criterion in ("gap", "grad", "grad-dist"):
                results = self.json("run --k 10", problem, "--criterion", criterion)["results"]
                self.assertEqual([result["method"] for result in results[1:]], ["constant", "nesterov"])
                self.assertEqual(len({result["n"] for result in results}), 1)
                guarantee = results[0]["guarantees"][0]
                self.assertEqual(guarantee["criterion"], criterion)
                self.close(guarantee["measured"], guarantee["bound"], 1e-9)

    def test_a_run_is_the_loop_that_numpy_would_do(self):
        table = np.loadtxt(PLAIN, delimiter=",")
        a, b = table[:, :2], 2 * table[:, 2] - 1
        report = self.json("run --func logistic --l2 0.01 --k 4 --trace t.csv --weights w.csv --data", PLAIN)
        w, values = np.zeros(2), []
        for h in self.json("gen --k 4")["steps"] + [0]:
            values.append(np.logaddexp(0, -b * (a @ w)).mean() + 0.005 * w @ w)
            w = w - h / report["problem"]["L"] * (a.T @ (-b / (1 + np.exp(b * (a @ w)))) / 6 + 0.01 * w)
        trace = [float(row["f"]) for row in read_csv(self.dir / "t.csv") if row["method"] == "right"]
        np.testing.assert_allclose(trace, values, rtol=1e-12)
        np.testing.assert_allclose([float(row["weight"]) for row in read_csv(self.dir / "w.csv")], w, rtol=1e-12)
        self.assertEqual(report["results"][0]["f"], trace[-1])
        self.close(report["problem"]["kappa"], report["problem"]["L"] / 0.01, 1e-15)

    def test_threads_change_nothing(self):
        reports = [self.json("run --func logistic --rows 9000 --dim 70 --k 3 --threads", t) for t in (1, 3)]
        for result in reports[0]["results"] + reports[1]["results"]:
            del result["seconds"]
        self.assertEqual(reports[0], reports[1])

    def test_no_minimiser_means_no_gap(self):
        for flags, reason in (("", "--l2"), ("--l2 1 --no-reference", "--no-reference")):
            report = self.json("run --func logistic --data -", flags, stdin=b"1,1\n-1,0\n")
            self.assertIsNone(report["problem"]["fstar"])
            self.assertIn(reason, report["problem"]["fstar_reason"])
            self.assertIsNone(report["results"][0]["gap"])

    def test_a_tolerance_is_reached_or_reported(self):
        flags = "run --func quadratic --kappa 100 --tol 1e-8 --method left,constant,nesterov-restart,ogm,ogm-g"
        for result in self.json(flags)["results"]:
            self.assertEqual(result["status"], "converged")
            self.assertLessEqual(result["grad_norm"], 1e-8)
        first = self.json(flags, "--max-steps 100", status=1)["results"][0]
        self.assertEqual((first["status"], first["n"]), ("max-steps", 63))

    def test_the_rounding_floor_is_marked(self):
        results = self.json("run --func logistic --l2 0.1 --n 300")["results"]
        sides = [side for result in results for side in result["guarantees"]]
        self.assertEqual([side["rounding_floor"] for side in sides], [s["measured"] > s["bound"] for s in sides])
        self.assertTrue(any(side["rounding_floor"] for side in sides))
        self.assertIn("rounding floor", self.call("run --func logistic --l2 0.1 --n 300").stdout)

    def test_a_stated_guarantee_is_not_trusted(self):
        self.write("s.json", self.call("gen --k 3").stdout)
        self.assertEqual(self.json("run --func huber --steps s.json")["results"][0]["guarantees"], [])


class WrongL(Case):
    def test_divergence_is_a_verdict(self):
        report = self.json("run --func quadratic --steps -", stdin=b"1e100\n" * 9, status=1)
        self.assertEqual((report["results"][0]["status"], report["results"][0]["f"]), ("diverged", None))

    def test_a_disproved_L_voids_every_guarantee(self):
        results = self.json("run --func quadratic --L 0.99 --k 4", status=1)["results"]
        self.assertEqual([result["guarantees"] for result in results], [[], [], []])
        self.assertNotIn(
            "guarantee", self.call("run --func quadratic --L 0.99 --k 4 --plot - --output r", status=1).stdout
        )

    @needs_data
    def test_one_percent_low_is_caught_on_the_wine_data(self):
        L = 22513.2994903132
        flags = ("run --func quadratic --l2 1e-3 --k 10 --data", DATA / "winequality-white.csv", "--L", 0.99 * L)
        first = self.json(*flags, status=1)["results"][0]
        self.assertEqual(first["status"], "L-too-small")
        self.assertTrue(0.99 * L < first["curvature"] <= L * (1 + 1e-9))
        self.assertIn("leave out --L", self.call(*flags, status=1).stderr)

    @needs_data
    def test_the_exact_constant_raises_no_alarm(self):
        for row in read_csv(DATA / "expected.csv"):
            report = self.json(
                "run --no-reference --method right,left,nesterov --data",
                DATA / row["file"],
                row["flags"],
                "--L",
                float(row["L"]),
                "--k",
                8 if SANITIZED else 12,
            )
            self.assertEqual({result["status"] for result in report["results"]}, {"completed"})


class NothingLost(Case):
    def test_ctrl_c_saves_the_last_safe_stop(self):
        (result,) = self.interrupted("run --func huber --dim 100000 --eta 1e-12 --k 24 --weights w.csv", "right")[
            "results"
        ]
        self.assertEqual(result["status"], "interrupted")
        k = math.log2(result["n"] + 1)
        self.assertTrue(k.is_integer() and k > 0)
        # Every gradient so far was eta, so the point has moved by eta times the sum of the steps.
        moved = 1e5**-0.5 - float(read_csv(self.dir / "w.csv")[0]["weight"])
        self.close(moved, 1e-12 * sum(self.json("gen --schedule silver --k", int(k))["steps"]), 1e-4)

    def test_a_failed_run_replaces_no_file(self):
        names = ["out.json", "t.csv", "w.csv", "p.svg"]
        for name in names:
            self.write(name, "precious")
        outputs = "--output out.json --trace t.csv --weights w.csv --plot p.svg"
        self.refused("run --func logistic --data absent.csv " + outputs, "absent.csv")
        self.call("run --func quadratic --L 0.5", outputs, status=1)
        self.assertEqual([self.read(name) for name in names], ["precious"] * 4)
        self.assertCountEqual(os.listdir(self.dir), names)

    def test_bad_outputs_are_reported_before_the_work(self):
        endless = "run --func quadratic --dim 1e6 --k 24 "
        self.refused(endless + "--weights no/such/w.csv", "--weights", "no/such/w.csv")
        self.refused(endless + "--output .", "--output")
        self.refused(endless + "--trace a.csv --weights ./a.csv", "same file")

    def test_an_output_may_not_be_the_input(self):
        self.write("d.csv", "1,2\n")
        os.symlink("d.csv", self.dir / "soft")
        os.link(self.dir / "d.csv", self.dir / "hard")
        for name in ("d.csv", "soft", "hard"):
            self.refused("run --func quadratic --data d.csv --weights " + name, "overwrite")
        self.assertEqual(self.read("d.csv"), "1,2\n")


class Bench(Case):
    def test_json_is_that_of_google_benchmark(self):
        document = strict_json(self.call("bench --filter ^speed/huber/1000/ --format json").stdout)
        self.assertIn("num_cpus", document["context"])
        timed = {row["run_name"].split("/")[3] for row in document["benchmarks"] if row["real_time"] > 0}
        self.assertEqual(timed, {"right", "constant", "nesterov"})

    def test_json_has_true_cpu_times_and_no_empty_rows(self):
        flags = "bench --func quadratic --kappa 1e9 --gap 1e-12 --time-limit 2 --method constant,lbfgs --dim 3"
        document = strict_json(self.call(flags, "--format json").stdout)
        self.assertIn("not reached", document["context"]["accuracy/quadratic/3/constant"])
        rows = [row for row in document["benchmarks"] if row["run_type"] == "iteration"]
        self.assertEqual({row["name"].split("/")[0] for row in rows}, {"speed", "accuracy"})
        self.assertTrue(all(row["real_time"] > 0 and row["cpu_time"] > 0 for row in rows))
        # Both times are for one of `iterations`, so a repetition's CPU time is not counted as a step's.
        self.assertTrue(all(row["iterations"] >= 255 for row in rows if "speed/quadratic/3/constant" in row["name"]))

    def test_where_time_runs_out_it_shows_the_gap_reached(self):
        flags = "bench --func quadratic --kappa 1e12 --gap 1e-300 --time-limit 0.3 --filter accuracy"
        self.assertRegex(
            self.call(flags).stdout, r"constant +L +> \d+ +\d[^\n]*\n(.*\n)+No method reached the goal, and \S+ came"
        )
        self.assertEqual(strict_json(self.call(flags, "--format json").stdout)["benchmarks"], [])
        self.refused("bench --func logistic --l2 0 --gap 1e-3 --no-reference --filter accuracy", "strong convexity")

    def test_the_verdict_is_that_of_the_table(self):
        text = self.call("bench --func logistic --rows 50 --dim 5 --filter accuracy --plot p.svg").stdout
        counts = {name: int(n) for name, n in re.findall(r"^([a-z-]+) +(?:L\S* +)?(\d+) ", text, re.M)}
        self.assertLessEqual(
            {"adaptive", "obs-f", "constant", "nesterov", "nesterov-restart", "bb", "lbfgs"}, set(counts)
        )
        self.assertIn(f"Fewest gradients: {min(counts, key=counts.get)}.", text)
        self.assertRegex(text, r"obs-f +L,N ")
        self.assertIn("seconds", self.read("p.svg"))

    def test_it_takes_a_users_file(self):
        table = self.call("bench --func logistic --l2 1e-3 --method right,nesterov --data", PLAIN).stdout
        self.assertRegex(table, r"logistic/6x2 +right +\d+")
        self.assertIn("gradients", table)
        self.assertLessEqual(max(map(len, table.splitlines())), 80)

    def test_a_filter_must_match(self):
        self.refused("bench --filter nothing", "--filter")
        self.refused("bench --filter (", "--filter")
