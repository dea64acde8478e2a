"""The form of a user's point. Inside the package a point is a list of arrays, its leaves."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from longsteps import _checks, _derivatives, _libraries, _trees
from longsteps._checks import Array

Leaves: TypeAlias = list[Any]


class Form:
    """One NumPy array of float64 or complex128."""

    xp: Any = np
    epsilon = float(np.finfo(float).eps)
    tracked = False  # Whether the problem depends on a tensor whose derivative PyTorch tracks.

    def __init__(self, start: Leaves) -> None:
        self.start = start
        self.shapes = [tuple(leaf.shape) for leaf in start]
        self.complex = [self.is_complex(leaf) for leaf in start]
        self.size = sum(map(math.prod, self.shapes))

    @property
    def plain(self) -> bool:
        """Whether the library's own doubles can hold it."""
        return not self.complex[0]

    def is_complex(self, leaf: Any) -> bool:
        return leaf.dtype in (self.xp.complex64, self.xp.complex128)

    def whole(self, leaves: Leaves) -> Any:
        """The point as the user knows it."""
        return leaves[0]

    def answer(self, leaves: Leaves) -> Any:
        """The same for a result."""
        return self.whole(leaves)

    def parts(self, returned: Any, name: str) -> Leaves:
        """The leaves of what a user's function gave."""
        return [_checks.returned_array(returned, self.shapes[0], name, complex_too=self.complex[0])]

    def spread(self, value: Any, name: str) -> Leaves:
        """For each leaf, a real array beside it that broadcasts to it."""
        self.tracked = self.tracked or _derivatives.is_tracked(value, [])
        return [_fitting(_checks.real_array(_libraries.on_host(value), name), self.shapes[0], name)]

    def same(self, first: Leaves, second: Leaves) -> bool:
        return all(self.everywhere(a == b) for a, b in zip(first, second))

    def number(self, value: Any, name: str = "a sum") -> float:
        return _checks.returned_number(value, name)

    def everywhere(self, condition: Any) -> bool:
        return bool(_libraries.whole(self.xp.all(condition)))

    def finite(self, leaves: Leaves) -> bool:
        return all(self.everywhere(self.xp.isfinite(leaf)) for leaf in leaves)

    def copied(self, leaves: Leaves) -> Leaves:
        return [np.array(leaf, subok=True) if self.xp is np else leaf * 1 for leaf in leaves]

    def from_host(self, doubles: Array) -> Leaves:
        """From flat doubles, with the two parts of a complex entry side by side."""
        ends = np.cumsum([math.prod(shape) * (1 + c) for shape, c in zip(self.shapes, self.complex)])
        pieces = zip(np.split(doubles.reshape(-1), ends[:-1]), self.complex, self.shapes)
        return [(piece.view(complex) if c else piece).reshape(shape) for piece, c, shape in pieces]


class NativeForm(Form):
    """Arrays of any library, or a tree of them, which keep their device and dtype."""

    plain = False

    def __init__(self, x0: Any) -> None:
        named = list(_trees.leaves(x0, "x0"))
        if not named:
            raise ValueError("x0 has no entries")
        for name, leaf in named:
            self.xp = xp = _libraries.namespace(leaf)
            if xp is None:
                raise TypeError(f"{name} is a {type(leaf).__name__}; with native=True, make it an array")
            if xp is not _libraries.namespace(named[0][1]):
                raise TypeError(f"{name} and {named[0][0]} are arrays of different libraries; convert one")
            if leaf.dtype not in (xp.float32, xp.float64, xp.complex64, xp.complex128):
                raise TypeError(f"{name} has the dtype {leaf.dtype}; convert it to float32 or float64")
            if not self.everywhere(xp.isfinite(leaf)):
                raise ValueError(f"{name} has an entry that is NaN or infinite")
        self._tree, self.given = x0, [leaf for _, leaf in named]
        super().__init__([_libraries.detached(leaf) for _, leaf in named])
        self.epsilon = max(float(xp.finfo(leaf.dtype).eps) for leaf in self.start)

    def whole(self, leaves: Leaves) -> Any:
        return _trees.rebuilt(self._tree, map(_libraries.detached, leaves))

    def attached(self, leaves: Leaves) -> Any:
        return _trees.rebuilt(self._tree, iter(leaves))

    def answer(self, leaves: Leaves) -> Any:
        return self.attached(list(map(_derivatives.underivable, leaves))) if self.tracked else self.whole(leaves)

    def parts(self, returned: Any, name: str) -> Leaves:
        found = _trees.matching(self._tree, returned, name)
        return [self._conformed(leaf, like, path) for (path, leaf), like in zip(found, self.start)]

    def _conformed(self, leaf: Any, like: Any, name: str) -> Any:
        if type(leaf) is not type(like) and _libraries.namespace(leaf) is not self.xp:
            raise TypeError(f"{name} is a {type(leaf).__name__}, but x0 has a {type(like).__name__}; return that")
        if leaf.shape != like.shape:
            _checks.returned_shape(tuple(leaf.shape), tuple(like.shape), name)
            leaf = self.xp.reshape(leaf, like.shape)
        if leaf.dtype != like.dtype:
            if self.is_complex(leaf) and not self.is_complex(like):
                raise TypeError(f"{name} is complex, but x0 is real; make x0 complex, or take the real part")
            leaf = _libraries.cast(leaf, like.dtype)
        self.tracked = self.tracked or _derivatives.is_tracked(leaf, self.given)
        return _libraries.shared_out(_libraries.detached(leaf), like)

    def spread(self, value: Any, name: str) -> Leaves:
        arrays = []
        for (path, leaf), like in zip(_trees.matching(self._tree, value, name, spread=True), self.start):
            dtype = self.xp.float32 if self.xp.finfo(like.dtype).bits == 32 else self.xp.float64
            self.tracked = self.tracked or _derivatives.is_tracked(leaf, self.given)
            if type(leaf) is type(like) and _libraries.beside(leaf, like) and not self.is_complex(leaf):
                array = _libraries.cast(_libraries.detached(leaf), dtype)
            else:
                array = _libraries.placed(_checks.real_array(_libraries.on_host(leaf), path), like, dtype)
            arrays.append(_fitting(array, tuple(like.shape), path))
        return arrays

    def number(self, value: Any, name: str = "a sum") -> float:
        return super().number(_libraries.on_host(value), name)

    def from_host(self, doubles: Array) -> Leaves:
        return [_libraries.placed(a, like, like.dtype) for a, like in zip(super().from_host(doubles), self.start)]


def _fitting(array: Any, shape: tuple[int, ...], name: str) -> Any:
    if array.ndim > len(shape) or any(mine not in (1, its) for mine, its in zip(array.shape[::-1], shape[::-1])):
        raise ValueError(f"{name} has the shape {tuple(array.shape)}, but x0 has {shape}")
    return array


def form_of(x0: Any, native: bool) -> Form:
    if native:
        form: Form = NativeForm(x0)
    else:
        try:
            array = np.asarray(x0)
        except (TypeError, ValueError, RuntimeError) as error:
            raise TypeError(f"x0 cannot become one NumPy array ({error}); set native=True to keep it") from error
        if isinstance(x0, Mapping):
            raise TypeError(f"x0 is a {type(x0).__name__}; set native=True to keep its structure")
        form = Form([_checks.finite_array(x0, "x0", complex_too=array.dtype.kind == "c")])
    if form.size == 0:
        raise ValueError("x0 has no entries")
    return form
