"""What `scipy.optimize.minimize` asks of a method."""

import functools
import inspect
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from longsteps._forms import Leaves
from longsteps._penalties import Box
from longsteps._problem import Problem
from longsteps._result import Result

NOT_GIVEN: Any = object()  # SciPy always passes hess, which tells its calls from a user's own.


def refuse_or_ignore(constraints: Any, hess: Any, hessp: Any, options: dict[str, Any]) -> None:
    """A method must accept the options of SciPy's own. In a direct call, an unknown name is a slip."""
    if constraints:
        raise ValueError("constraints are not supported; for a constraint, give its projection as prox")
    if hess is NOT_GIVEN and options:
        raise TypeError(f"minimize() got an unexpected keyword argument {next(iter(options))!r}")
    hessians = [name for name, one in (("hess", hess), ("hessp", hessp)) if one is not None and one is not NOT_GIVEN]
    if unused := [*hessians, *options]:
        warnings.warn(f"longsteps does not use {', '.join(unused)}", RuntimeWarning, stacklevel=3)


def box_of(bounds: Any, prox: Any, shapes: list[tuple[int, ...]]) -> Box:
    """SciPy's bounds: its Bounds class, or a pair for each entry, or one pair for all."""
    if prox is not None:
        raise ValueError("give bounds or prox, not both")
    if len(shapes) > 1:
        raise ValueError("bounds is for one array; for a tree, give prox=Box(lower, upper)")
    (shape,) = shapes
    if hasattr(bounds, "lb"):
        sides = [bounds.lb, bounds.ub]
    else:
        pairs = [(-math.inf if low is None else low, math.inf if high is None else high) for low, high in bounds]
        sides = [[pair[side] for pair in pairs] for side in (0, 1)]
    for side in sides:
        if np.size(side) not in (1, math.prod(shape)):
            raise ValueError(f"bounds has {np.size(side)} pairs, but x0 has {math.prod(shape)} entries")
    return Box(*(np.reshape(side, shape if np.size(side) > 1 else ()) for side in sides))


def stopper(callback: Callable[..., object], problem: Problem) -> Callable[[Leaves], bool]:
    """Calls the callback in either of SciPy's forms, and says whether it raised StopIteration."""
    if not callable(callback):
        raise TypeError(f"callback must be a function, not {type(callback).__name__}")
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # Some built-in functions have no signature.
        wants_result = False

    def wants_to_stop(leaves: Leaves) -> bool:
        x = problem.form.whole(leaves)
        state = _State(x=x, fun=problem.value(leaves)) if wants_result else None
        try:
            callback(x) if state is None else callback(intermediate_result=state)
        except StopIteration:
            return True
        return False

    return wants_to_stop


class _State(dict[str, Any]):
    """As SciPy's OptimizeResult: a dict whose keys are also attributes."""

    def __init__(self, **fields: Any) -> None:
        super().__init__(fields)
        self.__dict__ = self


@functools.cache
def _both_results() -> Any:
    from scipy.optimize import OptimizeResult

    class ScipyResult(OptimizeResult, Result):  # type: ignore[misc]
        def __init__(self, **fields: Any) -> None:
            OptimizeResult.__init__(self, fields)
            object.__setattr__(self, "__dict__", self)  # So each key is an attribute, even one with a default.

        def __reduce__(self) -> tuple[Any, ...]:
            return as_optimize_result, (dict(self),)

    return ScipyResult


def as_optimize_result(fields: dict[str, Any]) -> Result:
    result: Result = _both_results()(**fields)
    return result
