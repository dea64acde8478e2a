"""gen, list and rates."""

import decimal
import math
import subprocess
from decimal import Decimal

from harness import BINARY, Case, read_csv, strict_json


class Gen(Case):
    def test_the_default_is_the_papers_schedule_as_json(self):
        document = strict_json(self.call("gen --k 2").stdout)
        root = math.sqrt(2)
        self.assertEqual([document[key] for key in ("schedule", "k", "n", "safe_stops")], ["right", 2, 3, [1, 3]])
        self.close(document["r"], 6 + 4 * root, 1e-15)
        for step, expected in zip(document["steps"], [root, 1 + root, 1.5], strict=True):
            self.close(step, expected, 1e-15)
        (guarantee,) = document["guarantees"]
        self.assertEqual(guarantee["statement"], "f(x_N) - f* <= factor * L * |x_0 - x*|^2")
        self.close(guarantee["factor"], 1 / (12 + 8 * root), 1e-15)
        self.assertEqual(self.json("gen")["n"], 31)

    def test_formats_agree_and_follow_the_extension(self):
        document = self.json("gen --n 1000 --criterion grad --L 4.2")
        self.assertEqual((document["schedule"], document["guarantees"][0]["criterion"]), ("obs-g", "grad"))
        self.assertEqual(document["stepsizes"], [h / 4.2 for h in document["steps"]])
        self.assertEqual(self.call("gen --n 1000 --criterion grad --L 4.2 --output s.csv").stdout, "")
        rows = [(int(row["i"]), float(row["h"]), float(row["stepsize"])) for row in read_csv(self.dir / "s.csv")]
        self.assertEqual(rows, list(zip(range(1000), document["steps"], document["stepsizes"])))
        self.assertEqual(self.call("gen --k 1 --format text").stdout, "1.5\n")
        self.assertEqual(self.call("gen --k 1 --L 2 --format text").stdout, "h stepsize\n1.5 0.75\n")

    def test_every_output_reads_back_exactly(self):
        for length in ("--k 0", "--k 1", "--n 300", "--schedule constant --n 3"):
            steps = self.json("gen", length)["steps"]
            for flags in ("", "--L 3", "--digits 30"):
                for form in ("json", "csv", "text"):
                    text = self.call("gen", length, flags, "--format", form).stdout
                    if not steps and form != "json":
                        self.refused("gen --steps -", "no steps", stdin=text.encode())
                        continue
                    back = self.json("gen --steps -", stdin=text.encode())
                    self.assertEqual(back["guarantees"], [])
                    for read, written in zip(back["steps"], steps, strict=True):
                        self.close(read, written, 1e-14 if "digits" in flags else 0)

    def test_a_thousand_digits_are_correct(self):
        with decimal.localcontext(prec=1100):
            rho, r = 1 + Decimal(2).sqrt(), Decimal(1)
            for k in range(7):
                root = (r * (r + 8 * rho**k)).sqrt()
                alpha, r = 1 + (root - r) / 4, (r + 4 * rho**k + root) / 2
        with decimal.localcontext(prec=1000):
            self.assertEqual(self.json("gen --k 7 --digits 1000")["steps"][63], str(+alpha))

    def test_a_length_with_no_guarantee_names_the_nearest_that_have_one(self):
        stops = self.json("gen --schedule anytime --n 5000")["safe_stops"]
        nearest = f"{max(n for n in stops if n < 1000)} and {min(n for n in stops if n > 1000)}"
        for command in ("gen", "run --func huber"):
            self.assertIn(nearest, self.call(command, "--n 1000 --schedule anytime").stderr)

    def test_repeats_keep_only_contractions(self):
        once = self.json("gen --kappa 100 --criterion dist")
        thrice = self.json("gen --kappa 100 --criterion dist --repeat 3")
        self.assertEqual(thrice["steps"], once["steps"] * 3)
        (guarantee,) = thrice["guarantees"]
        self.close(guarantee["factor"], (100 / once["r"]) ** 3, 1e-14)

    def test_the_longest_level_is_streamed(self):
        with open("/dev/null", "wb") as sink:
            self.call("gen --k 24 --format text", memory=64, stdout=sink)

    def test_a_closed_pipe_is_quiet_and_a_full_disk_is_not(self):
        with subprocess.Popen([BINARY, "gen", "--k", "20"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            process.stdout.read(10)
            process.stdout.close()
            self.assertEqual(process.stderr.read(), b"")
        self.assertEqual(process.returncode, 0)
        with open("/dev/full", "wb") as full:
            self.refused("gen", "space", stdout=full)


class Flags(Case):
    def test_numbers_are_decimal(self):
        self.assertEqual(self.json("gen --n 010")["n"], 10)
        self.assertEqual(self.json("gen --n 1e3")["n"], 1000)
        for flags in (
            "--n -1",
            "--n 5x",
            "--n 2.5",
            "--n 0x10",
            "--L nan",
            "--L 0",
            "--L inf",
            "--k 25",
            "--digits 1001",
            "--repeat 0",
            "--target -1",
            "--kappa 0.5",
            "--n",
        ):
            self.refused("gen " + flags, flags.split()[0])

    def test_misspellings_get_the_nearest_name(self):
        self.refused("gne", "gen")
        self.refused("gen --shedule left", "--schedule")
        self.refused("gen --criterion gard", "grad")
        self.refused("run --func hubert", "huber")
        self.refused("run --func huber --method nestrov", "nesterov")

    def test_flags_that_would_be_ignored_are_refused(self):
        self.refused("run", "--func")
        self.refused("run --func huber --kappa 10", "--kappa")
        self.refused("run --func huber --standardize", "--data")
        self.refused("run --func huber --max-steps 5", "--tol")
        self.refused("gen --k 3 --k 4", "--k")
        self.refused("run --func huber --n 10 --method obs-f,silver", "silver", "7", "15")

    def test_the_version_names_the_instruction_set(self):
        self.assertRegex(self.call("--version").stdout, r"^longsteps \d+\.\d+\.\d+ .*\w")


class Tables(Case):
    def test_rates_reproduce_table_one(self):
        table = {
            "right": [0.125, 0.0429, 0.0164, 0.00654, 0.00266],
            "silver-published": [0.182, 0.0798, 0.0344, 0.0145, 0.00606],
            "branch-and-bound": [0.125, 0.0429, 0.0163, 0.00659, 0.00272],
        }
        rows = self.json("rates")["rows"]
        for method, printed in table.items():
            self.assertEqual([float(f"{row['factor']:.3g}") for row in rows if row["method"] == method], printed)
        self.assertRegex(self.call("rates").stdout, r"branch-and-bound +published")

    def test_rates_claim_nothing_at_a_length_that_is_lacking(self):
        rows = self.json("rates --n 10 --method right,constant")["rows"]
        self.assertEqual({row["method"]: row["factor"] for row in rows if row["factor"]}, {"constant": 1 / 42})

    def test_everything_listed_runs(self):
        self.call("list --output list.csv")
        names = [row["name"] for row in read_csv(self.dir / "list.csv")]
        self.assertEqual(len(names), 38)
        for name in names:
            (result,) = self.json("run --func quadratic --k 3 --method", name)["results"]
            self.assertEqual((result["method"], result["status"]), (name, "completed"))
