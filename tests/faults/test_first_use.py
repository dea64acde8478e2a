"""What a first-time user of the command is told, and a verdict on a finite-element system."""

from harness import BINARY
import csv
import io
import re
import subprocess

import numpy as np


def output(flags):
    done = subprocess.run([BINARY, *flags.split()], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_rod_whose_ends_are_held_by_penalties_is_no_success_until_it_is_solved():
    # Finite-element codes fix a value by adding a huge number to its diagonal. The answer is a straight line.
    import longsteps as ls

    n, penalty = 20, 1e30

    def fun(x):
        return (np.sum(np.diff(x) ** 2) + penalty * ((x[0] - 1) ** 2 + (x[-1] - 2) ** 2)) / 2

    def gradient(x):
        g = -np.diff(np.diff(x), prepend=0, append=0)
        g[[0, -1]] += penalty * (x[[0, -1]] - [1, 2])
        return g

    for how in ({}, {"quadratic": True}):
        result = ls.minimize(fun, np.zeros(n), jac=gradient, **how)
        error = np.abs(result.x - np.linspace(1, 2, n)).max()
        assert not result.success or error < 1e-3, f"{how}: an error of {error:.2g}, with {result.message!r}"


def test_the_built_in_huber_says_that_it_is_the_worst_one_for_the_first_method():
    # With the rows in the other order it is another function, and the gap of right is 8e-8 in place of 3e-3.
    assert "worst" in output("run --func huber").lower(), (
        "nothing says that the function was built against the first row"
    )


def test_rates_paper_agrees_with_the_papers_table():
    # One more digit would keep each factor rounded up, and agree.
    table = {
        "right": [0.125, 0.0429, 0.0164, 0.00654, 0.00266],
        "silver-published": [0.182, 0.0798, 0.0344, 0.0145, 0.00606],
    }
    rows = {
        line.split()[0]: line.split()[-5:] for line in reversed(output("rates --paper").splitlines()) if line.strip()
    }
    assert {name: [float(f"{float(cell):.3g}") for cell in rows[name]] for name in table} == table


def test_the_help_of_bench_gives_the_accuracy_that_it_uses():
    flag = re.search(r"--gap X(.*?)\n  --", output("bench --help"), re.S).group(1)
    stated = re.search(r"By default (\S+) of the first gap$", " ".join(flag.split()))
    used = {
        row["accuracy"]
        for row in csv.DictReader(io.StringIO(output("bench --filter accuracy/lasso/.*/bb --format csv")))
    }
    assert not stated or {float(a) for a in used} == {float(stated.group(1))}, (
        f"the help says {stated.group(1)}, and it used {used}"
    )
