"""Reruns the comparisons of docs/performance.md. Arguments name the sections; by default, all."""

import os
import sys
import tempfile
from collections.abc import Callable

from commands import files
from kernels import kernels, quadratics, use_the_fastest_openblas
from measure import require
from package import python, stopping
from proofs import csdp, design, irregular, proofs
from solvers import lasso, least_squares, liblinear, methods


def main(names: list[str]) -> None:
    every: list[Callable[[], None]] = [
        methods,
        quadratics,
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
