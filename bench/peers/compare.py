"""Reruns the comparisons of docs/performance.md. Arguments name the sections; by default, all."""

import json
import os
import random
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from data import made
from measure import BUILD, LONGSTEPS, duration, in_turns, once, ratio, ratio_table, require, row, table, verdict
from solvers import lasso, liblinear
from transpose_sdpa import transpose

HERE = Path(__file__).resolve().parent
TIMED_LOAD = ("import sys, time; from sklearn.datasets import load_svmlight_file as load; "
              "start = time.perf_counter(); load(sys.argv[1]); print(time.perf_counter() - start)")


def races(pattern: str, environment: str = "") -> Any:
    return json.loads(once(f"{environment} {BUILD}/longsteps_peers --benchmark_filter='{pattern}' "
                           "--benchmark_format=json").output)


def use_the_fastest_openblas() -> None:
    """OpenBLAS picks a slow kernel for a processor that is newer than it is."""
    flags = Path("/proc/cpuinfo").read_text().split()
    kernels = [name for name, needs in (("Haswell", "avx2"), ("Zen", "avx2"), ("SkylakeX", "avx512vl")) if needs in flags]

    def dgemv_share(kernel: str) -> float:
        (race,) = races("dense/2000x128", f"OPENBLAS_CORETYPE={kernel}")["benchmarks"]
        return float(race["dgemv"] / race["ours"])

    if kernels:
        os.environ["OPENBLAS_CORETYPE"] = min(kernels, key=dgemv_share)
    context = races("dense/270x13")["context"]
    print(f"{context['num_cpus']} cores, {context['instruction_set']}, OpenBLAS kernel {context['openblas_kernel']}")


def kernels() -> None:
    found = {race["name"].split("/iterations")[0]: race for race in races(".")["benchmarks"]}
    ratio_table("One logistic gradient, on one thread")
    for name, peer, label, target in (
        ("dense/100000x512", "dgemv", "two `dgemv`", 2.2),
        ("dense/100000x512", "read", "one plain read", 0.85),
        ("dense/1024x32", "dgemv", "two `dgemv`", 2.5),
        ("dense/1024x32", "dgemv_vector_exp", "two `dgemv`, vector exp", None),
        ("dense/1024x32", "read", "one plain read", None),
        ("dense/1024x32", "no_exp", "our own pass with no exp", None),
        ("dense/2000x128", "dgemv", "two `dgemv`", 2),
        ("dense/2000x128", "dgemv_vector_exp", "two `dgemv`, vector exp", None),
        ("dense/2000x128", "read", "one plain read", None),
        ("sparse/32561x123/ones", "eigen", "Eigen", 1.5),
        ("sparse/32561x123/reals", "eigen", "Eigen", 1.5),
        ("sparse/200000x47236/ones", "eigen", "Eigen", 1.5),
        ("sparse/200000x47236/reals", "eigen", "Eigen", 1.5),
        ("sparse/200000x1500/reals", "eigen", "Eigen", None),
    ):
        ratio(name, found[name]["ours"], label, found[name][peer], target)
    table("Two threads", "Work", "Speed over one thread", "Two separate gradients at once", "Target")
    for name, goal in (("dense/270x13", 1), ("dense/1024x32", 1), ("dense/20000x32", 1.7),
                       ("sparse/32561x123/ones", 1.7), ("sparse/200000x47236/ones", 1.7)):
        race = found[name]
        gain = round(race["ours"] / race["two_threads"], 2)
        row(name, f"{gain}x", f"{2 * race['ours'] / race['two_at_once']:.2f}x", verdict(gain >= goal, f"{goal}x"))
    ratio_table("Whole runs of `right`")
    for name, peer, target in (("1000", "constant", 0.98), ("10000000", "constant", 0.98), ("10000000", "nesterov", 1.3)):
        ratio(f"Huber, dimension {name}", found[f"steps/{name}"]["right"], f"`{peer}`", found[f"steps/{name}"][peer], target)
    for name, race in found.items():
        if name.startswith("L/"):
            ratio(f"finding L, {name[2:]}", race["finding_L"], "1023 steps", race["right"], 5)


