"""What the array API leaves to each library: fast arithmetic, the way to the host, and several processes."""

import importlib
import sys
from typing import Any

import numpy as np


def optional(module: str, feature: str, package: str) -> Any:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ImportError(f"{feature} needs {package}; run: pip install {package}") from error


def compat() -> Any:
    return optional("array_api_compat", "native=True", "array-api-compat")


def _is_numpy(array: Any) -> bool:
    return isinstance(array, (np.ndarray, np.generic))


def is_torch(array: Any) -> bool:
    return "torch" in sys.modules and isinstance(array, sys.modules["torch"].Tensor)


def is_jax(array: Any) -> bool:
    return "jax" in sys.modules and not is_torch(array) and isinstance(array, sys.modules["jax"].Array)


def namespace(array: Any) -> Any:
    """None for what is no array."""
    if _is_numpy(array):
        return np
    if is_jax(array):
        return sys.modules["jax"].numpy
    return compat().array_namespace(array) if hasattr(array, "shape") and compat().is_array_api_obj(array) else None


def cast(array: Any, dtype: Any) -> Any:
    return array.astype(dtype, copy=False) if _is_numpy(array) else namespace(array).astype(array, dtype, copy=False)


def beside(array: Any, like: Any) -> bool:
    return _is_numpy(like) or bool(array.device == like.device)


def stays_as_it_is(array: Any) -> bool:
    """Of an array that a user's function has had. JAX's can only be donated, which a first call shows."""
    return is_jax(array) and not array.is_deleted()


def _is_dtensor(array: Any) -> bool:
    return hasattr(array, "device_mesh")


def detached(array: Any) -> Any:
    """A tensor outside PyTorch's graph, which would otherwise grow with every step."""
    return array.detach() if hasattr(array, "detach") else array


def awaited(array: Any) -> Any:
    """For what may have summed over devices. On several CPU devices, XLA deadlocks if 32 operations queue up behind
    such a sum, since they block the thread that it needs."""
    if is_jax(array) and len(devices := array.devices()) > 1 and next(iter(devices)).platform == "cpu":
        array.block_until_ready()
    return array


def whole(array: Any) -> Any:
    """A DTensor's sum is partial on each process until it is asked for."""
    return array.full_tensor() if _is_dtensor(array) else awaited(detached(array))


def on_host(array: Any) -> Any:
    if _is_numpy(array) or not (hasattr(array, "device") or is_jax(array)):
        return array
    if is_torch(array):
        return whole(array).numpy(force=True)
    if compat().is_cupy_array(array):
        return array.get()
    if is_jax(array):
        return np.asarray(array)
    return np.from_dlpack(array.to_device(array.__array_namespace__().__array_namespace_info__().default_device()))


def placed(values: Any, like: Any, dtype: Any) -> Any:
    """NumPy's values where `like` is. They are shared out as it is if they have its shape, and are otherwise whole."""
    if _is_numpy(like):
        return np.asarray(values, dtype=dtype)
    xp, same_shape = namespace(like), np.shape(values) == tuple(like.shape)
    if is_jax(like):
        array = np.asarray(values, dtype=dtype)
        return sys.modules["jax"].device_put(array, like.sharding) if same_shape else xp.asarray(array)
    array = xp.asarray(np.array(values), dtype=dtype, device=compat().device(like))
    if not _is_dtensor(like):
        return array
    distribute = sys.modules["torch.distributed.tensor"].distribute_tensor
    return distribute(array, like.device_mesh, like.placements if same_shape else None)


def shared_out(array: Any, like: Any) -> Any:
    """A product of DTensors may be left as partial sums, or cut another way."""
    return array.redistribute(like.device_mesh, like.placements) if _is_dtensor(like) else awaited(array)


