"""What the releases wrote. The files in tests/released came from them, and never change."""

import json

from harness import ROOT, SAMPLES, Case, read_csv

RELEASED = ROOT / "tests/released"
TOWNS = RELEASED / "1.2/towns.csv"


def saved(name):
    return json.loads((RELEASED / name).read_text())


class Files(Case):
    def test_schedules_open_whole(self):
        names = ("schedule.json", "digits.json", "designed.json", "steps-proof.json")
        names += ("1.1/prox-schedule.json", "1.1/strong-schedule.json", "1.1/prox-proof.json")
        names += ("1.2/quadratic-schedule.json", "1.2/quadratic-proof.json")
        expected = {name: saved(name)["steps"] for name in names}
        expected["schedule.csv"] = [row["h"] for row in read_csv(RELEASED / "schedule.csv")]
        expected["schedule.txt"] = (RELEASED / "schedule.txt").read_text().split()
        for name, steps in expected.items():
            self.assertEqual(
                json.loads(self.call("gen --steps", RELEASED / name).stdout)["steps"], list(map(float, steps))
            )

    def test_certificates_prove_their_factors(self):
        proofs = list(RELEASED.rglob("*-proof.json"))
        self.assertEqual(len(proofs), 12)
        for path in proofs:
            report = self.json("verify", path)
            self.assertEqual((report["verdict"], report["factor"]), ("accepted", saved(path)["factor"]))

    def test_weights_give_the_value_that_they_were_saved_at(self):
        for name, flags, data in (
            ("table", "--func quadratic --standardize --intercept", RELEASED / "table.csv"),
            ("libsvm", "--func logistic --l2 1e-2", SAMPLES / "plain.svm"),
            ("numbered", "--func quadratic", SAMPLES / "reported/savetxt-header.txt"),  # 1.0 did not read its names.
            ("1.2/towns", "--func quadratic --categorical town --standardize --intercept --l2 0.1", TOWNS),
        ):
            report = self.json("run --n 0", flags, "--data", data, "--init", RELEASED / f"{name}-weights.csv")
            self.close(report["results"][0]["f"], saved(f"{name}-run.json")["results"][0]["f"], 1e-12)

    def test_named_schedules_keep_their_steps(self):
        """A pickle holds only the name and the length."""
        for flags, (total, moment) in saved("step-moments.json").items():
            steps = json.loads(self.call("gen", flags).stdout)["steps"]
            self.close(sum(steps), total, 1e-13)
            self.close(sum(i * h for i, h in enumerate(steps)), moment, 1e-13)
