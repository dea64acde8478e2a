"""verify, certify and design, beside CSDP and release 1.0."""

import json
import math
import random
import re
from pathlib import Path

from measure import (
    LONGSTEPS,
    ROOT,
    command_table,
    duration,
    in_turns,
    once,
    ratio,
    ratio_table,
    require,
    row,
    table,
    timed,
)
from transpose_sdpa import transpose

PATIENCE = 100  # Seconds for one proof of the release.


def saved(name: str, steps: list[float]) -> str:
    Path(name).write_text(json.dumps(steps))
    return name


def steps_of(flags: str) -> list[float]:
    return list(json.loads(once(f"{LONGSTEPS} gen {flags}").output)["steps"])


def proofs() -> None:
    command_table("Proofs")
    for command in (
        "verify --k 16",
        "verify --prox --n 65535",
        "certify --k 6",
        "certify --k 8",
        "certify --prox --n 63",
        "certify --quadratic --n 1000",
        "certify --quadratic --n 20000",
        "certify --k 6 --gradient-error 0.01",
    ):
        require(re.search("solved|accepted", timed(command, 1)) is not None, f"{command} did not finish its proof")


def csdp() -> None:
    draw = random.Random(1)
    right = steps_of("--k 6")
    ratio_table("`certify` at N = 63, on one thread")
    for label, steps in (
        ("steps of `right`", right),
        ("each scaled by 0.9 to 1.02", [h * draw.uniform(0.9, 1.02) for h in right]),
    ):
        certify = f"{LONGSTEPS} certify --steps {saved('steps.json', steps)} --threads 1 --format json"
        once(f"{certify} --export-sdpa exported")
        transpose(Path("exported"), Path("problem"))
        # CSDP's status 3 means solved, but not to full accuracy.
        theirs = once("OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 csdp problem || [ $? = 3 ]")
        (ours,) = in_turns([certify])
        report = json.loads(ours.output)
        value = -float(re.findall(r"Dual objective value: (\S+)", theirs.output)[0])
        require(report["status"] == "solved" and abs(value / report["upper"] - 1) < 1e-4, "CSDP found another value")
        ratio(label, ours.seconds, "CSDP", theirs.seconds)


def random_cases(count: int) -> list[str]:
    """Flags for irregular steps: uniform ones, a few long among short ones, and disturbed schedules."""
    draw = random.Random(7)
    cases = []
    for i in range(count):
        n = draw.randint(1, 64)
        if i % 3 == 0:
            top = draw.uniform(2, 4)
            steps = [draw.uniform(0.1, top) for _ in range(n)]
        elif i % 3 == 1:
            steps = [draw.uniform(2, 8) if draw.random() < 0.2 else draw.uniform(0.8, 1.9) for _ in range(n)]
        else:
            steps = [h * draw.uniform(0.85, 1.05) for h in steps_of(f"--n {n}")]
        kappa = f"--kappa {math.exp(draw.uniform(0.5, 7)):.4g}" if i % 2 else ""
        criterion = draw.choice(["gap", "grad", "grad-dist", *(["dist", "gap-ratio"] if kappa else [])])
        cases.append(f"--steps {saved(f'random{i}.json', steps)} --criterion {criterion} {kappa}")
    return cases


def irregular() -> None:
    def solve(flags: str) -> tuple[float, str]:
        done = once(f"{LONGSTEPS} certify --threads 1 --format json --time-limit {PATIENCE} {flags}")
        return done.seconds, json.loads(done.output)["status"]

    def cell(seconds: float, status: str) -> str:
        return duration(seconds) + ("" if status == "solved" else f", {status}")

    lists = {}
    for seed in range(1, 4):
        draw = random.Random(seed)
        lists[f"100 between 0.5 and 3, seed {seed}"] = saved(f"{seed}.json", [draw.uniform(0.5, 3) for _ in range(100)])
    if (slow := ROOT.parent / "shared/inputs/slow/irr127.json").exists():
        lists["127, a disturbed `right`"] = str(slow)
    table("Irregular steps, on one thread", "Steps", "Time")
    for label, path in lists.items():
        row(label, cell(*solve(f"--steps {path}")))
    runs = [solve(flags) for flags in random_cases(200)]
    mean, unsolved = sum(seconds for seconds, _ in runs) / 200, sum(status != "solved" for _, status in runs)
    print(f"\n200 random lists of up to 64: mean {duration(mean)}, slowest {cell(*max(runs))}, {unsolved} unsolved")


def design() -> None:
    table("Design", "Flags", "Time", "Proved factor", "Best built-in")
    for flags in (
        "--n 7",
        "--n 10 --max-step 3",
        "--n 4 --prox",
        "--n 7 --gradient-error 0.1",
    ):
        done = once(f"{LONGSTEPS} design {flags}")
        report = json.loads(done.output)
        row(
            f"`{flags}`",
            duration(done.seconds),
            f"{report['guarantees'][0]['factor']:.7g}",
            f"{report['best_built_in']['factor']:.7g}" if report["best_built_in"] else "none",
        )
