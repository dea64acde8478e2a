"""Fits, files and tables that the command gets wrong."""

import pytest
from harness import BINARY, PATIENCE, SANITIZED
import csv
import json
import math
import random
import resource
import subprocess
from pathlib import Path


BOM = "\ufeff"


def command(flags, megabytes=None):
    def cap():
        if megabytes and not SANITIZED:
            resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))

    return subprocess.run([BINARY, *flags.split()], capture_output=True, text=True, timeout=PATIENCE, preexec_fn=cap)


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def write(name, text):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())


def saved(name="w.csv"):
    with open(name, encoding="utf-8") as file:
        return {row["feature"]: float(row["weight"]) for row in csv.DictReader(file)}


def loss(func, rows, weights):
    """The mean loss of rows that end in their target, for weights that end in an intercept."""
    *slopes, intercept = weights
    total = 0
    for *features, target in rows:
        guess = math.fsum(a * w for a, w in zip(features, slopes)) + intercept
        miss = abs(guess - target)
        if func == "logistic":
            margin = guess if target else -guess
            total += max(-margin, 0) + math.log1p(math.exp(-abs(margin)))
        else:
            total += miss - 0.5 if func == "huber" and miss > 1 else miss**2 / 2
    return total / len(rows)


def assert_fitted(func, rows, truth):
    """No minimiser is worse than the weights that made the data."""
    found, known = loss(func, rows, saved().values()), loss(func, rows, truth)
    assert found <= 1.01 * known, f"the saved weights lose {found:.4g}, and the true ones {known:.4g}"


def test_a_fit_with_the_defaults_is_a_fit():
    # Three well-behaved features, and a target that is a time in seconds.
    draw = random.Random(1).gauss
    features = [[round(draw(0, 1), 3) for _ in range(3)] for _ in range(300)]
    rows = [[a, b, c, round(1.7e9 + 30 * a - 10 * b + 5 * c + draw(0, 1), 2)] for a, b, c in features]
    write("d.csv", "a,b,c,arrival\n" + lines(rows))
    assert command("run --func quadratic --data d.csv --intercept --weights w.csv").returncode == 0
    assert_fitted("quadratic", rows, [30, -10, 5, 1.7e9])


def test_a_huber_fit_that_is_still_descending_has_not_stalled():
    draw = random.Random(0).gauss
    rows = []
    for _ in range(70):
        a, b, c = draw(0, 1), draw(0, 1), draw(0, 1)
        total = round(a + c + 0.05 * b, 3)
        rows.append([round(a, 3), round(c, 3), total, round(2000 + 10 * a + 60 * b + draw(0, 12))])
    write("d.csv", lines(rows))
    done = command(
        "run --func huber --data d.csv --standardize --intercept --tol 1e-4 --weights w.csv "
        "--method growing-passes --format json"
    )
    result = json.loads(done.stdout)["results"][0]
    assert result["status"] == "converged", f"at a gap of {result['gap']:.3g}: {result['message']}"
    assert_fitted("huber", rows, [-1190, -1200, 1200, 2000])


def test_a_fit_to_a_tolerance_does_not_fail_for_a_baseline_that_nobody_named():
    # The method whose weights are saved gets there. Only the constant step beside it does not.
    draw = random.Random(2)
    features = [[draw.randint(400, 2500), draw.randint(1, 6)] for _ in range(20)]
    rows = [[a, b, round(0.2 * a + 8 * b + 30 + draw.gauss(0, 5), 1)] for a, b in features]
    write("d.csv", "area,rooms,price\n" + lines(rows))
    done = command("run --func quadratic --data d.csv --intercept --tol 1e-6 --weights w.csv")
    assert_fitted("quadratic", rows, [0.2, 8, 30])
    assert done.returncode == 0, done.stdout


def assert_refused_or_as_clean(flags, name, clean):
    assert command(f"{flags} --data {clean} --weights right.csv").returncode == 0
    done = command(f"{flags} --data {name} --weights w.csv")
    if done.returncode != 2:
        assert saved() == pytest.approx(saved("right.csv"), abs=1e-4), done.stderr


