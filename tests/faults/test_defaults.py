"""Defaults that give a wrong result as a success. A warning, or a note in the manual, does not mend one."""

import pytest
from harness import BINARY, PATIENCE
import json
import re
import subprocess
from pathlib import Path

import longsteps as ls
import numpy as np

pytestmark = pytest.mark.filterwarnings("ignore")


def command(flags, text=""):
    return subprocess.run([BINARY, *flags.split()], input=text, capture_output=True, text=True, timeout=PATIENCE)


def refused(done, cause):
    """Whether the command failed. If it did, it must have named the cause."""
    if done.returncode != 0:
        said = "\n".join(line for line in done.stderr.splitlines() if not line.startswith("note:"))
        assert done.returncode in (1, 2) and re.search(cause, said, re.I), done.stderr
    return done.returncode != 0


def answer(call, cause):
    """What the call returns, or None if it raised or was no success. Then it must have named the cause."""
    try:
        found = call()
    except (ValueError, TypeError, RuntimeError) as error:
        assert re.search(cause, str(error), re.I), error
        return None
    if getattr(found, "success", True):
        return found
    assert re.search(cause, found.message, re.I), found.message
    return None


def table(name, header, rows, delimiter=","):
    Path(name).write_text("".join(delimiter.join(map(str, row)) + "\n" for row in [header.split(), *rows]))


def libsvm(name, A, b, first):
    pairs = lambda row: " ".join(f"{j}:{value}" for j, value in enumerate(row, first))
    Path(name).write_text("".join(f"{label} {pairs(row)}\n" for row, label in zip(A, b)))


def weights():
    return np.array([float(line.rsplit(",", 1)[1]) for line in Path("w.csv").read_text().splitlines()[1:]])


def with_ones(A):
    return np.column_stack([A, np.ones(len(A))])


def least_squares(A, b):
    return np.linalg.lstsq(A, b, rcond=None)[0]


def test_a_fit_with_no_length_saves_the_fitted_weights():
    rng = np.random.default_rng(0)
    A = np.column_stack([rng.uniform(20, 70, 200), rng.uniform(0, 3, 200)])
    b = A @ [0.5, -8] + 100 + rng.normal(size=200)
    table("d.csv", "age dose y", np.column_stack([A, b]))
    done = command("run --func quadratic --data d.csv --intercept --weights w.csv")
    assert done.returncode == 0, done.stderr
    assert weights() == pytest.approx(least_squares(with_ones(A), b), rel=1e-2)


def test_a_standardised_fit_with_no_length_saves_the_fitted_weights():
    # The large mean makes the first gap so large that an unfinished fit looks finished beside it.
    rng = np.random.default_rng(1)
    height = rng.normal(170, 10, 200)
    A = np.column_stack([height, height + rng.normal(0, 0.5, 200)])
    table("d.csv", "height span y", np.column_stack([A, A @ [3, -2] + 5000]))
    done = command("run --func quadratic --data d.csv --standardize --intercept --weights w.csv")
    assert done.returncode == 0, done.stderr
    assert weights() == pytest.approx([3, -2, 5000], rel=1e-2)


def test_nearly_equal_columns_are_solved_or_are_no_success():
    # The matrix has a condition number near 2e5, and the minimiser is (3, -2, 1), where f is 0.
    rng = np.random.default_rng(0)
    first = rng.normal(size=50)
    A = np.column_stack([first, first + 1e-5 * rng.normal(size=50), rng.normal(size=50)])
    b = A @ [3, -2, 1]
    misfit = lambda x: (np.sum((A @ x - b) ** 2) / 2, A.T @ (A @ x - b))
    if result := answer(lambda: ls.minimize(misfit, np.zeros(3), jac=True), "stall|flat|condition"):
        assert result.x == pytest.approx([3, -2, 1], abs=1e-2), result.message


def test_saved_weights_keep_their_upper_bound_under_standardize():
    x = np.random.default_rng(0).normal(0, 0.01, 100)
    table("d.csv", "x y", zip(x, 50 * x + 1))
    done = command("run --func quadratic --data d.csv --standardize --intercept --upper 1 --gap 1e-12 --weights w.csv")
    if not refused(done, "standardize"):
        assert weights()[0] == pytest.approx(1)  # The free slope is 50, so the bound binds.


def test_standardize_alone_does_not_shift_the_predictions():
    # With an intercept or with none, the fit is y = 2 x.
    x = 1.5 * np.arange(1, 21)
    table("d.csv", "x y", zip(x, 2 * x))
    done = command("run --func quadratic --data d.csv --standardize --gap 1e-14 --weights w.csv")
    if not refused(done, "intercept"):
        slope, *offset = weights()
        assert slope * x + sum(offset) == pytest.approx(2 * x, abs=1e-4)


