"""unroll and the linear solvers in PyTorch, JAX and array-api-strict."""

import array_api_strict
import jax
import jax.numpy as jnp
import longsteps as ls
import numpy as np
import pyamg
import torch
from harness import Case
from numpy.testing import assert_allclose
from test_unroll import CURVATURE, TARGET, fixed_rows

jax.config.update("jax_enable_x64", True)


def loss(xp, numbers, method, n=20):
    """Of the start, L, a penalty's weight and a number in the data."""
    start, L, weight, shift = (numbers[k] for k in range(4))
    curvature, target = xp.asarray(CURVATURE), xp.asarray(TARGET)
    x = ls.unroll(
        lambda x: 0.1 * curvature * (x - target - shift),
        start + 0 * target,
        L=L,
        n=n,
        method=method,
        prox=ls.L1(weight),
    )
    return (x * x).sum()


NUMBERS = np.array([0.7, 1.3, 0.011, 0.2])


class Unroll(Case):
    def test_every_row_agrees_with_minimize(self):
        for options, expected in fixed_rows(self):
            for xp in (torch, jnp, array_api_strict):
                curvature, target = xp.asarray(CURVATURE), xp.asarray(TARGET)
                gradient = lambda x, c=curvature, t=target: c * (x - t)
                x = ls.unroll(gradient, 0 * target - 3, **options)
                tree = ls.unroll(lambda p, g=gradient: {"a": (g(p["a"][0]),)}, {"a": (0 * target - 3,)}, **options)
                self.assertIs(type(x), type(target))
                assert_allclose([np.asarray(x), np.asarray(tree["a"][0])], [expected] * 2, atol=1e-12)

    def test_derivatives_agree_with_finite_differences(self):
        for method in (None, "nesterov", "optista"):
            slopes = [(loss(np, NUMBERS + e, method) - loss(np, NUMBERS - e, method)) / 2e-6 for e in 1e-6 * np.eye(4)]
            self.assertTrue(all(slopes))
            assert_allclose(jax.jit(jax.grad(lambda p, m=method: loss(jnp, p, m)))(NUMBERS), slopes, rtol=1e-5)
            numbers = torch.tensor(NUMBERS, requires_grad=True)
            loss(torch, numbers, method).backward()
            assert_allclose(numbers.grad, slopes, rtol=1e-5)

    def test_batches_and_compilers(self):
        batch = np.array([NUMBERS, 2 * NUMBERS])
        for method in (None, "nesterov"):
            expected = [loss(np, numbers, method) for numbers in batch]
            assert_allclose(jax.vmap(lambda p, m=method: loss(jnp, p, m))(batch), expected)
            assert_allclose(torch.vmap(lambda p, m=method: loss(torch, p, m))(torch.tensor(batch)), expected)
            steps = lambda x, L, m=method: ls.unroll(lambda x: x - 1, x, L=L, n=5, method=m, prox=ls.L1(0.1, lower=0))
            given = torch.zeros(3), torch.tensor(7.0)
            assert_allclose(torch.compile(steps, fullgraph=True, backend="aot_eager")(*given), steps(*given), rtol=1e-6)

    def test_the_program_does_not_grow_with_n(self):
        sizes = {
            str(jax.make_jaxpr(lambda p, n=n: loss(jnp, p, "nesterov", n))(NUMBERS)).count("=") for n in (10, 5000)
        }
        self.assertEqual(len(sizes), 1)

    def test_half_precision_stays(self):
        for x0 in (torch.zeros(3, dtype=torch.bfloat16), torch.zeros(3, dtype=torch.half), jnp.zeros(3, jnp.bfloat16)):
            for method in (None, "nesterov"):
                x = ls.unroll(lambda x: x - 1, x0, L=2, n=100, method=method)
                self.assertEqual(x.dtype, x0.dtype)
                self.assertLess(abs(float(x[0]) - 1), 0.05)

    def test_minimize_names_unroll_under_every_tracer(self):
        for native in (False, True):
            solved = lambda b, native=native: ls.minimize(
                None, 0 * b, jac=lambda x: x - b, L=2, n=5, native=native
            ).x.sum()
            closed = lambda b, native=native: ls.minimize(
                None, jnp.zeros(2), jac=lambda x: x - b, L=2, n=5, native=native
            ).x.sum()
            for traced in (jax.jit(solved), jax.vmap(solved), jax.grad(solved), jax.grad(closed), jax.jit(closed)):
                with self.assertRaisesRegex(TypeError, "unroll"):
                    traced(jnp.ones(2))
            with self.assertRaisesRegex(TypeError, "unroll"):
                torch.vmap(solved)(torch.ones(2, 2))

    def test_a_derivative_of_an_answer_names_unroll(self):
        b, x0 = torch.ones(2, requires_grad=True), torch.zeros(2, requires_grad=True)
        for result in (
            ls.minimize(lambda x: ((x - b) ** 2).sum(), x0, jac="auto", native=True),
            ls.minimize(None, x0, jac=lambda x: x - 1, L=2, prox=ls.L1(0.1 * b[0]), native=True),
            ls.solve(torch.eye(2), b),
            ls.least_squares(torch.eye(2) * b, torch.ones(2)),
        ):
            with self.assertRaisesRegex(RuntimeError, "unroll"):
                (result.x.sum() + b.sum()).backward()
        self.assertFalse(ls.minimize(lambda x: ((x - 1) ** 2).sum(), x0, jac="auto", native=True).x.requires_grad)


class Operators(Case):
    A = pyamg.gallery.poisson((12, 12), format="csr")

    def test_tensors_stay_where_they_are(self):
        dense, b = self.A.toarray(), np.ones(144)
        for A, right in (
            (torch.tensor(dense), torch.tensor(b)),
            (torch.tensor(dense).to_sparse_csr(), torch.tensor(b)),
            (jnp.array(dense), jnp.array(b)),
        ):
            for M in ("jacobi", ls.polynomial(A)):
                x = ls.solve(A, right, M=M).x
                self.assertIs(type(x), type(right))
                assert_allclose(x, np.linalg.solve(dense, b), rtol=1e-6)

    def test_the_smoother_beats_that_of_pyamg(self):
        A, counts = pyamg.gallery.poisson((60, 60), format="csr"), []
        for ours in (True, False):
            chebyshev, residuals = ("chebyshev", {"degree": 2}), []
            solver = pyamg.smoothed_aggregation_solver(A, presmoother=chebyshev, postsmoother=chebyshev)
            for level in solver.levels[:-1] if ours else ():
                level.presmoother = level.postsmoother = ls.polynomial(level.A, 2).smoother
            solver.solve(np.ones(3600), tol=1e-8, residuals=residuals)
            counts.append(len(residuals))
        self.assertLess(counts[0], 0.6 * counts[1])
