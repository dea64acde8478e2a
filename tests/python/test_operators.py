"""solve, least_squares, polynomial and diffusion, against NumPy's and SciPy's own answers."""

import json

import longsteps as ls
import numpy as np
import scipy.linalg
import scipy.sparse as sparse
from harness import Case
from numpy.testing import assert_allclose
from scipy.optimize import nnls
from scipy.sparse.linalg import aslinearoperator

RANDOM = np.random.default_rng(0)
D = sparse.diags([-1.0, 1.0], [0, 1], shape=(59, 60))
LAPLACIAN = (D.T @ sparse.diags(RANDOM.uniform(0.3, 1, 59)) @ D).tocsr()
A = (LAPLACIAN + sparse.diags(RANDOM.uniform(0.01, 0.02, 60))).tocsr()
B = RANDOM.normal(size=60)


def forms(matrix):
    return matrix, matrix.tocoo(), matrix.toarray(), aslinearoperator(matrix), lambda x: matrix @ x


class Solve(Case):
    def test_every_form_and_method_meets_the_true_residual(self):
        for form in forms(A):
            for how in (
                {},
                {"M": None},
                {"L": 4.1, "kappa": 410},
                {"method": "chebyshev-iteration", "kappa": 410},
                {"x0": B},
                {"M": ls.polynomial(A)},
            ):
                result = ls.solve(form, B, rtol=1e-9, **how)
                self.assertTrue(result.success, (how, result))
                self.assertLessEqual(np.linalg.norm(A @ result.x - B), 1e-9 * np.linalg.norm(B))

    def test_the_default_accuracy_suits_the_precision(self):
        easy = (LAPLACIAN + sparse.eye(60) / 30).toarray()
        for dtype, rtol in (("f4", 1e-5), ("f8", 1e-8)):
            result = ls.solve(easy.astype(dtype), B.astype(dtype))
            self.assertTrue(result.success, result)
            self.assertLessEqual(np.linalg.norm(easy @ result.x - B), 1.2 * rtol * np.linalg.norm(B))

    def test_a_vector_is_no_preconditioner(self):
        with self.assertRaisesRegex(TypeError, "M must be a matrix"):
            ls.solve(A, B, M=A.diagonal())

    def test_njev_counts_the_products(self):
        calls = []
        result = ls.solve(lambda x: calls.append(1) or A @ x, B)
        self.assertEqual(result.njev, len(calls) - 2)  # Two more test the symmetry.

    def test_a_huge_penalty_does_not_hide_the_other_rows(self):
        pinned = LAPLACIAN + sparse.diags(np.r_[1e30, np.zeros(58), 1e30])
        resistance = np.r_[0, np.cumsum(-1 / LAPLACIAN.diagonal(1))]
        for form in (pinned, pinned.toarray()):
            result = ls.solve(form, np.r_[1e30, np.zeros(58), 2e30])
            self.assertTrue(result.success, result)
            assert_allclose(result.x, 1 + resistance / resistance[-1], rtol=1e-5)

    def test_units_shapes_and_zero(self):
        for unit in (1e-200, 1e200):
            assert_allclose(ls.solve(A, unit * B).x / unit, np.linalg.solve(A.toarray(), B), rtol=1e-5)
        for form in forms(A)[:4]:
            self.assertEqual(ls.solve(form, B[:, None]).x.shape, (60, 1))
            result = ls.solve(form, 0 * B, x0=B)
            self.assertTrue(result.success and not result.x.any(), result)
        assert_allclose(ls.solve([[2, 1], [1, 3]], [3, 4]).x, [1, 1])
        assert_allclose(ls.solve(sparse.csr_matrix([[2, 1j], [-1j, 2]]), [2 + 1j, 2 - 1j]).x, [1, 1])

    def test_a_singular_system_is_solved_only_if_it_can_be(self):
        for form in forms(LAPLACIAN):
            self.assertTrue(ls.solve(form, B - B.mean()).success)
            self.assertFalse(ls.solve(form, B + 1).success)

    def test_negative_curvature_and_an_impossible_accuracy_are_no_success(self):
        for form in forms(A - 0.1 * sparse.eye(60)):
            self.assertEqual(ls.solve(form, B).status, "not-convex")
        self.assertEqual(ls.solve(A, B, rtol=1e-18).status, "stalled")

    def test_bad_matrices_are_refused_by_name(self):
        lopsided, holed = A.tolil(), A.tolil()
        lopsided[7, 8], holed[5, 5] = -0.01, 0
        for matrix, cause in (
            (lopsided, "not symmetric"),
            (sparse.tril(A), "not symmetric"),
            (-A, "negative"),
            (holed, "row 5 is zero"),
            (A[:, :50], "square"),
        ):
            for form in (matrix, matrix.toarray()):
                for call in (lambda form: ls.solve(form, B), ls.polynomial):
                    with self.assertRaisesRegex(ValueError, cause):
                        call(form)


