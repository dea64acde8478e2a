"""The tables of the races in kernels.cpp."""

import json
import os
from pathlib import Path
from typing import Any

from measure import BUILD, once, ratio, ratio_table, row, table


def races(pattern: str, environment: str = "") -> Any:
    return json.loads(
        once(f"{environment} {BUILD}/longsteps_peers --benchmark_filter='{pattern}' --benchmark_format=json").output
    )


def use_the_fastest_openblas() -> None:
    """OpenBLAS picks a slow kernel for a processor that is newer than it is."""
    flags = Path("/proc/cpuinfo").read_text().split()
    needs = {"Haswell": "avx2", "Zen": "avx2", "SkylakeX": "avx512vl"}
    usable = [name for name, flag in needs.items() if flag in flags]

    def dgemv_share(kernel: str) -> float:
        (race,) = races("dense/2000x128", f"OPENBLAS_CORETYPE={kernel}")["benchmarks"]
        return float(race["dgemv"] / race["ours"])

    if usable:
        os.environ["OPENBLAS_CORETYPE"] = min(usable, key=dgemv_share)
    context = races("dense/2000x128")["context"]
    print(f"{context['num_cpus']} cores, {context['instruction_set']}, OpenBLAS kernel {context['openblas_kernel']}")


def kernels() -> None:
    found = {race["name"].split("/iterations")[0]: race for race in races(".")["benchmarks"]}
    peers = {
        "dgemv": "two `dgemv`",
        "dgemv_vector_exp": "two `dgemv`, vector exp",
        "read": "one plain read",
        "eigen": "Eigen",
    }
    table("One logistic gradient", "Data", "Our speed on one thread, beside", "With two threads")
    for name, race in found.items():
        if "ours" in race:
            beside = (f"{label} {race[peer] / race['ours']:.2g}x" for peer, label in peers.items() if peer in race)
            row(name, "; ".join(beside), f"{race['ours'] / race['two_threads']:.2g}x")
    ratio_table("Whole runs")
    for name, race in found.items():
        for peer in ("constant", "nesterov") if "right" in race else ():
            ratio(f"`right` on Huber, dimension {name.split('/')[1]}", race["right"], f"`{peer}`", race[peer])
