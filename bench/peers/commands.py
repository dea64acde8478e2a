"""Reading files and writing schedules."""

from data import made
from measure import LONGSTEPS, command_table, duration, in_turns, row, timed


def files() -> None:
    read = f"{LONGSTEPS} run --func logistic --n 0 --L 1 --method constant --no-reference --data"
    command_table("Reading and generating")
    for name, label in (("sparse", "LIBSVM"), ("dense.csv", "CSV")):
        (done,) = in_turns([f"{read} {made(name, 100)}"])
        row(f"reading 100 MB of {label}", duration(done.seconds), f"{done.megabytes:.0f} MB")
    for flags in ("--k 24", "--n 1000000", "--n 33554432", "--n 1000000 --kappa 1e6"):
        timed(f"gen {flags} >/dev/null")
    timed("bench >/dev/null", 1)