class Polynomial(Case):
    def test_it_is_the_polynomial_of_chebyshev(self):
        root = A.diagonal() ** -0.5
        t, vectors = np.linalg.eigh(root[:, None] * A.toarray() * root)
        vectors = root[:, None] * vectors
        for degree in (1, 2, 5):
            kappa = 30
            chebyshev = np.polynomial.Chebyshev.basis(degree)
            left = chebyshev((kappa + 1 - kappa * t) / (kappa - 1)) / chebyshev((kappa + 1) / (kappa - 1))
            angle = np.arccos(1 - t)
            fourth_kind = np.sin((degree + 0.5) * angle) / np.sin(angle / 2) / (2 * degree + 1)
            for form in (A, A.toarray()):
                P, x = ls.polynomial(form, degree, L=2, kappa=kappa), 0 * B
                assert_allclose(P @ B, vectors @ ((1 - left) / t * (vectors.T @ B)), atol=1e-10)
                P.smoother(form, x, B)
                assert_allclose(x, vectors @ ((1 - fourth_kind) / t * (vectors.T @ B)), atol=1e-10)

    def test_with_no_L_it_is_positive_definite(self):
        for form in forms(A):
            P = ls.polynomial(form)
            self.assertGreater(np.linalg.eigvalsh([P.matvec(unit) for unit in np.eye(60)])[0], 0)


