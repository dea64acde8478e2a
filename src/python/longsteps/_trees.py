"""Dicts, lists and tuples of arrays, nested to any depth."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any


def leaves(tree: Any, name: str) -> Iterator[tuple[str, Any]]:
    """Each leaf, after the expression that reaches it."""
    if not isinstance(tree, Mapping | list | tuple):
        yield name, tree
        return
    for key in tree if isinstance(tree, Mapping) else range(len(tree)):
        yield from leaves(tree[key], f"{name}[{key!r}]")


def rebuilt(like: Any, parts: Iterator[Any]) -> Any:
    if isinstance(like, Mapping):
        made = {key: rebuilt(child, parts) for key, child in like.items()}
        if isinstance(like, defaultdict):
            return type(like)(like.default_factory, made)
        return made if type(like) is dict else type(like)(made)  # type: ignore[call-arg]
    if isinstance(like, list | tuple):
        return getattr(like, "_make", type(like))([rebuilt(child, parts) for child in like])
    return next(parts)


def matching(like: Any, tree: Any, name: str, *, spread: bool = False) -> Iterator[tuple[str, Any]]:
    """The leaves of `tree` in the order of `like`. With `spread`, one leaf may stand for a whole branch."""
    keys: Any
    if isinstance(like, Mapping):
        keys, fits = like.keys(), isinstance(tree, Mapping) and set(tree) == set(like)
    elif isinstance(like, list | tuple):
        keys, fits = range(len(like)), isinstance(tree, list | tuple) and len(tree) == len(like)
    else:
        yield name, tree
        return
    if not fits and not (spread and not isinstance(tree, Mapping | list | tuple)):
        raise ValueError(f"{name} is {_outline(tree)}, but x0 has {_outline(like)} there")
    for key in keys:
        child = (tree[key], f"{name}[{key!r}]") if fits else (tree, name)
        yield from matching(like[key], *child, spread=spread)


def _outline(tree: Any) -> str:
    kind = f"a {type(tree).__name__}"
    if isinstance(tree, Mapping):
        return f"{kind} with the keys {list(tree)}"
    return f"{kind} of {len(tree)}" if isinstance(tree, list | tuple) else kind
