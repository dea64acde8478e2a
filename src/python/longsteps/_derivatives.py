"""What PyTorch and JAX differentiate for `minimize`, and what they cannot differentiate through it."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

from longsteps._libraries import is_jax, is_torch

_USE_UNROLL = "minimize reads numbers back as it runs, so it cannot be traced or differentiated; use longsteps.unroll"


@contextlib.contextmanager
def outside_tracers() -> Iterator[None]:
    if "torch" in sys.modules and sys.modules["torch"]._C._are_functorch_transforms_active():
        raise TypeError(_USE_UNROLL)
    try:
        yield
    except TypeError as error:
        if "jax" in sys.modules and any(
            isinstance(one, sys.modules["jax"].errors.JAXTypeError) for one in (error, error.__cause__)
        ):
            raise TypeError(_USE_UNROLL) from error
        raise


def is_tracked(array: Any, ignored: list[Any]) -> bool:
    """Whether PyTorch would differentiate this by any tensor but the ignored ones."""
    if not getattr(array, "requires_grad", False) or not sys.modules["torch"].is_grad_enabled():
        return False
    edge = sys.modules["torch"].autograd.graph.get_gradient_edge
    seen = {None, *(edge(one).node for one in ignored if one.requires_grad)}
    waiting = [edge(array).node]
    while waiting:
        if (node := waiting.pop()) not in seen:
            if hasattr(node, "variable"):
                return True
            seen.add(node)
            waiting += [earlier for earlier, _ in node.next_functions]
    return False


def underivable(tensor: Any) -> Any:
    """The same numbers, through which a `backward` fails. A detached answer would make it wrong in silence."""

    def refuse(_: Any) -> None:
        raise RuntimeError(_USE_UNROLL)

    source = tensor.detach().requires_grad_()
    source.register_hook(refuse)
    return source.clone()


def with_gradient(
    fun: Callable[[list[Any]], Any], like: Any, inspect: Callable[[Any, list[Any]], None]
) -> Callable[[list[Any]], tuple[Any, list[Any]]]:
    """For a function of a list of arrays. The gradient of a complex one is df/d(re) + i df/d(im).

    `inspect` gets PyTorch's first value, with the tensors that it is differentiated by.
    """
    if is_jax(like):
        differentiated = sys.modules["jax"].value_and_grad(fun)

        def by_jax(leaves: list[Any]) -> tuple[Any, list[Any]]:
            value, slopes = differentiated(leaves)
            return value, [slope.conj() if slope.dtype.kind == "c" else slope for slope in slopes]

        return by_jax
    if not is_torch(like):
        raise TypeError(f'jac="auto" needs PyTorch or JAX, but x0 is a {type(like).__name__}; give the gradient')
    torch = sys.modules["torch"]

    if torch.is_inference_mode_enabled():
        raise RuntimeError(
            'jac="auto" cannot differentiate in inference mode; use torch.no_grad(), or give the gradient'
        )
    unseen = [inspect]

    def by_torch(leaves: list[Any]) -> tuple[Any, list[Any]]:
        leaves = [leaf.detach().requires_grad_() for leaf in leaves]
        with torch.enable_grad():
            value = fun(leaves)
        if unseen and torch.is_grad_enabled():
            unseen.pop()(value, leaves)
        slopes: list[Any] = [None] * len(leaves)
        if getattr(value, "requires_grad", False) and value.numel() == 1:
            slopes = list(torch.autograd.grad(value, leaves, allow_unused=True))
        if all(slope is None for slope in slopes):
            raise TypeError(
                'with jac="auto", fun must compute one number from its argument, with no float() or detach(); '
                "for a module, use torch.func.functional_call"
            )
        return value.detach(), [
            0 * x.detach() if slope is None else slope.to_dense() for x, slope in zip(leaves, slopes)
        ]

    return by_torch