def test_rows_of_data_that_begin_with_a_hash_are_not_lost():
    rows = [("red", 1, 2), ("#ff8800", 2.5, 9), ("blue", 3, 6), ("#00aa00", 4, 20), ("red", 5, 10), ("#ff8800", 7, 30)]
    table("d.csv", "colour x y", rows)
    done = command("run --func quadratic --data d.csv --drop colour --gap 1e-12 --weights w.csv")
    if not refused(done, "comment"):
        x, y = np.array([row[1:] for row in rows]).T
        assert weights() == pytest.approx([x @ y / (x @ x)], rel=1e-4)


def test_a_last_row_of_sums_is_not_fitted():
    rows = np.array([[4, 2, 12], [1, 2, 5], [7, 7, 17], [2, 1, 7], [3, 5, 8], [9, 3, 23]])
    table("d.csv", "staff tills sales", [*rows, rows.sum(axis=0)])
    done = command("run --func quadratic --data d.csv --intercept --gap 1e-12 --weights w.csv")
    if not refused(done, "sum|total"):
        assert weights() == pytest.approx(least_squares(with_ones(rows[:, :2]), rows[:, 2]), abs=1e-3)


def test_a_test_file_that_counts_from_zero_is_not_scored_on_shifted_columns():
    # The two files hold the same rows, which the fit separates. scikit-learn writes from 0, and LIBSVM from 1.
    A = np.random.default_rng(0).normal(size=(200, 4))
    b = np.sign(A @ [1, -1, 1, -1])
    libsvm("train.svm", A, b, 1)
    libsvm("test.svm", A, b, 0)
    done = command("run --func logistic --data train.svm --l2 1e-3 --gap 1e-8 --test test.svm --format json")
    if not refused(done, "ind(ex|ices)"):
        assert json.loads(done.stdout)["results"][0]["test_accuracy"] > 0.95


def test_a_category_in_another_case_is_not_scored_as_no_category():
    # y = x + 10 in the north and x + 20 in the south, in both files.
    rows = [("North", 1.5, 11.5), ("South", 2, 22), ("North", 7, 17), ("South", 4, 24), ("North", 5, 15)]
    table("train.csv", "site x y", rows)
    table("test.csv", "site x y", [("north", 1, 11), ("south", 3, 23)])
    done = command("run --func quadratic --data train.csv --categorical site --gap 1e-12 --test test.csv --format json")
    if not refused(done, "north"):
        assert json.loads(done.stdout)["results"][0]["test_loss"] < 1e-6


def test_an_empty_pipe_of_steps_does_not_wipe_saved_weights():
    # This is what `run` gets when the command before it in a pipeline fails.
    table("d.csv", "x y", [(1.5, 3), (2, 4), (7, 14)])
    Path("w.csv").write_text("feature,weight\nx,2\n")
    done = command("run --func quadratic --data d.csv --steps - --weights w.csv", "")
    assert weights() == [2]
    assert refused(done, "no steps|empty")


def test_a_run_that_misses_its_tolerance_keeps_the_old_weights():
    rng = np.random.default_rng(0)
    A = rng.normal(size=(50, 6)) * np.logspace(0, 3, 6)
    table("d.csv", "a b c d e f y", np.column_stack([A, A.sum(axis=1)]))
    Path("w.csv").write_text("feature,weight\n" + "".join(f"{name},1\n" for name in "abcdef"))  # The exact fit.
    done = command("run --func quadratic --data d.csv --method nesterov --tol 1e-9 --max-steps 20 --weights w.csv")
    assert done.returncode == 1
    assert weights() == pytest.approx(np.ones(6))


def test_steps_that_explode_are_no_success_and_save_no_weights():
    # Each step of 5 multiplies the error by nearly -4.
    table("d.csv", "x y", [(1.5, 3), (2, 4), (7, 14)])
    done = command("run --func quadratic --data d.csv --steps - --weights w.csv", "5\n" * 30)
    assert refused(done, "above|diverge|rose"), f"exit 0 with the weight {weights()[0]:.3g}, where the fit is 2"
    assert not Path("w.csv").exists()


def test_a_file_of_steps_for_quadratics_does_not_fit_a_logistic_model_worse_than_none():
    rng = np.random.default_rng(0)
    A = rng.normal(size=(200, 4))
    libsvm("d.svm", A, np.sign(A @ [3, -3, 3, -3] + rng.normal(size=200)), 1)
    assert command("gen --n 1000 --quadratic --output fast.json").returncode == 0
    done = command("run --func logistic --data d.svm --steps fast.json --format json")
    if not refused(done, "quadratic|above"):
        assert json.loads(done.stdout)["results"][0]["f"] <= np.log(2)  # The loss of weights of 0.


