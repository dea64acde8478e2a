"""Where the package assumes something of another library that the library does not do."""

import pytest
from harness import BINARY, PATIENCE
import collections
import json
import os
import re
import subprocess
import sys
import tempfile
import textwrap
import warnings
from pathlib import Path

import numpy as np

import longsteps as ls


SHARED = """
import datetime, os, sys
import numpy as np
import torch
import torch.distributed as dist
from torch.distributed.tensor import Shard, distribute_tensor, init_device_mesh
import longsteps as ls
child = os.fork()
wait = datetime.timedelta(seconds=4)
dist.init_process_group("gloo", init_method=sys.argv[1], rank=int(child == 0), world_size=2, timeout=wait)
mesh = init_device_mesh("cpu", (2,))
share = lambda values: distribute_tensor(torch.tensor(values, dtype=torch.float64), mesh, [Shard(0)])
"""


def on_two_processes(code):
    """They meet through a file and talk over loopback. Both must reach the end of the code."""
    pytest.importorskip("torch")
    script = SHARED + textwrap.dedent(code) + "\nprint('reached the end', flush=True)\nchild and os.wait()\nos._exit(0)"
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [sys.executable, "-c", script, Path(folder, "meet").as_uri()],
            env={**os.environ, "GLOO_SOCKET_IFNAME": "lo", "OMP_NUM_THREADS": "1"},
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
    errors = [line[:200] for line in done.stderr.splitlines() if "Error" in line]
    assert done.stdout.count("reached the end") == 2, errors or done.stderr[-300:]


def test_an_array_L_with_a_euclidean_projection_is_no_false_success():
    """pyproximal's projections ignore t, so with a step for each entry they are not the prox. Solve, fail or refuse."""
    pyproximal = pytest.importorskip("pyproximal")
    import scipy.optimize

    curvature, target = np.array([1.0, 100.0]), np.array([2.0, 2.0])
    both = lambda x: (np.sum(curvature * (x - target) ** 2) / 2, curvature * (x - target))
    with_multiplier = lambda m: curvature * target / (curvature + m)
    best = with_multiplier(scipy.optimize.brentq(lambda m: np.linalg.norm(with_multiplier(m)) - 1, 0, 1e4))
    ball = pyproximal.EuclideanBall(0, 1.0)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            result = ls.minimize(both, np.zeros(2), jac=True, L=1.01 * curvature, prox=ball, maxiter=5000)
    except (TypeError, ValueError):
        return
    assert not result.success or np.allclose(result.x, best, atol=1e-4), (result.status, result.x, best)


def test_a_list_of_weights_goes_with_a_list_of_arrays():
    """Weights may be a tree like x0. For x0 = [u, v], the weights [0.5, 0] shrink u and leave v free, as a dict
    does."""
    gradient = lambda p: [p[0] - 1, p[1] - 1]
    result = ls.minimize(None, [np.zeros(2), np.zeros(2)], jac=gradient, L=1.01, prox=ls.L1([0.5, 0.0]), native=True)
    assert np.allclose(result.x, [[0.5, 0.5], [1, 1]], atol=1e-5), (result.status, result.x)


def test_an_L_that_is_a_dtensor_is_the_same_on_every_process():
    """The max of a sharded tensor is partial until it is asked for. The run must use the whole one."""
    on_two_processes("""
        values = np.array([0.25, 0.5, 1, 1, 2, 4])
        curvature, steps = share(values), ls.schedule(n=5)
        gradient = lambda x: curvature * (x - 1)
        x0 = share(np.zeros(6))
        result = ls.minimize(None, x0, jac=gradient, L=curvature.max(), schedule=steps, watch=False, native=True)
        expected = 1 - np.prod(1 - np.outer(steps.steps, values / 4), axis=0)
        found = result.x.full_tensor().numpy()
        assert np.allclose(found, expected), (result.status, found.round(3), expected.round(3))
    """)


def test_a_dtensor_leaf_may_have_fewer_rows_than_processes():
    """A bias of one entry that is sharded over two processes leaves one of them an empty share."""
    on_two_processes("""
        x0 = {"weight": share(np.zeros(4)), "bias": share(np.zeros(1))}
        result = ls.minimize(None, x0, jac=lambda p: {key: p[key] - 1 for key in p}, L=2, n=20, native=True)
        assert result.success and abs(result.x["bias"].full_tensor().item() - 1) < 1e-2, result.status
    """)


