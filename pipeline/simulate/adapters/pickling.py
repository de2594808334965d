"""Pickles function objects, with the user's code as it is in memory, to send them or to take their digest."""

import functools
import hashlib
import io
import pickle
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.machinery import EXTENSION_SUFFIXES
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any

import cloudpickle

from ..seeding.generators import GLOBAL_GENERATORS, is_generator
from ..tracking.bytecode import imported_by, may_end_process, names_in, texts_in
from ..tracking.places import is_users_module

_CACHED = type(functools.cache(len))
_REFLECTIVE = frozenset(("globals", "eval", "exec", "modules", "import_module", "__import__"))


def pickled(function: object) -> bytes:
    """Pickles a function for a worker, together with the user's modules that it uses."""
    with _users_modules_by_value():
        return pickled_values(function)


def pickled_values(values: object) -> bytes:
    """Pickles tasks and params. It is much quicker than `pickled`, since it leaves the user's modules out."""
    buffer = io.BytesIO()
    _WorkerPickler(buffer).dump(values)
    return buffer.getvalue()


class ObjectDigest:
    """A digest of an object's code and of every value that it can reach, or None where that cannot be complete.

    Store keys contain it, so the bytes that are hashed must not change.
    """

    def __init__(self, function: object) -> None:
        pickler = _HashingPickler()
        with _users_modules_by_value():
            self.digest = pickler.digest_of(function)
        self.imports = pickler.imports
        self.lazy_imports = {name for code in pickler.code for name in imported_by(code)}
        self.texts = {text for code in pickler.code for text in texts_in(code)}
        self.may_end_process = any(map(may_end_process, pickler.code))


def state_digest(value: object, package: str | None) -> tuple[str | None, set[str]]:
    """A digest of every value that it reaches in the user's code or in `package`, and the packages that it uses.

    The digest is None where some value cannot be pickled.
    """
    pickler = _StateHashingPickler(package)
    return pickler.digest_of(value), pickler.imports


def _is_users(name: str | None) -> bool:
    return name not in sys.modules or name == "__main__" or is_users_module(name, sys.modules[name])


def _is_compiled(module: ModuleType | None) -> bool:
    return str(getattr(module, "__file__", "")).endswith(tuple(EXTENSION_SUFFIXES))


def _cache_again(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


def _global_generator(name: str) -> object:
    return GLOBAL_GENERATORS[name]


class _WorkerPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """A pickler that also handles the global generators and the user's cached functions."""

    def reducer_override(self, item: Any) -> Any:
        for name, generator in GLOBAL_GENERATORS.items():
            if item is generator:  # a copy would not be seeded
                return _global_generator, (name,)
        if type(item) is _CACHED and _is_users(item.__module__):  # it would go by name, which a worker lacks
            return _cache_again, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


class _HashingPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """A pickler whose output is only hashed. It leaves out what would differ from one process to the next."""

    package: str | None = None

    def __init__(self) -> None:
        self._hash = hashlib.sha256()
        sink = SimpleNamespace(write=lambda part: self._hash.update(pickle.PickleBuffer(part).raw()))
        super().__init__(sink)
        self.complete = True
        self.imports: set[str] = set()
        self.code: list[CodeType] = []

    def digest_of(self, value: object) -> str | None:
        try:
            with warnings.catch_warnings(action="ignore"):
                self.dump(value)
        except Exception:  # pickling runs the user's code, which may raise anything
            return None
        return self._hash.hexdigest()[:16] if self.complete else None

    def reducer_override(self, item: Any) -> Any:
        if is_generator(item) or any(item is known for known in GLOBAL_GENERATORS.values()):
            # Each replication seeds it, so its state decides nothing.
            return str, (type(getattr(item, "bit_generator", item)).__name__,)
        if isinstance(item, CodeType):
            return self._reduce_code(item)
        module = item.__name__ if isinstance(item, ModuleType) else getattr(item, "__module__", "")
        if _is_users(module) and _is_compiled(sys.modules.get(module)):
            self.complete = False
        if isinstance(item, ModuleType | type | FunctionType | _CACHED):
            if not self._is_own(module):
                self.imports.add(module.partition(".")[0])
            elif isinstance(item, type):
                members = {name: value for name, value in vars(item).items() if name != "_abc_impl"}
                return str, (item.__qualname__,), (item.__bases__, members)
            elif isinstance(item, ModuleType):
                variables = {k: v for k, v in vars(item).items() if k[:2] != "__" or k == "__file__"}
                return str, (module,), variables
            elif type(item) is _CACHED:  # what it remembers, and which files that came from, is hidden
                self.complete = False
                return str, ("",), (item.__wrapped__,)
        return super().reducer_override(item)

    def _is_own(self, module: str | None) -> bool:
        return _is_users(module) or str(module).partition(".")[0] == self.package

    def _reduce_code(self, code: CodeType) -> Any:
        self.code.append(code)
        self.complete &= _REFLECTIVE.isdisjoint(code.co_names)
        constants = [sorted(map(repr, c)) if isinstance(c, frozenset) else c for c in code.co_consts]
        shape = (code.co_argcount, code.co_kwonlyargcount, code.co_flags, code.co_exceptiontable)
        return str, ((code.co_code, constants, code.co_names, code.co_varnames, code.co_freevars, shape),)


class _StateHashingPickler(_HashingPickler):
    """Hashes state and not the code of functions, to tell whether that state changes within one process."""

    def __init__(self, package: str | None) -> None:
        super().__init__()
        self.package = package

    def reducer_override(self, item: Any) -> Any:
        if type(item) in (FunctionType, _CACHED) and self._is_own(item.__module__):
            if type(item) is FunctionType and self.package is None:
                self.imports |= imported_by(item.__code__)
            return str, ("",), _state_of(item)
        reduced = super().reducer_override(item)
        if isinstance(item, type) and isinstance(reduced, tuple) and reduced[0] is str:
            for added_by_python in ("__slotnames__", "__annotations__"):
                reduced[2][1].pop(added_by_python, None)
        return reduced


def _state_of(function: Any) -> object:
    if type(function) is _CACHED:
        return function.cache_info().misses, function.__wrapped__
    variables = [function.__globals__.get(name) for name in sorted(names_in(function.__code__))]
    return variables, function.__closure__, function.__defaults__, function.__kwdefaults__, vars(function)


@contextmanager
def _users_modules_by_value() -> Iterator[None]:
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in sys.modules.copy().items()
        if is_users_module(name, module)
        and module.__name__ == name
        and name not in already
        and not _is_compiled(module)
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
