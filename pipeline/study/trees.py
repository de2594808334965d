"""Merging, setting and walking nested mappings. Nothing is changed in place."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..errors import KeyPath, StudyKeyError, suggest


def merged(base: Any, over: Any) -> Any:
    """A deep merge, in which a mapping that names another `dist` replaces whole."""
    if not (isinstance(base, Mapping) and isinstance(over, Mapping)):
        return over
    if "dist" in base and over.get("dist", base["dist"]) != base["dist"]:
        return over
    return {**base, **{key: merged(base.get(key), value) for key, value in over.items()}}


def assigned(tree: Any, key: KeyPath, value: Any, done: KeyPath = ()) -> Any:
    """The tree with `value` merged in at `key`, which may pass through lists by position."""
    if not key:
        return merged(tree, value) if value != {} else {}
    here = (*done, key[0])
    if isinstance(tree, list):
        if not key[0].isdecimal() or int(key[0]) >= len(tree):
            raise StudyKeyError(here, f"{'.'.join(done)} is a list of {len(tree)}; positions count from 0.")
        return [assigned(v, key[1:], value, here) if i == int(key[0]) else v for i, v in enumerate(tree)]
    mapping = tree if isinstance(tree, Mapping) else {}
    name, rest = _step(mapping, key)
    return {**mapping, name: assigned(mapping.get(name), rest, value, here)}


def without(tree: Any, key: KeyPath, done: KeyPath = ()) -> dict[Any, Any]:
    """The tree without `key`. `done` is the path so far, for messages."""
    mapping = tree if isinstance(tree, Mapping) else {}
    name, rest = _step(mapping, key)
    if name not in mapping:
        raise StudyKeyError(
            (*done, key[0]), f"there is no such key to delete. {suggest(key[0], map(str, mapping))}"
        )
    if rest:
        return {**mapping, name: without(mapping[name], rest, (*done, key[0]))}
    return {other: value for other, value in mapping.items() if other != name}


def holds(tree: Any, key: KeyPath) -> bool:
    """Whether the tree sets that key, or replaces something above it."""
    if not key or not isinstance(tree, Mapping):
        return True
    name, rest = _step(tree, key)
    return name in tree and holds(tree[name], rest)


def leaves(tree: Any, key: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Each value that is neither a mapping nor a list, with its key."""
    if isinstance(tree, Mapping | list):
        for name, value in tree.items() if isinstance(tree, Mapping) else enumerate(tree):
            yield from leaves(value, (*key, str(name)))
    else:
        yield key, tree


def map_text(tree: Any, change: Callable[[str], str]) -> Any:
    if isinstance(tree, Mapping):
        return {name: map_text(value, change) for name, value in tree.items()}
    if isinstance(tree, list | tuple):
        return [map_text(value, change) for value in tree]
    return change(tree) if isinstance(tree, str) else tree


def _step(mapping: Mapping[Any, Any], key: KeyPath) -> tuple[Any, KeyPath]:
    """Splits a key into its first entry and the rest. That entry's name may be a number, or hold dots."""
    names = {str(name): name for name in mapping}
    for length in range(1, len(key) + 1):
        if (text := ".".join(key[:length])) in names:
            return names[text], key[length:]
    return key[0], key[1:]
