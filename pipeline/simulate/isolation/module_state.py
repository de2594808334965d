"""Puts back the plain variables that a replication changed in the user's modules.

The search is not complete, and the checks catch what it misses. It costs far less than isolation, and it also
covers a variable that matters in so few replications that a check would not see it.
"""

import random
import sys
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, MutableMapping
from contextlib import contextmanager
from functools import partial
from operator import is_
from pathlib import Path
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from ..seeding.generators import GLOBAL_GENERATORS, Generators

# These bound the cost of a check, which is made before every replication.
_WIDE = 100  # a container with more items is not searched for further containers
_LARGE = 1000  # one with more is judged by its length
_LARGE_ARRAY = 100_000  # bytes
_MOST_SAVED = 300


class _Saved(NamedTuple):
    """How to find the changes in one mutable object, and to undo them in place so that references to it hold."""

    changes: Callable[[], list[str]]
    restore: Callable[[], object]


class ModuleState:
    """A snapshot of the variables of the user's modules, and of what they hold, as importing left them."""

    def __init__(self, modules: Mapping[str, Any] | None = None) -> None:
        self.generators: Generators = {}  # by place; the places are part of their seeds, and so of stored runs
        self.modules = dict(modules or {})
        self.after_import: Callable[[], None] = lambda: None
        self._depth = 0
        self._search()

    def restore(self) -> list[str]:
        """Undoes every change since the snapshot, and returns the names of the variables that had changed."""
        names = []
        for kept in self._kept.values():
            if changes := kept.changes():
                kept.restore()
                names += changes
        return names

    @contextmanager
    def importing(self, module: ModuleType) -> Iterator[None]:
        """Adds a module's import to the snapshot, also if it happens in the middle of a replication."""
        changed = {} if self._depth else {key: kept for key, kept in self._kept.items() if kept.changes()}
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
        self.modules[module.__name__] = module
        if not self._depth:
            self._search()
            self._kept |= changed
            self.after_import()

    def _search(self) -> None:
        self._kept: dict[int, _Saved] = {}
        for place, value, kept in _walk(self.modules):
            if kept:
                self._kept[id(value)] = kept
            elif not any(
                value is known for known in (*self.generators.values(), *GLOBAL_GENERATORS.values())
            ):
                while place in self.generators:  # the items of a container share its name
                    place += "+"
                self.generators[place] = value


def _walk(modules: Mapping[str, ModuleType]) -> Iterator[tuple[str, Any, _Saved | None]]:
    """Yields each mutable object with its place and its saved state, which is None for a random number generator.

    It goes breadth first, so that the objects nearest to a variable come within the limit.
    """
    waiting: deque[tuple[str, str, Any]] = deque(
        # Not the module's name, which may hold that of the study's folder.
        (Path(vars(module).get("__file__") or "").stem, "", module)
        for module in modules.values()
    )
    met = set(map(id, vars(sys).values()))  # a module may import sys.modules or sys.path by name
    count = 0
    while waiting and count < _MOST_SAVED + len(modules):
        home, name, value = waiting.popleft()
        if id(value) in met:
            continue
        met.add(id(value))
        if not name or _is_users(value, modules):
            kept: _Saved | None = _save_attributes(name, value)
            waiting.extend(
                (home, f"{name}.{key}".lstrip("."), held) for key, held in _attributes(value).items()
            )
        else:
            kept = _save_content(name, value)
        waiting.extend((home, name, item) for item in _items(value, modules))
        if kept or _is_generator(value):
            count += 1
            yield f"{home}:{name}", value, kept


def _is_users(value: Any, modules: Container[str]) -> bool:
    """Whether it is a class, an object or a function of the user's that has attributes to keep."""
    kind = type(value)
    if issubclass(kind, type):
        return value.__module__ in modules
    if kind is FunctionType:
        return value.__module__ in modules and bool(_attributes(value))
    return kind is SimpleNamespace or (kind.__module__ in modules and kind.__dictoffset__ != 0)


def _attributes(owner: Any) -> dict[str, Any]:
    """An object's attributes, without Python's own entries and without modules."""
    return {
        key: value
        for key, value in vars(owner).items()
        if not key.startswith("__") and not issubclass(type(value), ModuleType)
    }


def _items(value: Any, modules: Container[str]) -> Iterable[Any]:
    if type(value) is FunctionType and value.__module__ in modules:
        return (*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values())
    if issubclass(type(value), dict | list | tuple) and len(value) <= _WIDE:
        return value.values() if isinstance(value, dict) else value
    return ()


def _save_attributes(name: str, owner: Any) -> _Saved:
    space, saved, absent = vars(owner), _attributes(owner), object()
    whole = list(space.values())

    def differing() -> list[str]:
        if _same(whole, space.values()):
            return []
        now = _attributes(owner)
        keys = [key for key in saved | now if saved.get(key, absent) is not now.get(key, absent)]
        if not keys:
            whole[:] = space.values()
        return keys

    def restore() -> None:
        is_class = not isinstance(space, MutableMapping)
        for key in differing():
            if key in saved:
                (partial(setattr, owner) if is_class else space.__setitem__)(key, saved[key])
            else:
                (partial(delattr, owner) if is_class else space.__delitem__)(key)

    return _Saved(lambda: [f"{name}.{key}".lstrip(".") for key in differing()], restore)


def _save_content(name: str, value: Any) -> _Saved | None:
    def kept(is_same: Callable[[], bool], restore: Callable[[], object]) -> _Saved:
        return _Saved(lambda: [] if is_same() else [name], restore)

    kind = type(value)
    if kind in (list, deque, set, dict, defaultdict, OrderedDict, Counter):
        saved = value.copy()
        return kept(partial(_same_items, saved, value), partial(_refill, saved, value))
    if kind is np.ndarray and value.flags.writeable and value.nbytes <= _LARGE_ARRAY:
        content = value.tobytes()
        return kept(lambda: value.tobytes() == content, partial(np.copyto, value, value.copy()))
    return None


def _is_generator(value: Any) -> bool:
    if type(value) is np.random.RandomState:  # no other kind can be seeded in place
        return bool(value.get_state(legacy=False)["bit_generator"] == "MT19937")
    return type(value) in (np.random.Generator, random.Random)


def _same(saved: Any, now: Any) -> bool:
    """Compares items by identity, so that none of the user's code runs."""
    return len(saved) == len(now) and all(map(is_, saved, now))


def _same_items(saved: Any, now: Any) -> bool:
    if len(saved) > _LARGE:
        return len(saved) == len(now)
    if isinstance(saved, dict):
        return _same(saved, now) and _same(saved.values(), now.values())
    return bool(saved == now) if isinstance(saved, set) else _same(saved, now)


def _refill(saved: Any, container: Any) -> None:
    container.clear()
    (container.extend if isinstance(container, list | deque) else container.update)(saved)