def files() -> None:
    read = f"{LONGSTEPS} run --func logistic --n 0 --L 1 --method constant --no-reference --data"
    ratio_table("Files")
    large = made("sparse", 200)
    ours, loader, small = in_turns([f"{read} {large}", f"{sys.executable} -c '{TIMED_LOAD}' {large}",
                                    f"{read} {made('sparse', 20)}"])
    ratio("reading 200 MB of LIBSVM", ours.seconds, "`load_svmlight_file`", float(loader.output), 5)
    once(f"{LONGSTEPS} gen --k 10 --output steps.txt")
    for name, label in (("sparse", "LIBSVM"), ("dense.csv", "CSV")):
        data = made(name, 100)
        run, job = in_turns([f"{LONGSTEPS} run --func logistic --l2 1e-3 --k 10 --method right --no-reference "
                             f"--format json --data {data}", f"{sys.executable} {HERE}/numpy_job.py {data} steps.txt"])
        require(abs(json.loads(run.output)["results"][0]["f"] - float(job.output)) < 1e-6, "NumPy found another value")
        ratio(f"1023 steps on 100 MB of {label}", run.seconds, "NumPy and SciPy", job.seconds, 3)
    gen, cat = in_turns([f"{LONGSTEPS} gen --k 22 --format csv >a.csv", "cat a.csv >b.csv"], 9)
    ratio("`gen --k 22 --format csv`", gen.seconds, "`cat`", cat.seconds, 0.2)

    table("Growth", "Work", "Time", "Memory", "Target")
    stored = 10 * Path(large).read_bytes().count(b":") / 1e6  # A double and a 16-bit index an entry.
    row("reading 20 MB of LIBSVM", duration(small.seconds), f"{small.megabytes:.0f} MB", "")
    row("reading 200 MB of LIBSVM", duration(ours.seconds), f"{ours.megabytes:.0f} MB",
        verdict(ours.megabytes < 2 * stored, f"twice the matrix's {stored:.0f} MB"))
    for size, done in zip((10, 100), in_turns([f"{read} {made('dense.csv', size)}" for size in (10, 100)])):
        row(f"reading {size} MB of CSV", duration(done.seconds), f"{done.megabytes:.0f} MB", "")


def within(command: str, seconds: float | None = None, megabytes: float | None = None, rounds: int = 3) -> str:
    (done,) = in_turns([f"{LONGSTEPS} {command}"], rounds)
    limits = [verdict(done.seconds <= seconds, f"{seconds:g} s")] if seconds else []
    limits += [verdict(done.megabytes <= megabytes, f"{megabytes:g} MB")] if megabytes else []
    row(f"`{command.split(' >')[0]}`", duration(done.seconds), f"{done.megabytes:.0f} MB", "; ".join(limits))
    return done.output


def schedules() -> None:
    table("Schedules", "Command", "Time", "Memory", "Target")
    within("gen --k 24 >/dev/null", megabytes=64)
    within("gen --n 1000000 >/dev/null", 0.3, 100)
    within("gen --n 10000000 >/dev/null")
    for name in ("obs-f", "anytime", "teboulle-vaisbourd"):
        within(f"gen --n 33554432 --schedule {name} >/dev/null", rounds=1)


def proofs() -> None:
    table("Proofs", "Command", "Time", "Memory", "Target")
    within("verify --k 16", 5)
    within("verify --k 20", 60, 2000, 1)
    for k, seconds in ((6, 0.5), (7, 5), (8, 45)):
        once(f"{LONGSTEPS} gen --k {k} --output right{2**k - 1}.txt")
        require("solved" in within(f"certify --steps right{2**k - 1}.txt", seconds, 1000, 3 if k < 8 else 1), "unsolved")
    draw = random.Random(1)
    scaled = [float(h) * draw.uniform(0.9, 1.02) for h in Path("right63.txt").read_text().split()]
    Path("perturbed63.txt").write_text(json.dumps(scaled))
    ratio_table("`certify` at N = 63, on one thread")
    for name, label, target in (("right63", "steps of `right`", 50), ("perturbed63", "each scaled by 0.9 to 1.02", 3)):
        certify = f"{LONGSTEPS} certify --steps {name}.txt --threads 1 --format json"
        once(f"{certify} --export-sdpa exported")
        transpose(Path("exported"), Path("problem"))
        # CSDP's status 3 means solved, but not to full accuracy.
        ours, csdp = in_turns([certify, "OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 csdp problem || [ $? = 3 ]"], 1)
        report = json.loads(ours.output)
        theirs = -float(re.findall(r"Dual objective value: (\S+)", csdp.output)[0])
        require(report["status"] == "solved" and abs(theirs / report["upper"] - 1) < 1e-4, "CSDP found another value")
        ratio(label, ours.seconds, "CSDP", csdp.seconds, target)


def design() -> None:
    table("Design", "Flags", "Time", "Proved factor", "Best built-in", "Target")
    cases: list[tuple[str, float | None]] = []
    for line in (HERE.parents[1] / "tests/reference/design_targets.csv").read_text().splitlines()[2:]:
        n, criterion, kappa, cap, found, _ = line.split(",")
        cases.append((f"--n {n} --criterion {criterion}" + (kappa and f" --kappa {kappa}") + (cap and f" --max-step {cap}"),
                      float(found)))
    for flags, goal in [*cases, *((f"--n {n} --criterion dist --kappa 100", None) for n in (12, 25, 50))]:
        done = once(f"{LONGSTEPS} design {flags}")
        report = json.loads(done.output)
        factor = report["guarantees"][0]["factor"]
        row(f"`{flags}`", duration(done.seconds), f"{factor:.7g}", f"{report['best_built_in']['factor']:.7g}",
            verdict(factor <= goal * (1 + 1e-5) and done.seconds < 10, f"{goal} in 10 s") if goal else "")


def main(names: list[str]) -> None:
    every: list[Callable[[], None]] = [kernels, files, schedules, proofs, design, liblinear, lasso]
    sections = {section.__name__: section for section in every}
    require(set(names) <= set(sections), f"The sections are: {', '.join(sections)}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        use_the_fastest_openblas()
        for name in names or sections:
            sections[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
