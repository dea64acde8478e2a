"""One run over several devices, on the CPU. Each script fails if a whole vector is gathered."""

import os
import subprocess
import sys

from harness import PATIENCE, Case

FOUR_DEVICES = {"XLA_FLAGS": "--xla_force_host_platform_device_count=4"}

PROBLEM = """
import sys
import longsteps as ls
import numpy as np
curvature, target = np.linspace(0.5, 1, 64).reshape(16, 4), np.sin(np.arange(64.0)).reshape(16, 4)
best = np.maximum(target - 0.05 / curvature, 0)

def check(share, mine):
    c, t, x0 = share(curvature), share(target), share(0 * target)
    for options in ({"L": 2, "n": 40}, {"L": 2}, {"L": 2 * c, "tol": 1e-4}, {"L": 2, "n": 40, "time_limit": 100},
                    {"L": 2, "n": 40, "method": "nesterov-restart"}, {"L": 2, "n": 99, "method": "optista"}, {}):
        result = ls.minimize(
            lambda x: (c * (x - t) ** 2).sum() / 2, x0, jac="auto", prox=ls.L1(0.05, lower=0), native=True, **options
        )
        assert result.success, result
        assert abs(result.fun - (curvature * (best - target) ** 2 / 2 + 0.05 * best).sum()) < 1e-3, result
        for found, expected in mine(result.x):
            assert found.shape != best.shape and np.allclose(found, expected, atol=1e-3), (options, found - expected)
    both = lambda x: ((c * (x - t) ** 2).sum() / 2, c * (x - t))
    for options in ({}, {"method": "cg"}, {"method": "lbfgs", "L": c}, {"method": "ogm", "L": 1.1, "tol": 1e-4}):
        result = ls.minimize(both, x0, jac=True, native=True, **options)
        assert result.success and result.fun < 1e-7, result
    assert abs(ls.smoothness(lambda x: both(x)[1], x0, native=True) - 1.01) < 1e-3
    return c, t, x0
"""

JAX = """
import jax
from jax.sharding import Mesh, NamedSharding, PartitionSpec
rows = NamedSharding(Mesh(jax.devices("cpu"), ("rows",)), PartitionSpec("rows"))
kind = type(jax.numpy.ones(1))
to_host = kind.__array__

def scalars_only(self, *args, **options):
    assert self.shape != target.shape, "gathered"
    return to_host(self, *args, **options)

kind.__array__ = scalars_only
check(lambda a: jax.device_put(a, rows), lambda x: [(part.data, best[part.index]) for part in x.addressable_shards])
"""

# XLA deadlocks when many operations wait behind a sum over CPU devices, but only on some runs. So this asks
# that no sum, of ours or of the user's, is still running when the next operation on a leaf is sent.
MANY_LEAVES = """
import jax
import jax.numpy as jnp
from jax.sharding import Mesh, NamedSharding, PartitionSpec
t = jax.device_put(target, NamedSharding(Mesh(jax.devices("cpu"), ("rows",)), PartitionSpec("rows")))
kind, sums = type(t), []
multiply = kind.__mul__
late = jax.jit(lambda u: jax.lax.fori_loop(0, 300, lambda k, v: jnp.cos(v), u).sum())

def noted(total):
    sums.append(total)
    return total

def checked(self, other):
    assert not sums or sums.pop().is_ready(), "queued"
    return multiply(self, other)

def both(x):
    slopes = [u - t for u in x]
    return noted(late(t)), slopes

def gradient(x):
    # Only the last leaf holds a sum, or this function would itself queue enough to deadlock.
    return [u - t for u in x[:-1]] + [noted(jnp.add(x[-1] - t, jnp.multiply(late(t), 0)))]

kind.__mul__, jnp.sum = checked, lambda u: noted(u.sum())
for fun, jac in ((both, True), (None, gradient)):
    result = ls.minimize(fun, [0 * t] * 20, jac=jac, L=1, n=5, method="constant", watch=False, native=True)
    assert result.success and np.allclose(result.x[-1], target, atol=1e-5), result
"""

TORCH = """
import os, time
import torch
import torch.distributed as dist
from torch.distributed.tensor import Shard, distribute_tensor, init_device_mesh
from torch.distributed.tensor.debug import CommDebugMode
rank = int(sys.argv[1])
dist.init_process_group("gloo", init_method=os.environ["MEET"], rank=rank, world_size=2)
mesh = init_device_mesh("cpu", (2,))
share = lambda a: distribute_tensor(torch.tensor(a), mesh, [Shard(0)])
c, t, x0 = check(share, lambda x: [(x.to_local().numpy(), np.split(best, 2)[rank])])
options = {"jac": lambda x: c * (x - t), "L": 1, "prox": ls.L1(0.05, lower=0), "native": True}
with CommDebugMode() as traffic:
    ls.minimize(None, x0, tol=1e-2, **options)
    ls.minimize(lambda x: ((c * (x - t) ** 2).sum() / 2, c * (x - t)), x0, jac=True, n=9, native=True)
assert traffic.get_total_counts() and not any("gather" in str(kind) for kind in traffic.get_comm_counts()), "gathered"
# Only one process runs out of time, and both must stop.
assert ls.minimize(None, x0, n=10**5, time_limit=1e-9 if rank else 1e9, **options).status == "time-limit"
dist.destroy_process_group()
"""


class Devices(Case):
    def run_all(self, code, count, **variables):
        command, env = [sys.executable, "-c", PROBLEM + code], {**os.environ, **variables}
        processes = [
            subprocess.Popen([*command, str(rank)], env=env, stderr=subprocess.PIPE, text=True) for rank in range(count)
        ]
        for process in processes:
            self.addCleanup(process.kill)
        return [(process.communicate(timeout=PATIENCE)[1], process.returncode) for process in processes]

    def test_a_sharded_jax_array(self):
        ((errors, status),) = self.run_all(JAX, 1, **FOUR_DEVICES)
        self.assertEqual(status, 0, errors)
        planted = (
            JAX + "ls.minimize(None, jax.device_put(target, rows), jac=abs, L=1, callback=kind.__array__, native=True)"
        )
        self.assertIn("gathered", self.run_all(planted, 1, **FOUR_DEVICES)[0][0])

    def test_no_work_queues_behind_a_sum_over_cpu_devices(self):
        ((errors, status),) = self.run_all(MANY_LEAVES, 1, **FOUR_DEVICES)
        self.assertEqual(status, 0, errors)

    def test_a_dtensor_over_two_processes(self):
        # They meet through a file, and talk over loopback.
        ends = self.run_all(TORCH, 2, MEET=(self.dir / "meet").as_uri(), GLOO_SOCKET_IFNAME="lo", OMP_NUM_THREADS="1")
        self.assertEqual([status for _, status in ends], [0, 0], "".join(errors for errors, _ in ends))
