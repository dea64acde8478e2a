"""Faults of kinds that users of other linear solvers have reported: singular systems, and tensors as parameters."""

from harness import BINARY, PATIENCE
import json
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np

import longsteps as ls


def minimize(fun, x0, jac, most=30_000, **options):
    """It fails once more than `most` gradients have been asked for."""
    calls = iter(range(most))

    def counted(x):
        assert next(calls, None) is not None, f"still running after {most} gradients"
        return jac(x)

    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ls.minimize(fun, x0, jac=counted, **options)


def distance(x, answer):
    return float(np.linalg.norm(x - answer) / np.linalg.norm(answer))


def least_squares(A, b):
    return lambda x: np.sum((A @ x - b) ** 2) / 2, lambda x: A.T @ (A @ x - b)


def insulated_plate(side):
    """The Laplacian with no flow through the edge. Its null space is the constants."""
    differences = np.diff(np.eye(side), axis=0)
    line = differences.T @ differences
    return np.kron(line, np.eye(side)) + np.kron(np.eye(side), line)


def run(flags, text):
    """The exit status, the JSON, the weights and standard error of `longsteps run` on this table."""
    with tempfile.TemporaryDirectory() as folder:
        data, weights = Path(folder, "data.csv"), Path(folder, "w.csv")
        data.write_text(text, encoding="utf-8")
        command = [BINARY, "run", *flags.split(), "--data", data, "--weights", weights, "--format", "json"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
        saved = (
            np.loadtxt(weights, delimiter=",", skiprows=1, usecols=1, encoding="utf-8") if weights.exists() else None
        )
    return done.returncode, json.loads(done.stdout) if done.returncode != 2 else None, saved, done.stderr


def as_text(table):
    return "".join(",".join(map(repr, row)) + "\n" for row in table.tolist())


def test_cg_in_float32_adds_nothing_that_the_data_cannot_see():
    """From 0, every gradient lies in the row space, so the answer is the one of least norm."""
    for seed in range(3):
        rng = np.random.default_rng(seed)
        A, b = rng.normal(size=(20, 60)).astype("f"), rng.normal(size=20).astype("f")
        fun, jac = least_squares(A, b)
        result = minimize(fun, np.zeros(60, "f"), jac, quadratic=True, native=True)
        off = distance(result.x, np.linalg.pinv(A.astype(float)) @ b)
        assert result.success and off < 1e-3, f"{result.status}, {off:.3g} from the answer of least norm"


def test_more_steps_of_cg_keep_an_undersampled_image():
    """The sampled Fourier rows are orthonormal, so the answer is the zero-filled image, after one step or fifty."""
    rng = np.random.default_rng(1)
    sampled = rng.random((32, 32)) < 0.3
    measured = sampled * np.fft.fft2(rng.random((32, 32)), norm="ortho")
    gradient = lambda x: np.fft.ifft2(sampled * np.fft.fft2(x, norm="ortho") - measured, norm="ortho")
    for n in (5, 10, 50):
        result = minimize(None, 0 * measured, gradient, quadratic=True, n=n)
        off = distance(result.x, np.fft.ifft2(measured, norm="ortho"))
        assert off < 1e-8, f"{off:.3g} from the zero-filled image after {n} steps"


def test_cg_fits_categories_beside_an_intercept_at_any_length():
    """The 0/1 columns add up to the intercept. A sum of squares is never unbounded."""
    for seed in range(4):
        rng = np.random.default_rng(seed)
        A = np.c_[rng.normal(size=(40, 3)), np.eye(3)[rng.integers(0, 3, 40)], np.ones(40)]
        b = 5 + rng.normal(size=40)
        answer = np.linalg.lstsq(A, b, rcond=1e-10)[0]
        for n in (50, 1000):
            status, report, weights, _ = run(f"--func quadratic --method cg --n {n}", as_text(np.c_[A, b]))
            assert status == 0, f"{report['results'][0]['status']} at n = {n}"
            assert distance(weights, answer) < 1e-6, f"a weight of {abs(weights).max():.3g} at n = {n}"


def test_cg_does_not_call_a_solvable_singular_system_unbounded():
    A = insulated_plate(16)
    for seed in range(12):
        b = np.random.default_rng(seed).normal(size=len(A))
        b -= b.mean()
        result = minimize(None, 0 * b, lambda x, b=b: A @ x - b, quadratic=True, n=300)
        residual = np.linalg.norm(A @ result.x - b)
        assert result.success and residual < 1e-9, f"{result.status}, with a residual of {residual:.3g}"


def test_cg_does_not_converge_on_a_system_with_no_solution():
    """The sources do not add up to 0, so f falls without end along the constants."""
    A = insulated_plate(12)
    for seed in range(12):
        b = np.random.default_rng(seed).normal(size=len(A)) + 0.3
        result = minimize(None, 0 * b, lambda x, b=b: A @ x - b, quadratic=True, maxiter=3000)
        assert not result.success, f"{result.status}, gradient {result.grad_norm:.3g}, from {np.linalg.norm(b):.3g}"


def test_the_default_call_does_not_converge_on_a_system_with_no_solution():
    """A rod with insulated ends, and sources that do not add up to 0."""
    import scipy.sparse

    differences = np.diff(np.eye(50), axis=0)
    A = scipy.sparse.csr_matrix(differences.T @ differences)
    for seed in range(3):
        b = np.random.default_rng(seed).normal(size=50) + 0.3
        result = minimize(lambda x, b=b: x @ (A @ x) / 2 - b @ x, 0 * b, lambda x, b=b: A @ x - b, maxiter=3000)
        assert not result.success, f"{result.status}, gradient {result.grad_norm:.3g}, from {np.linalg.norm(b):.3g}"


def test_cg_that_explodes_is_no_success():
    differences = np.diff(np.eye(50), axis=0)
    A = differences.T @ differences
    for seed in range(20):
        b = np.random.default_rng(seed).normal(size=50) + 0.3
        result = minimize(None, 0 * b, lambda x, b=b: A @ x - b, quadratic=True, n=200)
        growth = np.linalg.norm(A @ result.x - b) / np.linalg.norm(b)
        assert not result.success or growth < 1000, f"{result.status}, and the residual grew by {growth:.3g}"


def test_cg_cut_short_returns_no_point_far_worse_than_its_start():
    """The back projector is not quite the transpose, as in most CT software."""
    rng = np.random.default_rng(0)
    A = rng.random((80, 40)) * (rng.random((80, 40)) < 0.3)
    back, b = (A * (1 + 0.5 * rng.normal(size=A.shape))).T, A @ rng.random(40)
    fun = lambda x: np.sum((A @ x - b) ** 2) / 2
    result = minimize(fun, np.zeros(40), lambda x: back @ (A @ x - b), quadratic=True, maxiter=25_000)
    assert fun(result.x) <= fun(np.zeros(40)), f"{result.status}: f went from {b @ b / 2:.3g} to {fun(result.x):.3g}"


def test_one_step_of_cg_moves_or_is_no_success():
    result = minimize(None, np.zeros(3), lambda x: x - 1, quadratic=True, n=1)
    assert not result.success or result.x.any(), f"{result.status}, yet x is the start"


def test_cg_that_reaches_a_solution_of_zero_is_a_success():
    A = insulated_plate(12) + 0.1 * np.eye(144)
    x0 = np.random.default_rng(0).normal(size=144)
    result = minimize(lambda x: x @ A @ x / 2, x0, lambda x: A @ x, quadratic=True, n=5000)
    assert result.success, f"{result.status}, though x is within {abs(result.x).max():.3g} of the solution"


def test_a_watched_run_ends_soon_after_a_gradient_of_nan():
    calls = []

    def gradient(x):
        calls.append(None)
        return (x - 1) * (np.nan if len(calls) >= 5 else 1)

    result = minimize(None, np.zeros(3, "f"), gradient, L=2, n=5000, native=True)
    assert result.status == "diverged" and len(calls) < 200, f"{result.status} after {len(calls)} gradients"


def test_blanks_between_thousands_settle_the_decimal_mark():
    """1 942,713 can be read only one way."""
    rows = ["742,152\t-1 942,713\t899,826", "-1 899,736\t1 078,990\t-1 699,597", "1 136,706\t331,252\t-237,115"]
    text = "a\tb\ty\n" + "".join(row.replace(" ", "\u00a0") + "\n" for row in rows)
    table = np.array([row.replace(" ", "").replace(",", ".").split("\t") for row in rows], dtype=float)
    status, _, weights, said = run("--func quadratic --method lbfgs --tol 1e-6", text)
    assert status == 0, said
    assert distance(weights, np.linalg.lstsq(table[:, :2], table[:, 2], rcond=None)[0]) < 1e-6


def test_two_encodings_of_one_accent_are_one_category():
    towns = ["Orl\u00e9ans", "Lyon", "Orle\u0301ans", "Lyon", "Orl\u00e9ans", "Lyon"]
    text = "town,y\n" + "".join(f"{town},{i + 0.5}\n" for i, town in enumerate(towns))
    _, report, _, _ = run("--func quadratic --categorical town --n 10", text)
    assert report["problem"]["cols"] == 2, "one town became two features"


def test_cg_on_an_ill_posed_problem_ends_with_a_verdict():
    """It idles for hundreds of steps, so the rule for a stall looks at a reading that it has just settled."""
    t = np.linspace(0, 1, 200)
    A, truth = np.exp(-200 * (t[:, None] - t) ** 2) / 25, np.sin(np.pi * t) ** 2
    for native in (False, True):
        result = minimize(None, 0 * t, least_squares(A, A @ truth)[1], quadratic=True, native=native)
        assert result.status in ("converged", "stalled") and distance(result.x, truth) < 1e-3, result
