"""Linear systems and least squares, as front doors to the one loop."""

import math
from typing import Any

import numpy as np

from longsteps import _checks, _core, _derivatives, _operators
from longsteps._forms import Form, Leaves, NativeForm
from longsteps._function import Extras
from longsteps._guarantee import assumption_fields
from longsteps._minimize import minimize, smoothness
from longsteps._operators import Product
from longsteps._penalties import L1, Box
from longsteps._result import Result

_RTOL, _FLOAT32_RTOL = 1e-8, 1e-5
_DISCREPANCY = 1.01  # Morozov's principle stops this little above the noise.


class _Misfit:
    """A x - b, which counts its products and does not repeat the last one."""

    def __init__(self, forward: Product, back: Product | None, domain: Form, image: Form) -> None:
        self._forward, self._back, self._domain, self._image = forward, back, domain, image
        self._last: tuple[Leaves, Leaves] | None = None
        self.products, self.extras = 0, Extras()
        self.algebra = _operators.algebra_on(image)

    def _at(self, x: Any) -> Leaves:
        point = self._domain.parts(x, "x")
        if self._last and self._domain.same(point, self._last[0]):
            return self._last[1]
        kept = self._domain.copied(point) if self.extras.value_goal is not None else None
        self.products += 1
        misfit = [a - b for a, b in zip(self._image.parts(self._forward(x), "the product with A"), self._image.start)]
        self._last = None if kept is None else (kept, misfit)
        return misfit

    def value(self, x: Any) -> float:
        return self.algebra.norm(self._at(x)) ** 2 / 2

    def __call__(self, x: Any) -> Any:
        misfit = self._at(x)
        return self._back(self._image.whole(self._image.copied(misfit))) if self._back else self._image.whole(misfit)


def _finished(result: Result, misfit: _Misfit, forms: list[NativeForm]) -> Result:
    result.njev, result.checkpoint = misfit.products, None
    if any(form.tracked or any(_derivatives.is_tracked(leaf, []) for leaf in form.given) for form in forms):
        form = NativeForm(result.x)
        form.tracked = True
        result.x = form.answer(form.start)
    return result


def _in_kernel(A: Any, b: Any, x0: Any, M: Any, *options: Any) -> Result:
    start = np.zeros(0) if x0 is None else _checks.finite_array(x0, "x0")
    found = _operators.system_of(A, M).solve(_checks.real_array(b, "b"), start, *options)
    return Result(**{**found, "x": found["x"].reshape(b.shape)}, fun=None, nfev=0, guarantees=[])


@_derivatives.outside_tracers()
def solve(
    A: Any,
    b: Any,
    *,
    rtol: float | None = None,
    x0: Any = None,
    L: float | None = None,
    kappa: float | None = None,
    method: str | None = None,
    M: Any = "jacobi",
    maxiter: int | None = None,
) -> Result:
    """Solves A x = b for a symmetric positive definite A. The result's `njev` counts products with A.

    Args:
        A: A NumPy or SciPy matrix, a LinearOperator, a tensor, or a function of arrays like b. A SciPy sparse matrix
            runs in the library's own kernel, in double precision, and all else stays where it is.
        b: One right-hand side.
        rtol: A success means that |A x - b| is at most rtol |b|. With Jacobi's scaling, the same holds once each row
            is divided by its diagonal entry. The default is 1e-8, or 1e-5 for a run in float32.
        x0: The start, by default 0.
        L: A bound on the eigenvalues of A, if you know one. With it, an operator gets long steps.
        kappa: A bound on the condition number of A.
        method: Any method, or for a sparse matrix "polynomial-cg". By default one is chosen.
        M: "jacobi" scales an explicit matrix by its diagonal, and None does not. An operator near the inverse of A
            preconditions conjugate gradients.
        maxiter: Give up after this many steps.
    """
    A = _operators.as_matrix(A)
    _operators.require_square(A)
    b, asked = _operators.as_vector(b, A, "b"), _checks.optional_number(rtol, "rtol")
    L, kappa = _checks.optional_number(L, "L"), _checks.optional_number(kappa, "kappa")
    method = None if method is None else _checks.text(method, "method")
    if _operators.runs_in_kernel(A, M) and isinstance(b, np.ndarray) and b.dtype.kind != "c":
        limit = _checks.optional_count(maxiter, "maxiter")
        return _in_kernel(A, b, x0, M, _RTOL if asked is None else asked, method or "", L, kappa, limit)

    form, product = NativeForm(b), _operators.product_of(A)
    accuracy = asked if asked is not None else _RTOL if form.epsilon < _RTOL else _FLOAT32_RTOL
    if not 0 < accuracy < math.inf:
        raise ValueError("rtol must be finite and above 0")
    misfit = _Misfit(product, None, form, form)
    norm, size = misfit.algebra.norm, misfit.algebra.norm(form.start)
    diagonal = _operators.checked_diagonal(A) if _operators.is_explicit(A) else None
    _operators.require_symmetric(product, form, "A")
    if _operators.uses_jacobi(A, M) and diagonal is not None:
        rows = form.parts(form.xp.reshape(diagonal, form.shapes[0]), "the diagonal")

        def scaled(g: Leaves) -> Leaves:
            return [g[0] / rows[0]]

        misfit.extras = Extras(scaled, lambda g: size and norm(scaled(g)) / norm(scaled(form.start)) / accuracy)
    elif M is not None and not isinstance(M, str):
        inverse = _operators.product_of(_operators.as_matrix(M, "M"))
        misfit.extras.precondition = lambda g: form.copied(form.parts(inverse(form.whole(form.copied(g))), "M"))
        if (method := method or "cg") != "cg":
            raise ValueError(f"an operator M preconditions only cg, not {method}; leave one of them out")
    if L is None and (kappa is not None if method is None else _core.method_needs_L(method)):
        L = smoothness(misfit, form.whole(form.start), native=True)
    known: dict[str, Any] = {"L": L, "kappa": kappa} if method is None or _core.method_needs_L(method) else {}
    start = (
        form.whole([0 * leaf for leaf in form.start]) if x0 is None or size == 0 else _operators.as_vector(x0, A, "x0")
    )
    start = form.whole(form.parts(start, "x0"))
    result = minimize(
        None,
        start,
        jac=misfit,
        method=method,
        tol=accuracy * size,
        maxiter=maxiter,
        quadratic=True,
        native=True,
        **known,
    )
    return _finished(result, misfit, [form])