def descended(x: Any, slopes: list[Any], t: Any) -> Any:
    """x - t g, where g is taken from the front of the list: NumPy then writes over a g that nobody else holds."""
    if not isinstance(t, float):
        return x - t * slopes.pop(0)
    if type(x) is not np.ndarray and is_torch(x):
        return x.sub(slopes.pop(0), alpha=t)  # In one pass.
    if slopes[0].dtype != x.dtype:
        return x - t * slopes.pop(0)
    step = slopes.pop(0) * -t
    step += x
    return step if step.dtype == x.dtype else cast(step, x.dtype)  # NumPy 1 widens an array with no axes.


def constant(values: Any, like: Any) -> Any:
    """NumPy's real values in the library and precision of `like`, which may be traced."""
    real = abs(like).dtype if "complex" in str(like.dtype) else like.dtype
    return namespace(like).asarray(values, dtype=real) if is_jax(like) else placed(values, like, real)


def read_only(arrays: list[Any]) -> list[Any]:
    """Only NumPy can forbid a function to change its argument."""
    if not isinstance(arrays[0], np.ndarray):
        return arrays
    views = [array.view() for array in arrays]
    for view in views:
        view.setflags(False)
    return views


def edits(arrays: list[Any]) -> Any:
    """PyTorch counts the changes to each tensor instead."""
    if type(arrays[0]) is np.ndarray or not is_torch(arrays[0]) or sys.modules["torch"].compiler.is_compiling():
        return None
    return [array.is_inference() or array._version for array in arrays]


def clipped(xp: Any, x: Any, lower: Any, upper: Any) -> Any:
    """Each bound is None, a number or an array."""
    if is_torch(x):
        x = x if lower is None else x.clamp(min=lower)
        return x if upper is None else x.clamp(max=upper)
    x = x if lower is None else xp.maximum(x, lower)
    return x if upper is None else xp.minimum(x, upper)


def weighted_sum(terms: list[tuple[Any, Any, Any]]) -> Any:
    """A new array with the sum of weight * (u - minus), where minus may be None. It takes as few passes as it can."""
    first, total = terms[0][1], None
    if is_torch(first) and len(terms) > 1 and terms[0][0] == 1 and terms[0][2] is None:
        for weight, u, minus in terms[1:]:
            first = first.add(u if minus is None else u - minus, alpha=weight)
        return first
    for weight, u, minus in reversed(terms):
        if total is None:
            total = (u if minus is None else u - minus) * weight
        elif minus is None and weight == 1:
            total += u
        else:
            total += (u if minus is None else u - minus) * weight
    return cast(total, first.dtype) if _is_numpy(first) else total


def inner_products(products: list[tuple[list[Any], list[Any]]], xp: Any) -> list[float]:
    """Their real parts, each summed over its leaves, with one wait for the device."""
    if xp is np:
        return [sum(float(np.vdot(a, b).real) for a, b in zip(u, v)) for u, v in products]

    def inner(a: Any, b: Any) -> Any:
        # The API's vecdot wants flat arrays, and flattening can gather a sharded one.
        is_complex = a.dtype in (xp.complex64, xp.complex128)
        return whole(xp.sum(xp.real(xp.conj(a) * b) if is_complex else a * b))

    sums = xp.stack([inner(a, b) for u, v in products for a, b in zip(u, v)])
    return list(np.reshape(on_host(sums), (len(products), -1)).sum(1, dtype=float))


def largest(array: Any, xp: Any) -> Any:
    """The largest size of an entry. A DTensor's process may hold no entry at all."""
    if not _is_dtensor(array):
        return xp.max(xp.abs(array))
    torch = sys.modules["torch"]
    top = torch.nn.functional.pad(array.to_local().abs().flatten(), (0, 1)).max()
    for group in array.device_mesh.get_all_groups():
        torch.distributed.all_reduce(top, torch.distributed.ReduceOp.MAX, group)
    return top


def anywhere(here: bool, like: Any) -> bool:
    """Whether this is true on any process that holds a part of `like`."""
    if not _is_dtensor(like):
        return here
    torch = sys.modules["torch"]
    count = torch.tensor(int(here), device=like.device)
    for group in like.device_mesh.get_all_groups():
        torch.distributed.all_reduce(count, group=group)
    return bool(count)