def test_one_late_row_in_windows_1252_does_not_change_the_labels_above_it():
    draw = random.Random(4).gauss
    rows = [[round(draw(i % 2, 1), 3), ["malin", "bénin"][i % 2]] for i in range(2000)]
    late = "0.5,bénin\n"
    write("d.csv", ("size,kind\n" + lines(rows)).encode() + late.encode("cp1252"))
    write("same.csv", "size,kind\n" + lines(rows) + late)
    flags = "run --func logistic --positive bénin --l2 1e-3 --intercept --gap 1e-12"
    assert_refused_or_as_clean(flags, "d.csv", "same.csv")


def test_a_repeated_header_of_years_is_not_data():
    # Two exports, joined with cat. A repeated header whose last name is a word is skipped.
    draw = random.Random(5).gauss
    features = [[round(draw(0, 1), 3), round(draw(0, 1), 3)] for _ in range(200)]
    rows = [[a, b, round(2 * a - 3 * b + draw(0, 0.1), 3)] for a, b in features]
    named = [[f"site {i}", *row] for i, row in enumerate(rows)]
    header = "site,2021,2022,2023\n"
    write("d.csv", header + lines(named[:100]) + header + lines(named[100:]))
    flags = "--header --drop site --intercept --gap 1e-9 --weights w.csv"
    done = command(f"run --func quadratic --data d.csv {flags}")
    if done.returncode != 2:
        assert_fitted("quadratic", rows, [2, -3, 0])


def test_a_byte_order_mark_inside_joined_libsvm_files_does_not_flip_a_label():
    parts = ["1 1:2 2:1\n-1 1:-1\n", "1 1:3\n-1 1:-2 2:1\n", "1 1:1 2:-1\n2 2:2\n"]
    write("d.svm", "".join(BOM + part for part in parts))
    write("same.svm", "".join(parts))
    flags = "run --func logistic --positive 1 --l2 0.1 --gap 1e-12"
    assert_refused_or_as_clean(flags, "d.svm", "same.svm")


def test_joined_exports_may_each_start_with_a_byte_order_mark_and_a_quoted_header():
    # Either the mark or the quotes alone are read.
    part = BOM + '"dose","age","effect"\r\n"1.5","23","4"\r\n"0.5","41","2.5"\r\n"2","35","6"\r\n'
    write("d.csv", part * 2)
    done = command("run --func quadratic --data d.csv --gap 1e-8 --format json")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["problem"]["rows"] == 6


def test_standardised_categories_take_memory_by_their_rows():
    # The file has 2 MB and 300000 values. Without --standardize the run takes about 20 MB.
    draw = random.Random(6)
    rows = [
        [f"z{draw.randrange(900)}", f"s{draw.randrange(900)}", draw.randint(18, 90), draw.randrange(2)]
        for _ in range(100_000)
    ]
    write("d.csv", "postcode,shop,age,bought\n" + lines(rows))
    flags = "run --func logistic --data d.csv --categorical auto --intercept --l2 1e-3 --threads 1"
    done = command(f"{flags} --standardize --method lbfgs --n 20 --no-reference", megabytes=1000)
    assert done.returncode == 0, done.stderr


def test_a_table_of_rates_does_not_pass_off_a_proof_that_was_cut_short():
    # Both rows are for the same steps.
    assert command("gen --n 200 --schedule obs-f --output steps.csv").returncode == 0
    done = command("rates --n 200 --method obs-f --steps steps.csv --time-limit 0.01 --format json")
    if done.returncode == 0 and "time-limit" not in done.stdout:
        exact, own = (row["factor"] for row in json.loads(done.stdout)["rows"])
        assert own is None or own <= 2 * exact, f"{own:.3g} for {exact:.3g}, with nothing to mark it"


def test_a_file_name_that_looks_like_a_number_stays_text_in_latex():
    write("1e-3", "1.5\n")
    write("1e-4", "1.25\n")
    done = command("rates --n 1 --method constant --steps 1e-3 --steps 1e-4 --format latex")
    assert done.returncode == 0 and "1e-3" in done.stdout, done.stdout + done.stderr