class LeastSquares(Case):
    GRID = np.linspace(0, 1, 80)
    BLUR = np.exp(-(((GRID[:, None] - GRID) / 0.05) ** 2)) / 7
    TRUTH, NOISE = np.sin(np.pi * GRID) ** 2, 0.01 * RANDOM.normal(size=80)

    def test_it_stops_at_the_noise(self):
        y, noise = self.BLUR @ self.TRUTH + self.NOISE, np.linalg.norm(self.NOISE)
        for how in ({}, {"L": 1.1}, {"method": "brakhage", "L": 1.1}, {"method": "nesterov"}, {"prox": ls.Box(0)}):
            result = ls.least_squares(self.BLUR, y, noise=noise, **how)
            self.assertTrue(result.success, result)
            self.assertTrue(0.7 * noise < np.linalg.norm(self.BLUR @ result.x - y) <= 1.01 * noise, how)
            self.assertLess(np.linalg.norm(result.x - self.TRUTH), 0.05 * np.linalg.norm(self.TRUTH), how)
            if "L" in how or not how:  # The misfit comes with the gradient.
                self.assertLessEqual(result.njev, result.nit + 6, how)

    def test_with_no_noise_it_is_lstsq_and_too_little_noise_is_no_success(self):
        tall, y = RANDOM.normal(size=(30, 5)), RANDOM.normal(size=30)
        for form in (tall, sparse.csr_matrix(tall), aslinearoperator(tall)):
            assert_allclose(ls.least_squares(form, y).x, np.linalg.lstsq(tall, y, rcond=None)[0], rtol=1e-8)
        for how in ({}, {"method": "growing-passes"}):
            self.assertFalse(ls.least_squares(tall, y, noise=1e-3, **how).success)

    def test_a_line_through_timestamps_is_that_of_polyfit(self):
        i = np.arange(100.0)
        y = 20 + i / 10 + np.random.default_rng(0).normal(size=100)
        line = np.polyval(np.polyfit(i, y, 1), i)
        for t, dtype in ((1.7e12 + 1e3 * i, "f8"), (1.7e9 + 3600 * i, "f8"), (1925 + i, "f4"), (45000 + i, "f4")):
            tall = np.c_[t, np.ones(100), np.zeros(100)].astype(dtype)
            for form in (tall, sparse.csr_matrix(tall)):
                result = ls.least_squares(form, y.astype(dtype))
                self.assertTrue(result.success, result)
                assert_allclose(tall @ result.x, line, atol=0.05)
            result = ls.least_squares(aslinearoperator(tall), y.astype(dtype))  # Its columns are not scaled.
            self.assertIn(result.status, ("converged", "stalled"))
            self.assertTrue(not result.success or np.allclose(tall @ result.x, line, atol=0.05), result)

    def test_uneven_columns_with_a_bound_are_fitted_as_by_nnls(self):
        random = np.random.default_rng(0)
        tall, y = random.normal(size=(100, 10)) * np.logspace(-4, 4, 10), random.normal(size=100)
        result = ls.least_squares(tall, y, prox=ls.Box(0))
        self.assertTrue(result.success, result)
        assert_allclose(result.x, nnls(tall, y)[0], rtol=1e-5)

    def test_a_wrong_adjoint_is_refused(self):
        square = RANDOM.normal(size=(60, 60))
        for wrong in (square, 2 * square.T):
            with self.assertRaisesRegex(ValueError, "adjoint"):
                ls.least_squares(lambda x: square @ x, B, adjoint=wrong.dot)

    def test_a_rough_adjoint_can_only_stop_at_the_noise(self):
        random = np.random.default_rng(1)
        tall, error, noise = random.normal(size=(90, 9)), random.normal(size=(9, 90)), random.normal(size=90)
        y = tall @ np.ones(9) + noise
        for off in (1e-4, 0.05):
            rough = {"adjoint": (tall.T + off * error).dot}
            for length in ({}, {"n": 50}):
                with self.assertRaisesRegex(ValueError, "only roughly"):
                    ls.least_squares(tall.dot, y, **rough, **length)
            for how in ({}, {"L": 200}):
                result = ls.least_squares(tall.dot, y, noise=np.linalg.norm(noise), **rough, **how)
                self.assertTrue(result.success and not result.guarantees, result)
                self.assertLessEqual(np.linalg.norm(tall @ result.x - y), 1.01 * np.linalg.norm(noise))
                self.assertFalse(ls.least_squares(tall.dot, y, noise=1, n=500, **rough, **how).success)

    def test_brakhage_is_the_recurrence_of_its_paper(self):
        x = before = np.zeros(80)
        for k in range(1, 21):
            m = (k - 1) * (2 * k - 3) * (2 * k + 1) / ((k + 1) * (2 * k + 3) * (2 * k - 1))
            w = 4 * k * (2 * k + 1) / ((k + 1) * (2 * k + 3))
            x, before = x + m * (x - before) - w / 2 * self.BLUR @ (self.BLUR @ x - self.TRUTH), x
        assert_allclose(ls.least_squares(self.BLUR, self.TRUTH, L=2, n=20, method="brakhage").x, x, atol=1e-12)


class Diffusion(Case):
    def test_cycles_reach_the_time_and_approach_the_exponential(self):
        exact = scipy.linalg.expm(-500 * LAPLACIAN.toarray()) @ B
        errors = []
        for cycles, length in ((1, 77), (30, 420)):
            steps, x = ls.schedule(time=500, L=8, cycles=cycles), B
            for h in steps:
                x = x - h / 8 * (LAPLACIAN @ x)
            self.assertEqual(len(steps), length)
            self.close(sum(steps) / 8, 500, 1e-12)
            errors.append(abs(x - exact).max())
            self.assertEqual(
                json.loads(self.call("gen --time 500 --L 8 --cycles", cycles).stdout)["steps"], list(steps)
            )
        self.assertLess(errors[1], errors[0] / 20)  # The scheme is of the first order in the cycles.

    def test_its_guarantee_is_the_worst_case(self):
        steps = ls.schedule(time=3, L=8)
        self.close(steps.guarantees[0].factor, ls.certify(steps.steps, quadratic=True).upper, 1e-9)
