"""A user's matrix, in any of the forms that it may take."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from longsteps import _checks, _core, _libraries
from longsteps._algebra import Algebra
from longsteps._forms import Form
from longsteps._function import Function
from longsteps._problem import Problem

Product = Callable[[Any], Any]


def is_sparse(A: Any) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(A))


def runs_in_kernel(A: Any, M: Any) -> bool:
    return is_sparse(A) and A.dtype.kind != "c" and (M is None or isinstance(M, str))


def is_explicit(A: Any) -> bool:
    return is_sparse(A) or (not callable(A) and not hasattr(A, "matvec") and hasattr(A, "shape"))


def as_matrix(A: Any, name: str = "A") -> Any:
    """A list, or one of NumPy's `matrix` class, becomes a plain array."""
    A = np.asarray(A) if isinstance(A, list | tuple | np.matrix) else A
    if not callable(A) and len(getattr(A, "shape", ())) != 2:
        raise TypeError(
            f"{name} must be a matrix, a LinearOperator or a function, not {type(A).__name__} of that shape"
        )
    return A


def as_vector(b: Any, A: Any, name: str) -> Any:
    """Lists and whole numbers become floats, and NumPy's arrays take the precision of a wider matrix."""
    if not isinstance(b, np.ndarray) and not (isinstance(b, list | tuple) and hasattr(A, "shape")):
        return b
    array = np.asarray(b)
    own = A.dtype if isinstance(getattr(A, "dtype", None), np.dtype) else np.float32
    dtype = np.result_type(array.dtype if array.dtype.kind in "fc" else float, own)
    if hasattr(A, "shape") and array.shape not in ((A.shape[0],), (A.shape[0], 1)):
        raise ValueError(f"{name} has the shape {array.shape}, but A has {A.shape[0]} rows; give one vector")
    return _checks.finite_array(array, name, complex_too=dtype.kind == "c").astype(dtype, copy=False)


def product_of(A: Any) -> Product:
    product: Product = A.matvec if hasattr(A, "matvec") else A if callable(A) else lambda x: A @ x
    return product


def adjoint_of(A: Any, adjoint: Any) -> Product:
    if adjoint is not None or hasattr(A, "rmatvec"):
        return product_of(A.rmatvec if adjoint is None else adjoint)
    if callable(A):
        raise TypeError("A is a function, so give its adjoint too")
    transpose = A.t() if _libraries.is_torch(A) else A.T
    return product_of(transpose.conj() if "complex" in str(A.dtype) else transpose)


def require_square(A: Any) -> None:
    if hasattr(A, "shape") and A.shape[0] != A.shape[1]:
        raise ValueError(f"A is {A.shape[0]} x {A.shape[1]}, which is not square; use least_squares")


def uses_jacobi(A: Any, M: Any) -> bool:
    if isinstance(M, str) and M != "jacobi":
        raise ValueError(f'M must be "jacobi", None or an operator, not {M!r}')
    return isinstance(M, str) and is_explicit(A)


def system_of(A: Any, M: Any, degree: int = 1, L: float | None = None, kappa: float | None = None) -> _core.System:
    require_square(A)
    A = A.tocsr()
    columns = np.ascontiguousarray(A.indices[: A.nnz], dtype=A.indptr.dtype)
    return _core.System(A.indptr, columns, A.data[: A.nnz], uses_jacobi(A, M), degree, L, kappa)


def checked_diagonal(A: Any) -> Any:
    """Of an explicit matrix, in its own library. Raises unless it is positive."""
    if _libraries.is_torch(A) and A.layout != sys.modules["torch"].strided:
        entries = A.detach().to_sparse_coo().coalesce()
        rows, columns = entries.indices()
        diagonal = entries.values().new_zeros(A.shape[0]).index_add(0, rows, entries.values() * (rows == columns))
    else:
        diagonal = A.diagonal() if hasattr(A, "diagonal") else _libraries.namespace(A).linalg.diagonal(A)
    values = np.real(_libraries.on_host(diagonal))
    if not np.all(values > 0):
        row = int(np.argmin(values > 0))
        kind = "negative" if values[row] < 0 else "zero, absent or NaN"
        raise ValueError(f"the diagonal entry of row {row} is {kind}, so A is not positive definite")
    return diagonal if "complex" in str(diagonal.dtype) or "float" in str(diagonal.dtype) else 1.0 * diagonal


def algebra_on(form: Form) -> Algebra:
    return Algebra(Problem(form, Function(None, lambda x: x, (), form, False), None, None))


def mismatch(forward: Product, back: Product, domain: Form, image: Form, seed: int = 0) -> float:
    """How far <A u, v> is from <u, A* v> for random u and v, as a share of its usual size."""
    of_x, of_y = algebra_on(domain), algebra_on(image)
    u, v = of_x.random(2 * seed), of_y.random(2 * seed + 1)
    pushed = image.parts(forward(domain.whole(domain.copied(u))), "the product with A")
    there, *squares = of_y.dots([(pushed, v), (pushed, pushed), (v, v)], None)
    (here,) = of_x.dots([(u, domain.parts(back(image.whole(image.copied(v))), "the product with the adjoint"))], None)
    return abs(there - here) / (math.sqrt(squares[0] / image.size) * math.sqrt(squares[1]) or 1)


def uneven_columns(back: Product, domain: Form, image: Form) -> Any:
    """Estimates of the columns' squared norms, if scaling by them would help. That changes which of several
    minimisers is found, so a wide matrix, and one whose columns are much alike, get None."""
    if image.size < domain.size:
        return None
    of_y = algebra_on(image)
    samples = (back(image.whole(of_y.random(seed))) for seed in range(16))
    squares = sum(np.abs(_libraries.on_host(sample)).astype(float) ** 2 for sample in samples) / 16
    squares = np.where(squares > 0, squares, np.max(squares))
    return squares / squares.max() if 1e-4 * squares.max() > squares.min() > 1e-37 * squares.max() else None


def _rounding(form: Form) -> float:
    return max(1e-6, 1e4 * form.epsilon)


def adjoint_is_exact(forward: Product, back: Product, domain: Form, image: Form) -> bool:
    """Raises for a wrong one, which is off by about 1. Projectors for CT lie between: they match only roughly."""
    off = math.hypot(*(mismatch(forward, back, domain, image, seed) for seed in range(4))) / 2
    if off > 0.2:
        raise ValueError(
            "adjoint is not the adjoint of A, since <A u, v> is far from <u, adjoint(v)>; check its scale too"
        )
    return off <= max(_rounding(domain), _rounding(image))


def require_symmetric(product: Product, form: Form, name: str) -> None:
    if mismatch(product, product, form, form) > _rounding(form):
        raise ValueError(f"{name} is not symmetric, or not linear; give a symmetric one, whole, or use least_squares")
