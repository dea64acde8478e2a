"""Reruns the comparisons of docs/performance.md. Arguments name the sections; by default, all."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable

from commands import files
from kernels import kernels, use_the_fastest_openblas
from measure import BUILD, HERE, ROOT, require
from package import python, stopping
from proofs import csdp, design, irregular, proofs
from solvers import lasso, least_squares, liblinear, methods


def systems() -> None:
    """PyAMG comes from PyPI, so this section runs in a virtual environment."""
    subprocess.run([ROOT / "scripts/venv", BUILD / "venv", "loops"], check=True)
    for script in ("systems.py", "unrolled.py"):
        subprocess.run([BUILD / "venv/bin/python", "-B", HERE / script], check=True)


def main(names: list[str]) -> None:
    every: list[Callable[[], None]] = [
        methods,
        systems,
        least_squares,
        stopping,
        liblinear,
        lasso,
        python,
        kernels,
        files,
        proofs,
        csdp,
        irregular,
        design,
    ]
    sections = {section.__name__: section for section in every}
    require(set(names) <= set(sections), f"The sections are: {', '.join(sections)}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        use_the_fastest_openblas()
        for name in names or sections:
            sections[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
