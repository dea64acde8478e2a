"""Quadratics from grids and images: what the user knows must be used, and more steps must not spoil the answer."""

import math

import numpy as np
import pytest
import scipy.sparse
from scipy.ndimage import gaussian_filter

import longsteps as ls


def rod(size):
    """The second difference with fixed ends, a right-hand side, and the condition number for L = 4."""
    A = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(size, size), format="csr")
    return A, np.random.default_rng(0).standard_normal(size), 4 / (2 - 2 * math.cos(math.pi / (size + 1)))


def chebyshev_steps(kappa, fall):
    """The degree at which Chebyshev's polynomial cuts every residual by `fall`."""
    return math.ceil(math.acosh(1 / fall) / math.log((kappa**0.5 + 1) / (kappa**0.5 - 1)))


def solve_rod(size, **how):
    A, b, kappa = rod(size)
    tol = 1e-8 * np.linalg.norm(b)
    result = ls.minimize(None, 0 * b, jac=lambda x: A @ x - b, L=4, kappa=kappa, tol=tol, quadratic=True, **how)
    assert result.success
    return result.njev, chebyshev_steps(kappa, 1e-8)


def test_a_run_to_a_tolerance_uses_kappa():
    taken, enough = solve_rod(300)
    assert taken <= 1.35 * enough, f"{taken} gradients, where {enough} are sure to do"


def test_chebyshev_dist_with_no_length_keeps_its_rate():
    taken, enough = solve_rod(300, method="chebyshev-dist")
    assert taken <= 2 * enough, f"{taken} gradients, where {enough} are sure to do"


def test_a_solve_inside_a_torch_loss_never_gives_a_wrong_derivative():
    torch = pytest.importorskip("torch")

    A = torch.tensor([[2.0, -1.0], [-1.0, 2.0]], dtype=torch.float64)
    b = torch.tensor([1.0, 3.0], dtype=torch.float64, requires_grad=True)
    start = torch.zeros(2, dtype=torch.float64)
    x = ls.minimize(None, start, jac=lambda x: A @ x - b, L=3.1, n=200, quadratic=True, native=True).x
    try:
        (x.sum() + (b @ b) / 100).backward()
    except (RuntimeError, TypeError, ValueError) as error:
        assert "unroll" in str(error)
        return
    right = torch.linalg.solve(A, torch.ones(2, dtype=torch.float64)) + b.detach() / 50
    assert torch.allclose(b.grad, right, atol=1e-2), f"{b.grad.tolist()} for {right.tolist()}"


def test_a_longer_float32_deblurring_is_not_ruined():
    truth = np.zeros((32, 32))
    truth[8:20, 6:14], truth[24, 22] = 1, 2
    truth = 0.5 + gaussian_filter(truth, 1.0, mode="wrap")
    blur = lambda x: gaussian_filter(x, 1.5, mode="wrap")
    y = blur(truth).astype(np.float32)

    def error(n):
        x = ls.minimize(None, 0 * y, jac=lambda x: blur(blur(x) - y), L=1.01, n=n, quadratic=True, native=True).x
        return np.linalg.norm(x - truth) / np.linalg.norm(truth)

    short, long = error(100), error(10_000)
    assert long <= max(0.1, 2 * short), f"error {long:.2g} after 10000 steps, and {short:.2g} after 100"
