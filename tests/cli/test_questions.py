"""A researcher's own methods and questions."""

import json
import math
import shutil
import subprocess
import unittest

from exact_checker import proves
from harness import PATIENCE, Case

CRITERIA = ("gap", "grad", "grad-dist", "dist --kappa 10", "gap-ratio --kappa 10")


class OwnMethod(Case):
    def test_every_form_of_the_file_is_the_same_method(self):
        self.call("certify --schedule constant --n 3 --certificate p.json")
        for text in (
            "1\n1 1\n1 1 1\n",
            "# mine\r\n1,0,0\r\n1,1,0\r\n1,1,1",
            "1;;\n1;1;\n1;1;1",
            "[[1], [1, 1], [1, 1, 1]]",
            '{"coefficients": [[1, 0, 0], [1, 1, 0], [1, 1, 1]]}',
            self.read("p.json"),
        ):
            self.close(self.json("certify --coefficients -", stdin=text.encode())["upper"], 1 / 14, 1e-6)

    def test_certificates_go_round_and_a_changed_one_is_rejected(self):
        self.call("certify --method nesterov --n 4 --certificate n.json")
        for criterion in CRITERIA:
            ours = self.json("certify --coefficients n.json --certificate p.json --criterion", criterion)["upper"]
            self.close(ours, self.json("certify --method nesterov --n 4 --criterion", criterion)["upper"], 1e-6)
            self.assertEqual(self.json("verify p.json")["factor"], ours)
            proof = json.loads(self.read("p.json"))
            proof["coefficients"][-1][1] *= 0.9
            self.call("verify", self.write("p.json", json.dumps(proof)), status=1)

    def test_bad_files_get_a_clear_error(self):
        for text, part in (
            ("1\n1\n1 1 1", "row 2 has 1 number"),
            ("1 1\n1 1", "not known before"),
            ("", "no coeff"),
            ("0 0 0\n1 0 0\n1.5 1 0", "diagonal is zero"),
            ("1\n1 nan", "line 2"),
            ("[1, 2]", "--steps"),
            ("[1, [0], [1, 2]]", "array of arrays"),
            ("1\n,1", "line 2"),
            ("1,5\n1,5 1,2", "decimal points"),
            ("1\n#REF! 1", "line 2"),
        ):
            self.refused("certify --coefficients -", part, stdin=text.encode())
        self.refused("certify --coefficients - --n 3", "--n")


class InexactGradients(Case):
    def test_a_raised_error_is_rejected_by_both_checkers(self):
        for method in ("--k 2", "--method nesterov --n 3"):
            self.call("certify --gradient-error 0.05 --certificate p.json", method)
            proof = json.loads(self.read("p.json"))
            self.assertEqual(
                (proof["format_version"], self.json("verify p.json")["assumes"]["gradient_error"]), (2, 0.05)
            )
            self.assertTrue(proves(proof))
            proof["gradient_error"] = 0.0501
            self.call("verify", self.write("p.json", json.dumps(proof)), status=1)
            self.assertFalse(proves(proof))

    def test_designed_steps_beat_shortened_and_constant_ones(self):
        for error, to_beat in ((0.03, 0.01979), (0.1, 0.02588)):
            found = self.json("design --n 7 --certificate p.json --gradient-error", error)["guarantees"][0]
            self.assertLess(found["factor"], to_beat)
            self.assertEqual(
                (found["assumes"]["gradient_error"], self.json("verify p.json")["factor"]), (error, found["factor"])
            )


class Reading(Case):
    def test_every_step(self):
        prefixes = self.json("certify --schedule constant --n 5 --every-step --plot p.svg")["prefixes"]
        self.assertEqual([(prefix["n"], prefix["status"]) for prefix in prefixes], [(n, "solved") for n in range(1, 6)])
        for prefix in prefixes:
            self.close(prefix["upper"], 1 / (4 * prefix["n"] + 2), 1e-6)
        cut = self.json("certify --method nesterov --n 6 --every-step --prox")["prefixes"][3]
        self.close(cut["upper"], 0.05167329, 1e-5)  # PEPit's value for four steps of FISTA.
        late = self.json("certify --k 6 --every-step --time-limit 0")["prefixes"]
        self.assertEqual((len(late), late[5]["status"]), (63, "time-limit"))

    def test_the_explanation_of_one_step_is_the_proof_on_paper(self):
        explanation = self.json("certify --k 1 --explain")["explanation"]
        # Q(1, 0) has a weight of 0 there, which a bound that is good to 1e-8 fixes only to 1e-4.
        self.assertEqual(
            [(i, j, round(value, 3)) for i, j, value in explanation["multipliers"] if value > 1e-4],
            [(-1, 0, 0.5), (-1, 1, 0.5), (0, 1, 0.5)],
        )
        self.assertEqual(
            [(one["kind"], one["eta"]) for one in explanation["worst_functions"]],
            [("quadratic", None), ("huber", 0.25)],
        )

    def test_a_function_is_named_only_if_it_attains_the_bound(self):
        (worst,) = self.json("certify --schedule constant --n 4 --explain")["explanation"]["worst_functions"]
        self.close(worst["eta"], 1 / 9, 1e-9)
        self.assertEqual(
            self.json("certify --steps - --explain", stdin=b"1 4 1 1")["explanation"]["worst_functions"], []
        )

    def test_rates_take_your_steps_and_print_table_one_alone(self):
        rows = self.json("rates --steps - --method right", stdin=b"1 1 1 1")["rows"]
        (own,) = (row for row in rows if row["method"] == "custom" and row["factor"])
        self.assertEqual((own["n"], own["evidence"]), (4, "proof"))
        self.close(own["factor"], 1 / 18, 1e-6)
        self.assertEqual(len(self.json("rates --paper")["rows"]), 15)
        self.assertIn("loose", self.call("rates").stdout)


class Latex(Case):
    def test_bounds_are_rounded_outwards(self):
        row = self.call("certify --schedule constant --n 1 --format latex").stdout.split("midrule")[1].split("$")
        self.assertTrue(float(row[3]) <= 1 / 6 <= float(row[5]) and math.isclose(float(row[3]), 1 / 6, rel_tol=2e-6))
        self.refused("gen --format latex", "rates")

    @unittest.skipUnless(shutil.which("pdflatex"), "scripts/packages latex installs it")
    def test_it_compiles(self):
        data = self.write("a_$%&#{}~^\\input.csv", "\\x_1,y%\n1,2\n3,5\n")
        calls = (
            ["rates --n 1,1000 --steps", self.write("my_$teps", "1 2")],
            ["run --func quadratic --l1 1 --data", data],
            ["run --func huber"],
            ["certify --k 2 --prox --explain --every-step"],
        )
        for i, call in enumerate(calls):
            self.call(*call, f"--output {i}.tex")
        self.write(
            "all.tex",
            r"\documentclass{article}\usepackage{booktabs}\begin{document}"
            + "".join(rf"\input{{{i}}}\par" for i in range(len(calls)))
            + r"\end{document}",
        )
        done = subprocess.run(
            ["pdflatex", "-halt-on-error", "-no-shell-escape", "all.tex"],
            cwd=self.dir,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
        self.assertEqual(done.returncode, 0, done.stdout)
