"""Sparse systems to a relative residual of 1e-6, with set-up included and nothing known but the matrix."""

import ctypes
import functools
import importlib
import math
import os
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

from measure import BUILD, LONGSTEPS, ROOT, duration, once, require, row, table

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.path.insert(0, str(BUILD / "python"))
np, sparse, linalg, io, pyamg, ls = map(
    importlib.import_module, ("numpy", "scipy.sparse", "scipy.sparse.linalg", "scipy.io", "pyamg", "longsteps")
)
COMPILED = ctypes.CDLL(str(BUILD / "bench/liblongsteps_solvers.so"))
RTOL = 1e-6


def laplacian(shape: tuple[int, ...], fixed_edge: bool) -> Any:
    """D'W D on a grid, with weights between 0.3 and 1."""
    random, total = np.random.default_rng(0), 0
    for axis, side in enumerate(shape):
        line = sparse.diags([-1.0, 1.0], [-1, 0], shape=(side + 1, side), format="csr")
        factors = [sparse.eye(other) for other in shape]
        factors[axis] = line if fixed_edge else line[1:-1]
        difference = functools.reduce(functools.partial(sparse.kron, format="csr"), factors)
        total = total + difference.T @ sparse.diags(random.uniform(0.3, 1, difference.shape[0])) @ difference
    return sparse.csr_matrix(total).sorted_indices()


def diffusion(*shape: int) -> Any:
    """With a kappa of 1000 by Gershgorin's discs."""
    matrix = laplacian(shape, False)
    return (sparse.eye(math.prod(shape)) + 999 / (2 * matrix.diagonal().max()) * matrix).tocsr()


def compiled(name: str, threads: int = 1) -> Callable[[Any, Any], Any]:
    def solve(A: Any, b: Any) -> Any:
        x = np.empty_like(b)
        starts, columns, values, right, out = (
            ctypes.c_void_p(a.ctypes.data) for a in (A.indptr, A.indices, A.data, b, x)
        )
        COMPILED.solve(name.encode(), threads, len(b), starts, columns, values, right, ctypes.c_double(RTOL), out)
        return x

    return solve


SOLVERS: dict[str, Callable[[Any, Any], Any]] = {
    "ours": compiled(""),
    "two threads": compiled("", 2),
    "our cg": compiled("cg"),
    "SciPy cg": lambda A, b: linalg.cg(A, b, rtol=RTOL)[0],
    "Eigen cg": compiled("eigen"),
    "Eigen cg, our polynomial": compiled("eigen-polynomial"),
    "PyAMG": lambda A, b: pyamg.ruge_stuben_solver(A).solve(b, tol=RTOL, accel="cg"),
    "CHOLMOD": compiled("cholmod"),
}


def race(A: Any, names: list[str], rounds: int) -> dict[str, float]:
    b = np.random.default_rng(1).normal(size=A.shape[0])
    seconds: dict[str, list[float]] = {name: [] for name in names}
    for turn in range(rounds):
        for name in (name for name in names if turn == 0 or seconds[name][0] < 4):
            start = time.perf_counter()
            x = SOLVERS[name](A, b)
            seconds[name].append(time.perf_counter() - start)
            require(np.linalg.norm(A @ x - b) <= 1.1 * RTOL * np.linalg.norm(b), f"{name} missed the residual")
    return {name: statistics.median(times) for name, times in seconds.items()}


def large() -> None:
    table("Large systems: our time on one thread, and each other time over it", "System", "Method", *SOLVERS)
    systems: list[tuple[str, Callable[[], Any], list[str]]] = [
        ("Diffusion, 1024^2", lambda: diffusion(1024, 1024), []),
        ("Diffusion, 2048^2", lambda: diffusion(2048, 2048), ["CHOLMOD"]),
        ("Diffusion, 160^3", lambda: diffusion(160, 160, 160), ["CHOLMOD", "PyAMG"]),
        ("Poisson, 768^2", lambda: laplacian((768, 768), True), []),
    ]
    for title, make, skipped in systems:
        A = make()
        found = race(A, [name for name in SOLVERS if name not in skipped], 3)
        others = (f"{found[name] / found['ours']:.2f}" if name in found else "-" for name in list(SOLVERS)[1:])
        row(title, ls.solve(A, np.ones(A.shape[0]), rtol=RTOL, maxiter=1).method, duration(found["ours"]), *others)


def small() -> None:
    table("Small or irregular systems", "Matrix", "Rows", "Ours", "Eigen cg", "CHOLMOD")
    matrices = {
        name: pyamg.gallery.load_example(name)["A"]
        for name in ("airfoil", "bar", "knot", "unit_cube", "local_disc_galerkin_diffusion")
    }
    matrices |= {path.stem: io.mmread(path) for path in (ROOT.parent / "shared/data").glob("494_bus.mtx")}
    order = np.random.default_rng(0).permutation(300 * 300)
    matrices["diffusion, shuffled"] = diffusion(300, 300)[order][:, order]
    for name, matrix in matrices.items():
        A = sparse.csr_matrix(matrix).sorted_indices()
        found = race(A, ["ours", "Eigen cg", "CHOLMOD"], 5 if A.shape[0] > 10_000 else 101)
        row(
            name,
            str(A.shape[0]),
            duration(found["ours"]),
            *(f"{found[rival] / found['ours']:.2f}" for rival in ("Eigen cg", "CHOLMOD")),
        )


def smoothers() -> None:
    table(
        "V-cycles to 1e-8 in PyAMG's smoothed aggregation",
        "System",
        "Ours, degree 2",
        "Chebyshev, degree 2",
        "Gauss-Seidel",
    )
    elastic = pyamg.gallery.linear_elasticity((100, 100))
    for title, (A, modes) in (("Poisson, 256^2", (laplacian((256, 256), True), None)), ("Elasticity, 100^2", elastic)):
        b, cycles = np.random.default_rng(1).normal(size=A.shape[0]), []
        for smoother in (None, ("chebyshev", {"degree": 2}), ("gauss_seidel", {"sweep": "symmetric"})):
            np.random.seed(0)
            solver = pyamg.smoothed_aggregation_solver(A, modes, presmoother=smoother, postsmoother=smoother)
            for level in solver.levels[:-1] if smoother is None else ():
                level.presmoother = level.postsmoother = ls.polynomial(level.A, degree=2).smoother
            residuals: list[float] = []
            solver.solve(b, tol=1e-8, maxiter=500, residuals=residuals)
            cycles.append(str(len(residuals) - 1))
        row(title, *cycles)


def memory() -> None:
    table(
        "Peak memory of `run --func diffusion`, in vectors, beyond the matrix (8), b and the start",
        "Cells",
        "Chosen",
        "cg",
    )
    empty = once(f"{LONGSTEPS} run --func diffusion --dim 4").megabytes
    for cells in (1000**2, 3162**2):
        peaks = (
            once(f"{LONGSTEPS} run --func diffusion --kappa 30 --dim {cells} {flag}").megabytes
            for flag in ("", "--method cg")
        )
        row(str(cells), *(f"{(peak - empty) * 1e6 / 8 / cells - 10:.1f}" for peak in peaks))


if __name__ == "__main__":
    for section in sys.argv[1:] or ("large", "small", "smoothers", "memory"):
        globals()[section]()
