"""What release 1.0 wrote and offered. The files in tests/released came from it, and never change."""

import json
import re

from harness import ROOT, SAMPLES, Case, read_csv, strict_json

RELEASED = ROOT / "tests/released"
INTERFACE = json.loads((RELEASED / "interface.json").read_text())


def saved(name):
    return json.loads((RELEASED / name).read_text())


def key_paths(value, prefix=""):
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, prefix)}
    if isinstance(value, dict):
        return {path for key, item in value.items() for path in {prefix + key} | key_paths(item, f"{prefix}{key}.")}
    return set()


class Files(Case):
    def test_schedules_open_whole(self):
        names = ("schedule.json", "digits.json", "designed.json", "steps-proof.json")
        expected = {name: saved(name)["steps"] for name in names}
        expected["schedule.csv"] = [row["h"] for row in read_csv(RELEASED / "schedule.csv")]
        expected["schedule.txt"] = (RELEASED / "schedule.txt").read_text().split()
        for name, steps in expected.items():
            self.assertEqual(self.json("gen --steps", RELEASED / name)["steps"], list(map(float, steps)))

    def test_certificates_prove_their_factors(self):
        proofs = list(RELEASED.glob("*-proof.json"))
        self.assertEqual(len(proofs), 5)
        for path in proofs:
            report = self.json("verify", path)
            self.assertEqual((report["verdict"], report["factor"]), ("accepted", saved(path.name)["factor"]))

    def test_weights_give_the_value_that_they_were_saved_at(self):
        for name, flags, data in (
            ("table", "--func quadratic --standardize --intercept", RELEASED / "table.csv"),
            ("libsvm", "--func logistic --l2 1e-2", SAMPLES / "plain.svm"),
        ):
            report = self.json("run --n 0", flags, "--data", data, "--init", RELEASED / f"{name}-weights.csv")
            self.close(report["results"][0]["f"], saved(f"{name}-run.json")["results"][0]["f"], 1e-12)


class Interface(Case):
    def test_every_flag_remains(self):
        for command, flags in INTERFACE["flags"].items():
            offered = re.findall(r"^  (--[\w-]+)", self.call(command, "--help").stdout, re.M)
            self.assertEqual(set(flags.split()) - set(offered), set(), command)

    def test_keys_columns_and_exit_statuses_remain(self):
        for call, then in INTERFACE["calls"].items():
            output = self.call(call, "--format json", status=then["status"]).stdout
            self.assertEqual(set(then["keys"].split()) - key_paths(strict_json(output or "{}")), set(), call)
            table = self.call(call, "--format csv", status=then["status"]).stdout
            self.assertTrue(table.startswith(then.get("csv", "")), call)

    def test_named_schedules_keep_their_steps(self):
        for flags, (total, moment) in INTERFACE["step_moments"].items():
            steps = self.json("gen", flags)["steps"]
            self.close(sum(steps), total, 1e-13)
            self.close(sum(i * h for i, h in enumerate(steps)), moment, 1e-13)
