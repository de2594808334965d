"""A digest of all that Numba builds into a function as it compiles: the code and values that it reaches."""

import enum
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from .bytecode import names_in
from .digests import digest_bytes, digest_path
from .packages import package_versions
from .places import is_installed

_PLAIN = (type(None), type(Ellipsis), bool, int, float, complex, str, bytes, slice, range, np.dtype)
_TEMPLATES = "numba.core.typing.templates"


class _Unknown(Exception):
    """A value that cannot be described in full."""


def digest_values(function: FunctionType) -> str | None:
    """The function's digest, or None if it reaches something whose effect on the compiled code is not known."""
    description = _Description(_package(function))
    try:
        parts = list(description.of(function, set()))
    except (_Unknown, ValueError, RecursionError):  # an empty cell of a closure raises ValueError
        return None
    return digest_bytes(repr((parts, sorted(package_versions(description.libraries).items()))).encode())


class _Description:
    """Describes the user's code and that of the `home` package in full, and other libraries' by name."""

    def __init__(self, home: str) -> None:
        self.libraries: set[str] = set()
        self._home = home
        self._visited: dict[object, int] = {}

    def of(self, value: Any, names: set[str]) -> Iterator[object]:
        """Yields the parts that describe a value. Of a module, only the attributes in `names` count."""
        if isinstance(value, enum.Enum):
            yield value.name
            yield from self.of(type(value), names)
        elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            yield value.dtype, value.shape, value.flags.f_contiguous, digest_bytes(value.tobytes())
        elif isinstance(value, _PLAIN):
            yield value
        elif isinstance(value, tuple | list | set | frozenset | dict):
            yield type(value).__name__, len(value), getattr(value, "_fields", ())
            items = value.items() if isinstance(value, dict) else value
            for item in sorted(items, key=repr) if isinstance(value, set | frozenset) else items:
                yield from self.of(item, names)
        elif isinstance(value, CodeType):
            yield value.co_code, value.co_names, value.co_varnames, value.co_exceptiontable
            yield from self.of(value.co_consts, names)
        elif isinstance(value, ModuleType) and not self._is_library(
            value.__name__, vars(value).get("__file__")
        ):
            if self._is_new(key := (value, frozenset(names))):
                yield from self._members(vars(value), names)
            yield self._visited[key]
        elif isinstance(value, FunctionType) and not self._is_library(
            _package(value), value.__code__.co_filename
        ):
            if self._is_new(value):
                yield from self._function(value)
            yield self._visited[value]
        elif isinstance(value, enum.EnumMeta):
            members: Any = value.__members__
            yield from self.of({name: member.value for name, member in members.items()}, names)
        elif isinstance(value, type) and issubclass(value, tuple):
            yield from self.of(
                (value.__name__, getattr(value, "_fields", ()), value.__new__.__defaults__), names
            )
        else:
            yield from self._foreign(value, names)

    def _function(self, function: FunctionType) -> Iterator[object]:
        names = names_in(function.__code__)
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        defaults = function.__defaults__, function.__kwdefaults__
        parts = (function.__code__, *defaults, cells, _overloads(function))
        yield from self.of(parts, names)
        yield from self._members(function.__globals__, names)
        if file := function.__globals__.get("__file__"):  # for its decorators' options
            yield digest_path(Path(file))

    def _members(self, namespace: dict[str, Any], names: set[str]) -> Iterator[object]:
        for name in sorted(names & namespace.keys()):
            yield name
            yield from self.of(namespace[name], names)

    def _foreign(self, value: Any, names: set[str]) -> Iterator[object]:
        if _package(type(value)) == "numba":
            dispatcher = getattr(value, "_dispatcher", value)  # a ufunc has one
            if hasattr(dispatcher, "py_func"):
                options = getattr(dispatcher, "targetoptions", {}), getattr(dispatcher, "locals", {})
                yield from self.of((dispatcher.py_func, options), names)
                return
            if type(value).__module__.startswith("numba.core.types"):
                yield str(value)
                return
            raise _Unknown
        name = getattr(value, "__name__", None)
        module = name if isinstance(value, ModuleType) else getattr(value, "__module__", None)
        if isinstance(value, np.ufunc):
            module = "numpy"
        found = sys.modules.get(str(module))
        if not (name and found and self._is_library(str(module), vars(found).get("__file__"))):
            raise _Unknown
        yield module, name
        yield from self.of(_overloads(value), names)

    def _is_library(self, module: str, file: str | None) -> bool:
        package = module.partition(".")[0]
        if package == self._home or not (is_installed(file) if file else package in sys.stdlib_module_names):
            return False
        self.libraries.add(package)
        return True

    def _is_new(self, key: object) -> bool:
        count = len(self._visited)
        return self._visited.setdefault(key, count) == count


def _package(value: object) -> str:
    return str(getattr(value, "__module__", "")).partition(".")[0]


def _overloads(function: object) -> list[FunctionType]:
    """The user's implementations that `numba.extending.overload` has put in a function's place."""
    kinds = (kind for value, kind in sys.modules[_TEMPLATES].builtin_registry.globals if value is function)
    found = (getattr(one, "_overload_func", None) for kind in kinds for one in getattr(kind, "templates", ()))
    return [
        one for one in found if isinstance(one, FunctionType) and not is_installed(one.__code__.co_filename)
    ]
