"""Other people's loops, each run against the real library. scripts/check-python installs them."""

import io
import json
import os
import subprocess
import sys

import longsteps as ls
import numpy as np
import pyproximal
import torch
from harness import PATIENCE, ROOT, Case, recipe
from longsteps.torch import LongStepsLR


class Recipes(Case):
    def catches(self, word, right, wrong):
        self.assertIn(right, recipe(word))
        printed = self.python(recipe(word)).stdout
        self.assertIn("AssertionError", self.python(recipe(word).replace(right, wrong), status=1).stderr)
        return printed

    def test_pytorch(self):
        self.catches("LongStepsLR", "LongStepsLR(optimizer, s)", "LongStepsLR(optimizer, s); scheduler.step()")

    def test_the_worked_example_prints_what_the_manual_says(self):
        self.assertIn(f"`{self.python(recipe('columns')).stdout.strip()}`", (ROOT / "docs/python.md").read_text())

    def test_a_weight_is_learnt_through_unroll(self):
        self.catches("log_weight", "-= slope(log_weight)", "-= 0 * slope(log_weight)")

    def test_a_jitted_solver_takes_the_polynomial(self):
        self.catches("linalg.cg", "L=201", "L=20")

    def test_a_modules_parameters(self):
        self.catches("functional_call", "model.load_state_dict(result.x)", "")

    def test_optax(self):
        self.catches("optax.sgd", "s.learning_rate(L)", "lambda i: s.learning_rate(L)(i + 1)")

    def test_deepinv(self):
        printed = self.catches("deepinv", "list(s.steps / L)", "list(s.steps[[*range(1, n), 0]] / L)")
        self.assertIn(printed.strip(), (ROOT / "docs/python-loops.md").read_text())

    def test_two_processes_reach_the_answer_of_one(self):
        # They meet through a file, and talk over loopback.
        code = recipe("all_reduce").replace(
            '"gloo"', '"gloo", init_method=os.environ["MEET"], rank=int(sys.argv[1]), world_size=int(sys.argv[2])'
        )
        answers = []
        for size in (1, 2):
            env = {**os.environ, "MEET": (self.dir / f"meet{size}").as_uri(), "GLOO_SOCKET_IFNAME": "lo"}
            processes = [
                subprocess.Popen(
                    [sys.executable, "-c", "import os, sys\n" + code, str(rank), str(size)],
                    env=env,
                    stdout=subprocess.PIPE,
                    text=True,
                )
                for rank in range(size)
            ]
            outputs = [process.communicate(timeout=PATIENCE)[0] for process in processes]
            self.assertEqual([process.returncode for process in processes], [0] * size)
            answers.append(json.loads(outputs[0].splitlines()[-1]))
        torch.manual_seed(0)
        a, b = torch.randn(200, 10, dtype=torch.float64), torch.randn(200, dtype=torch.float64)
        np.testing.assert_allclose(answers[1], answers[0], rtol=1e-9)
        np.testing.assert_allclose(answers[1], np.linalg.lstsq(a.numpy(), b.numpy(), rcond=None)[0], atol=1e-3)


class Scheduler(Case):
    def test_a_run_resumes_from_its_state_dict(self):
        def fresh():
            optimizer = torch.optim.SGD([torch.ones(1, requires_grad=True)], lr=0.25)
            return optimizer, LongStepsLR(optimizer, ls.schedule(n=20))

        def rates(optimizer, scheduler, count):
            for _ in range(count):
                yield optimizer.param_groups[0]["lr"]
                optimizer.step()
                scheduler.step()

        first, saved = fresh(), io.BytesIO()
        used = list(rates(*first, 7))
        torch.save(first[1].state_dict(), saved)
        second = fresh()
        second[1].load_state_dict(torch.load(io.BytesIO(saved.getvalue()), weights_only=True))
        self.assertEqual(used + list(rates(*second, 13)), [0.25 * h for h in ls.schedule(n=20)])

    def test_the_states_of_earlier_releases_open(self):
        for release in ("1.1", "1.2"):
            optimizer = torch.optim.SGD([torch.ones(1, requires_grad=True)], lr=7)
            state = json.loads((ROOT / "tests/released" / release / "scheduler.json").read_text())
            LongStepsLR(optimizer, [9.0]).load_state_dict(state)  # It took two of the steps 1 to 4, times 0.5.
            self.assertEqual(optimizer.param_groups[0]["lr"], 1.5)

    def test_momentum_is_refused(self):
        with self.assertRaisesRegex(ValueError, "momentum"):
            LongStepsLR(torch.optim.SGD([torch.ones(1, requires_grad=True)], lr=1, momentum=0.9), [1.5])


class Pyproximal(Case):
    def test_its_operators_give_the_known_minimisers(self):
        centre = np.array([3.0, -0.5, -4.0])
        for prox, best, term in (
            (pyproximal.L1(sigma=1.0), [2, 0, -3], 5),
            (pyproximal.Box(0, 2), [2, 0, 0], 0),
            (pyproximal.EuclideanBall(0, 1), centre / np.linalg.norm(centre), 0),
        ):
            for options in ({}, {"L": 2, "n": 100}):
                result = ls.minimize(
                    lambda x: (np.sum((x - centre) ** 2) / 2, x - centre),
                    np.full(3, 9.0),
                    jac=True,
                    prox=prox,
                    **options,
                )
                np.testing.assert_allclose(result.x, best, atol=1e-7)
                self.close(result.fun, np.sum((centre - best) ** 2) / 2 + term, 1e-7)


class Protocols(Case):
    def test_indicators_inside_other_terms_add_nothing(self):
        target = np.array([2.0, -1, 3, 0.5])
        stack = pyproximal.VStack([pyproximal.Box(0, 1), pyproximal.L1(sigma=1.0)], nn=[2, 2])
        tilted_ball = pyproximal.EuclideanBall(0, 0.1) + np.ones(4)
        for term, value in ((stack, lambda x: abs(x[2:]).sum()), (tilted_ball, np.sum)):
            result = ls.minimize(
                lambda x: np.sum((x - target) ** 2) / 2, np.zeros(4), jac=lambda x: x - target, prox=term
            )
            best = term.prox(target, 1)
            self.assertTrue(result.success, result)
            self.close(result.fun, np.sum((best - target) ** 2) / 2 + value(best), 1e-9)

    def test_sequential_lr_resumes_anywhere(self):
        def build():
            optimizer = torch.optim.SGD([torch.ones(1, requires_grad=True)], lr=0.5)
            parts = [
                torch.optim.lr_scheduler.LinearLR(optimizer, 0.1, total_iters=5),
                LongStepsLR(optimizer, ls.schedule(n=7)),
            ]
            return optimizer, torch.optim.lr_scheduler.SequentialLR(optimizer, parts, milestones=[5])

        for save_at in range(12):
            both, rates = build(), []
            for step in range(12):
                if step == save_at:
                    saved, both = [part.state_dict() for part in both], build()
                    for part, state in zip(both, saved):
                        part.load_state_dict(state)
                rates.append(both[0].param_groups[0]["lr"])
                for part in both:
                    part.step()
            np.testing.assert_allclose(rates, 0.5 * np.r_[0.1 + 0.18 * np.arange(5), ls.schedule(n=7).steps])
