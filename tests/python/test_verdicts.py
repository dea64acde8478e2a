"""The tally of verdicts on many kinds of problem, as a seeded property test."""

from collections import Counter

import numpy as np
import verdicts
from harness import SANITIZED, Case


class Tally(Case):
    def test_no_success_is_false_and_few_runs_give_up(self):
        found = verdicts.tally(verdicts.FAMILIES, [2] if SANITIZED else range(3), 300 if SANITIZED else 1500)
        self.assertEqual([run for run, outcome in found.items() if outcome == "false"], [])
        self.assertLessEqual(Counter(found.values())["gave up"], 0.04 * len(found))
        easy = {make.__name__ for make in verdicts.FIRST}
        unsolved = [run for run in found if run[0] in easy and run[2] == "no L" and found[run] != "right"]
        self.assertTrue(SANITIZED or not unsolved, unsolved)

    def test_no_narrow_valley_is_taken_for_a_floor(self):
        found = verdicts.tally([verdicts.timestamps], range(3, 9 if SANITIZED else 60), 400)
        self.assertEqual([run for run, outcome in found.items() if outcome == "false"], [])
        self.assertIn("right", found.values())

    def test_the_judge_can_fail(self):
        for make in verdicts.FAMILIES:
            problem = make(np.random.default_rng(0))
            self.assertFalse(problem.judge(problem.x0, np.float64), make.__name__)
