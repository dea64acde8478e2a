"""Timing whole programs in turns, and printing the comparisons as a Markdown table."""

import os
import statistics
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = Path(os.environ.get("LONGSTEPS_BUILD", ROOT / "build"))
LONGSTEPS = str(BUILD / "longsteps")


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float
    output: str


def once(command: str) -> Measured:
    """Runs a shell command. GNU time gives its peak memory, free of this interpreter's."""
    with tempfile.NamedTemporaryFile("r") as usage:
        start = time.perf_counter()
        done = subprocess.run(
            ["time", "-q", "-f", "%M", "-o", usage.name, "sh", "-c", command], capture_output=True, text=True
        )
        seconds = time.perf_counter() - start
        require(done.returncode == 0, f"{command} failed: {done.stderr}")
        return Measured(seconds, int(usage.read()) * 1024 / 1e6, done.stdout)


def in_turns(commands: Sequence[str], rounds: int = 3) -> list[Measured]:
    """The median run of each command. They take turns, so that a drifting machine favours none."""
    runs = [[once(command) for command in commands] for _ in range(rounds)]
    return [
        Measured(statistics.median(run.seconds for run in own), max(run.megabytes for run in own), own[0].output)
        for own in zip(*runs)
    ]


def seconds_of(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def peak(call: Callable[[], object]) -> int:
    tracemalloc.start()
    call()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise SystemExit(otherwise)


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "us")
    return f"{seconds * scale:.3g} {unit}"


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def command_table(title: str) -> None:
    table(title, "Work", "Time", "Memory")


def timed(command: str, rounds: int = 3) -> str:
    """Prints the row of one of our commands, and returns its output."""
    (done,) = in_turns([f"{LONGSTEPS} {command}"], rounds)
    row(f"`{command.split(' >')[0]}`", duration(done.seconds), f"{done.megabytes:.0f} MB")
    return done.output


def ratio_table(title: str) -> None:
    table(title, "Work", "Ours", "Beside", "Its time", "Our speed")


def ratio(work: str, ours: float, peer: str, theirs: float) -> None:
    row(work, duration(ours), peer, duration(theirs), f"{theirs / ours:.3g}x")
