"""A few long steps, as a preconditioner or as a multigrid smoother."""

from typing import Any

import numpy as np

from longsteps import _checks, _core, _operators
from longsteps._forms import NativeForm
from longsteps._minimize import smoothness


class Polynomial:
    """p(M A) M, which is symmetric, positive definite and near the inverse of A. `polynomial` makes one."""

    def __init__(self, A: Any, degree: int, M: Any, L: float | None, kappa: float | None) -> None:
        _operators.require_square(A)
        self.shape, self.dtype = getattr(A, "shape", None), getattr(A, "dtype", None)
        self._system = _operators.system_of(A, M, degree, L, kappa) if _operators.runs_in_kernel(A, M) else None
        if self._system:
            self.dtype = np.dtype(float)
            return
        if M is not None and not isinstance(M, str):
            raise TypeError('M must be "jacobi" or None')
        if L is not None and not 0 < L < np.inf:
            raise ValueError("L must be finite and above 0")
        self._product, self._L = _operators.product_of(A), L
        self._steps = _core.preconditioner_of_degree(degree, kappa).steps().tolist()
        self._smoothing = _core.smoother_of_degree(degree).steps().tolist()
        diagonal = _operators.checked_diagonal(A) if _operators.is_explicit(A) else None
        self._scale = 1 / diagonal if _operators.uses_jacobi(A, M) and diagonal is not None else None
        if diagonal is not None or hasattr(A, "matvec"):
            self._examine(np.ones(A.shape[0], np.result_type(A.dtype, np.float32)) if diagonal is None else diagonal)

    def _examine(self, like: Any) -> None:
        _operators.require_symmetric(self._product, NativeForm(like), "A")
        if self._L is None:
            root = 1 if self._scale is None else self._scale**0.5
            self._L = smoothness(lambda x: root * self._product(root * x), 0 * like, native=True)

    def _descend(self, steps: list[float], b: Any, x: Any) -> Any:
        if self._L is None:
            self._examine(b)
        assert self._L
        for h in steps:
            residual = b if x is None else b - self._product(x)
            if self._scale is not None:
                residual = (self._scale * residual.T).T if b.ndim > 1 else self._scale * residual
            move = h / self._L * residual
            x = move if x is None else x + move
        return x

    def matvec(self, b: Any) -> Any:
        if not self._system:
            return self._descend(self._steps, b, None)
        b = np.asarray(b)
        if b.dtype.kind == "c":
            return self.matvec(b.real) + 1j * self.matvec(b.imag)
        if b.ndim == 2:
            return np.column_stack([self.matvec(column) for column in b.T])
        return self._system.polynomial(b, None)

    __call__ = __matmul__ = rmatvec = matvec

    def smoother(self, A: Any, x: Any, b: Any) -> None:
        """PyAMG's form: it changes x in place. The matrix is the one that the polynomial was made for."""
        if self.shape and getattr(A, "shape", self.shape) != self.shape:
            raise ValueError("this polynomial was made for another matrix; make one for each level")
        if not self._system:
            x[...] = self._descend(self._smoothing, b, x)
        elif np.iscomplexobj(x):
            self.smoother(A, x.real, b.real)
            self.smoother(A, x.imag, b.imag)
        else:
            x[...] = self._system.polynomial(b, x).reshape(x.shape)


def polynomial(
    A: Any, degree: int = 4, *, M: Any = "jacobi", L: float | None = None, kappa: float | None = None
) -> Polynomial:
    """`degree` long steps on a symmetric positive definite A, for the `M` of SciPy's `cg`, or as PyAMG's smoother.

    Args:
        A: As for `solve`. Inside `jax.jit`, give a function and L.
        degree: The number of steps.
        M: "jacobi" scales an explicit matrix by its diagonal D, and None does not.
        L: A bound on the eigenvalues of the scaled matrix, A / D. By default one is found.
        kappa: The condition number that the preconditioner is made for. By default degree^2.
    """
    if (degree := _checks.count(degree, "degree", 1024)) == 0:
        raise ValueError("degree must be at least 1")
    return Polynomial(
        _operators.as_matrix(A), degree, M, _checks.optional_number(L, "L"), _checks.optional_number(kappa, "kappa")
    )