@_derivatives.outside_tracers()
def least_squares(
    A: Any,
    y: Any,
    *,
    noise: float | None = None,
    x0: Any = None,
    L: Any = None,
    method: str | None = None,
    prox: Any = None,
    n: int | None = None,
    adjoint: Any = None,
) -> Result:
    """Minimises |A x - y|^2 / 2. The result's `njev` counts products with A.

    Args:
        A: A NumPy or SciPy matrix, a LinearOperator, a tensor, or a function.
        y: The data.
        noise: The norm of the noise in y. The run stops at its first safe point with |A x - y| <= 1.01 noise, since
            going on would only fit the noise. With no noise and no n, the problem is solved.
        x0: The start, by default 0.
        L: A bound on |A|^2, with which long steps run. It is found if the method needs it.
        method: Any method, such as "brakhage". With no L it is "cg", or "bb" with a prox.
        prox: As for `minimize`.
        n: The number of steps, or with a noise the most that may be taken.
        adjoint: The function for the product with the adjoint of A, if A is a function. One that matches only
            roughly, as a back projector in CT may, needs a noise.
    """
    A = _operators.as_matrix(A)
    forward, back = _operators.product_of(A), _operators.adjoint_of(A, adjoint)
    image = NativeForm(_operators.as_vector(y, A, "y"))
    domain = NativeForm(back(image.whole(image.copied(image.start))))
    if x0 is not None and isinstance(domain.given[0], np.ndarray) and len(domain.given) == 1:
        x0 = np.asarray(x0)
    start = domain.whole([0 * leaf for leaf in domain.start] if x0 is None else domain.parts(x0, "x0"))
    exact = (_operators.is_explicit(A) and adjoint is None) or _operators.adjoint_is_exact(forward, back, domain, image)
    if not exact and noise is None:
        raise ValueError(
            "adjoint matches A only roughly, so it does not lead to the least-squares solution; give an exact one, "
            "or give noise, which is tested with A alone"
        )
    misfit = _Misfit(forward, back, domain, image)
    if L is None and method is not None and _core.method_needs_L(_checks.text(method, "method")):
        L = smoothness(misfit, start, native=True)
    length: dict[str, Any] = {"n": n}
    own_prox = prox is not None and type(prox) not in (L1, Box)  # It may not take a step for each entry.
    if (noise := _checks.optional_number(noise, "noise")) is not None:
        if not 0 <= noise < math.inf:
            raise ValueError("noise must be the norm of the noise in y: finite, and at least 0")
        misfit.extras = Extras(value=misfit.value, value_goal=(_DISCREPANCY * noise) ** 2 / 2)
        length = {"maxiter": n}
    elif n is None and L is None and method is None and _operators.is_explicit(A) and not own_prox:
        L = _operators.uneven_columns(back, domain, image)
        method = _core.usual_method(False, assumption_fields(None, prox is not None, 0, prox is None))
    result = minimize(
        misfit.value, start, jac=misfit, L=L, method=method, prox=prox, quadratic=prox is None, native=True, **length
    )
    if result.status == "unbounded" and not own_prox:  # A sum of squares is not, so this was a very flat valley.
        result.status = "stalled"
        result.message = "Stalled: the columns of A are too much alike for this precision; centre them, or use double."
    if not exact:
        result.guarantees = []
    return _finished(result, misfit, [domain, image])