def test_a_prox_that_fails_its_test_is_no_success_at_a_fixed_length():
    # The threshold should be t. The minimiser of 2 |x - b|^2 + |x|_1 is b, shrunk by 1/4.
    b = np.array([3, -2, 0.5])
    shrink = lambda v, t: np.sign(v) * np.maximum(abs(v) - 1, 0)
    run = lambda: ls.minimize(None, np.zeros(3), jac=lambda x: 4 * (x - b), L=4.04, n=200, prox=shrink)
    if result := answer(run, "prox"):
        assert result.x == pytest.approx([2.75, -1.75, 0.25], abs=1e-2)


def test_smoothness_gives_no_L_below_the_curvature_of_a_huber_fit():
    # At the minimiser every residual is 0, so the Hessian there is A'A.
    A = np.random.default_rng(0).normal(size=(100, 5))
    b = A @ np.full(5, 10)
    L = answer(lambda: ls.smoothness(lambda x: A.T @ np.clip(A @ x - b, -1, 1), np.zeros(5)), "quadratic")
    assert L is None or L >= np.linalg.norm(A, 2) ** 2


def test_resuming_on_other_data_keeps_no_false_guarantee():
    curvature, seen = np.logspace(-2, 0, 5), []

    def pause(x):
        seen.append(x)
        if len(seen) == 190:
            raise StopIteration

    first = ls.minimize(None, np.zeros(5), jac=lambda x: curvature * (x - 1), L=1.01, n=200, callback=pause)
    again = lambda: ls.minimize(None, np.zeros(5), jac=lambda x: curvature * (x + 1), resume=first)
    if result := answer(again, "resum|another|other|same"):
        gap = curvature @ (result.x + 1) ** 2 / 2
        assert all(gap <= one.factor * 1.01 * 5 for one in result.guarantees if one.criterion == "gap")


def test_a_native_gradient_may_begin_to_change_its_argument_late():
    # f is |x - b|^2 / 20 plus a Huber penalty, whose clip does nothing until an entry has passed 4.
    b = np.array([5.0, -3, 8])

    def gradient(x):
        pull = 0.1 * (x - b)
        return pull + 0.01 * np.clip(x, -4, 4, out=x)

    run = lambda: ls.minimize(None, np.zeros(3), jac=gradient, L=1, n=500, native=True)
    if result := answer(run, "argument|change|in place|read-only"):
        assert result.x == pytest.approx([4.6, -30 / 11, 7.6], abs=1e-3)


def test_a_race_does_not_hand_one_methods_prox_state_to_the_next():
    class TotalVariation:
        """It starts from its last dual point, as the manual advises."""

        def __init__(self):
            self.dual = np.zeros(199)

        def __call__(self, x):
            return 0.5 * abs(np.diff(x)).sum()

        def prox(self, v, t):
            primal = lambda: v + t * np.diff(self.dual, prepend=0, append=0)
            for _ in range(30):
                self.dual = np.clip(self.dual + np.diff(primal()) / (4.1 * t), -0.5, 0.5)
            return primal()

    y = np.repeat([0, 1, 0, 2.0], 50) + np.random.default_rng(0).normal(0, 0.3, 200)
    misfit = lambda x: (np.sum((x - y) ** 2) / 2, x - y)
    known = {"jac": True, "L": 1.01, "tol": 1e-5}
    names = ["constant", "nesterov"]
    alone = {name: ls.minimize(misfit, 0 * y, prox=TotalVariation(), method=name, **known).njev for name in names}
    if race := answer(lambda: ls.compare(misfit, 0 * y, prox=TotalVariation(), methods=names, **known), "prox"):
        assert {name: one.njev for name, one in race.items()} == alone


def test_the_scheduler_does_not_send_sgd_with_momentum_to_infinity():
    torch = pytest.importorskip("torch")
    from longsteps.torch import LongStepsLR

    x = torch.ones(1, dtype=torch.float64, requires_grad=True)
    optimizer = torch.optim.SGD([x], lr=1, momentum=0.9)
    if scheduler := answer(lambda: LongStepsLR(optimizer, ls.schedule(n=100)), "momentum"):
        for _ in range(100):
            optimizer.zero_grad()
            (x @ x / 2).backward()
            optimizer.step()
            scheduler.step()
        assert abs(x.item()) <= 1


def test_every_step_bounds_the_point_that_the_code_would_return():
    # Cut short after one step, this is a plain step of 1/L, whose factor is 1/6.
    def momentum(x0, gradient):
        x = y = x0
        for _ in range(4):
            new = y - gradient(y)
            x, y = new, new + 0.9 * (new - x)
        return x

    if worst := answer(lambda: ls.certify(momentum, every_step=True), "yield"):
        assert worst.prefixes[0].lower <= 1 / 6 + 1e-6 <= worst.prefixes[0].upper + 2e-6
