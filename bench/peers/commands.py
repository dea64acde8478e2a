"""Reading files and writing schedules."""

import json
import sys

from data import made
from measure import HERE, LONGSTEPS, command_table, duration, in_turns, once, ratio, ratio_table, require, row, timed

TIMED_LOAD = (
    "import sys, time; from sklearn.datasets import load_svmlight_file as load; "
    "start = time.perf_counter(); load(sys.argv[1]); print(time.perf_counter() - start)"
)


def files() -> None:
    read = f"{LONGSTEPS} run --func logistic --n 0 --L 1 --method constant --no-reference --data"
    ratio_table("Files")
    large = made("sparse", 200)
    ours, loader = in_turns([f"{read} {large}", f"{sys.executable} -c '{TIMED_LOAD}' {large}"])
    ratio("reading 200 MB of LIBSVM", ours.seconds, "`load_svmlight_file`", float(loader.output))
    once(f"{LONGSTEPS} gen --k 10 --output steps.txt")
    for name, label in (("sparse", "LIBSVM"), ("dense.csv", "CSV")):
        data = made(name, 100)
        run, job = in_turns(
            [
                f"{LONGSTEPS} run --func logistic --l2 1e-3 --k 10 --method right --no-reference "
                f"--format json --data {data}",
                f"{sys.executable} {HERE}/numpy_job.py {data} steps.txt",
            ]
        )
        require(abs(json.loads(run.output)["results"][0]["f"] - float(job.output)) < 1e-6, "NumPy found another value")
        ratio(f"1023 steps on 100 MB of {label}", run.seconds, "NumPy and SciPy", job.seconds)
    gen, cat = in_turns([f"{LONGSTEPS} gen --k 22 --format csv >a.csv", "cat a.csv >b.csv"], 9)
    ratio("`gen --k 22 --format csv`", gen.seconds, "`cat`", cat.seconds)

    command_table("Growth")
    for name, label, size in (
        ("sparse", "LIBSVM", 20),
        ("sparse", "LIBSVM", 200),
        ("dense.csv", "CSV", 10),
        ("dense.csv", "CSV", 100),
    ):
        (done,) = in_turns([f"{read} {made(name, size)}"])
        row(f"reading {size} MB of {label}", duration(done.seconds), f"{done.megabytes:.0f} MB")


def schedules() -> None:
    command_table("Schedules")
    for flags in (
        "--k 24",
        "--n 1000000",
        "--n 10000000",
        "--n 33554432",
        "--n 1000000 --kappa 1e6",
        "--n 10000000 --kappa 1e6",
    ):
        timed(f"gen {flags} >/dev/null")