def test_a_weight_may_be_one_number_on_a_device():
    """A reduction gives an array of no dimensions on its device, as in PyTorch and CuPy. It is the usual lasso
    weight."""
    xp = pytest.importorskip("array_api_strict")

    target = xp.asarray([1.0, -2.0, 4.0], device=xp.Device("device1"))
    penalty = ls.L1(0.125 * xp.max(xp.abs(target)))
    result = ls.minimize(None, 0 * target, jac=lambda x: x - target, L=2, prox=penalty, native=True)
    best = xp.asarray([0.5, -1.5, 3.5], device=target.device)
    assert result.success and float(xp.max(xp.abs(result.x - best))) < 1e-5


def test_L_may_be_one_number_of_the_array_api():
    """The standard gives an array of no dimensions float(), but no item()."""
    xp = pytest.importorskip("array_api_strict")

    curvature = xp.asarray([1.0, 2.0])
    result = ls.minimize(
        None, 0 * curvature, jac=lambda x: curvature * (x - 1), L=1.01 * xp.max(curvature), native=True
    )
    assert result.success and float(xp.max(xp.abs(result.x - 1))) < 1e-5


def test_a_jax_gradient_may_donate_its_argument():
    """A gradient may change its argument, and donation is how JAX does that. It works with lbfgs and nesterov."""
    jax = pytest.importorskip("jax")

    gradient = jax.jit(lambda x: x - 1, donate_argnums=0)
    result = ls.minimize(None, jax.numpy.zeros(4), jac=gradient, L=2, n=20, native=True)
    assert result.success and np.allclose(result.x, 1, atol=1e-2)


def test_automatic_gradients_in_inference_mode():
    """enable_grad does not leave inference mode. The run must work, as under no_grad, or name the true cause."""
    torch = pytest.importorskip("torch")

    x0 = torch.zeros(3)
    try:
        with torch.inference_mode():
            result = ls.minimize(lambda x: ((x - 1) ** 2).sum(), x0, jac="auto", native=True)
    except (TypeError, ValueError, RuntimeError) as error:
        assert "inference" in str(error).lower(), error
    else:
        assert result.success and np.allclose(result.x, 1, atol=1e-4)


def test_automatic_gradients_may_be_sparse():
    """An embedding with sparse=True has a sparse gradient, which PyTorch's own SGD takes."""
    torch = pytest.importorskip("torch")

    rows = torch.tensor([0, 1, 1, 2])
    loss = lambda table: ((torch.nn.functional.embedding(rows, table, sparse=True) - 1) ** 2).sum() / 2
    result = ls.minimize(loss, torch.zeros(3, 2), jac="auto", L=2.02, native=True)
    assert result.success and np.allclose(result.x, 1, atol=1e-4)


def test_x0_may_be_a_defaultdict():
    """It is a dict, and a tree to both JAX and PyTorch, but its constructor takes a factory first."""
    x0 = collections.defaultdict(list, w=np.zeros(2))
    result = ls.minimize(None, x0, jac=lambda p: {"w": p["w"] - 1}, L=2, native=True)
    assert result.success and np.allclose(result.x["w"], 1)


def test_scipy_allows_a_number_as_the_gradient_of_one_variable():
    """SciPy's own gradient methods all solve this."""
    import scipy.optimize

    result = scipy.optimize.minimize(lambda x: (x[0] - 1) ** 2, 0.0, jac=lambda x: 2 * (x[0] - 1), method=ls.minimize)
    assert result.success and np.allclose(result.x, 1)


def test_scipy_intermediate_result_is_a_mapping():
    """SciPy documents it as an OptimizeResult, which is a dict."""
    import scipy.optimize

    log = []
    callback = lambda intermediate_result: log.append(dict(intermediate_result))
    both = lambda x: (np.sum(np.cosh(x - 1)), np.sinh(x - 1))
    scipy.optimize.minimize(both, np.zeros(2), jac=True, method=ls.minimize, callback=callback)
    assert log and all(np.isclose(entry["fun"], both(entry["x"])[0]) for entry in log)


def test_list_does_not_call_chebyshev_dist_optimal_for_every_criterion():
    """It is optimal for dist and gap-ratio. For the gap, at kappa 1e4 and 20 steps, chebyshev-gap is 1400 times
    better."""
    own, other = (
        ls.certify(ls.schedule(name, n=20, kappa=1e4, quadratic=True).steps, kappa=1e4, quadratic=True)
        for name in ("chebyshev-dist", "chebyshev-gap")
    )
    listed = json.loads(
        subprocess.run([BINARY, "list", "--format", "json"], capture_output=True, timeout=PATIENCE).stdout
    )
    (claim,) = (row["guarantee"] for row in listed["methods"] if row["name"] == "chebyshev-dist")
    assert own.lower <= other.upper or not re.search(r"\ball\W+optimal", claim), (claim, own.lower, other.upper)
