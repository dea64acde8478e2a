"""The problem of the runs that release 1.2 paused, in tests/released/1.2/paused.pickle."""

import longsteps as ls
import numpy as np

A = np.sin(np.arange(120.0).reshape(20, 6) ** 2) * np.logspace(0, -1.5, 6)
B = np.cos(np.arange(20.0) ** 2)
L = 16.0
ROW_SUMS = abs(A.T @ A).sum(1).tolist()


def misfit(x):
    """For an array of either precision, or a dict of two halves."""
    if isinstance(x, dict):
        value, g = misfit(np.concatenate([x["a"], x["b"]]))
        return value, {"a": g[:3], "b": g[3:]}
    residual = A.astype(x.dtype) @ x - B.astype(x.dtype)
    return np.vdot(residual, residual).real / 2, A.T.astype(x.dtype) @ residual


def clip(v, t):
    return np.clip(v, -0.5, 0.5)


STARTS = {
    "host": np.zeros(6),
    "complex": np.full(6, 1j),
    "float32": np.zeros(6, np.float32),
    "tree": {"a": np.zeros(3), "b": np.ones(3)},
}
CASES = {
    **{name: {"L": L, "n": 40, "method": name} for name in ("obs-f", "nesterov", "nesterov-restart", "ogm", "ogm-g")},
    "item": {"L": L, "n": 40, "method": "item", "kappa": 1e4},
    "optista": {"L": L, "n": 40, "method": "optista", "prox": ls.L1(0.1)},
    "own prox": {"L": L, "n": 40, "prox": clip},
    "chebyshev": {"L": L, "n": 40, "quadratic": True},
    "growing": {"L": L, "n": 40, "method": "growing-passes"},
    "repeated": {"L": L, "n": 13, "method": "ogm-g", "tol": 1e-3},
    "array L": {"L": ROW_SUMS, "n": 40, "prox": ls.Box(-0.3, 0.7)},
    "array L, momentum": {"L": ROW_SUMS, "n": 40, "method": "nesterov"},
    "solve": {"L": L},
    "lbfgs": {},
    "cg": {"quadratic": True},
}
