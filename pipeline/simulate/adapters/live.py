"""A function that was handed over as an object: from a script, a module or a notebook."""

import functools
import inspect
import pickle
import sys
from collections.abc import Container, Mapping
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from ...errors import ModelError, StudyKeyError
from ..failure import describe
from ..isolation.module_state import ModuleState
from ..seeding.generators import Generators, add_reachable, is_generator, module_roots, reachable
from ..tracking.dependencies import Dependencies
from ..tracking.places import is_installed, is_library_name, is_users_module
from ..tracking.tracker import DependencyTracker
from .call import ModelFunction
from .function import FunctionModel, ModelSource
from .pickling import ObjectDigest, pickled


class _Snapshot(NamedTuple):
    """A function as it was handed over, before it ran."""

    content: bytes | Exception  # the pickle, or why there is none
    digest: str | None


_MOST_REMEMBERED = 8
_before_leak: dict[str, _Snapshot] = {}  # by the state in which a study with a leak left the function


class LiveModel(FunctionModel):
    """What runs is what is in memory, which its file need not match. So memory is what is fingerprinted."""

    is_copied = True

    def __init__(self, function: ModelFunction) -> None:
        if not callable(function):
            raise StudyKeyError(("model",), f"a {type(function).__name__} is not a function.")
        inner = _without_partials(function)
        file = _defining_file(inner)
        name = getattr(inner, "__name__", type(inner).__name__)
        super().__init__(name, file.parent if file else Path.cwd())
        self.function = function
        self._adopt_package(getattr(inner, "__module__", None))
        object_digest = ObjectDigest(function)
        self.may_end_process = object_digest.may_end_process
        self.tracker.add(Dependencies(imports=object_digest.imports | object_digest.lazy_imports))
        self.load_dependencies = self.dependencies.copy()
        self._track_named_files(object_digest.texts)
        self._variables = ModuleState(self._find_generators())
        earlier = _before_leak.get(self._state()[0] or "") if _before_leak else None
        self.may_have_run |= bool(earlier or self.seeds.package)
        self._snapshot = earlier or _Snapshot(self._pickled(), object_digest.digest)
        # A module of the user's that is imported inside the function is not in the digest.
        self.is_storable = bool(file and object_digest.digest) and all(
            map(is_library_name, object_digest.lazy_imports)
        )
        if self.is_storable:
            self.identity = {f"the function {name}": str(self._snapshot.digest)}

    def source(self) -> ModelSource:
        if isinstance(content := self._snapshot.content, Exception):
            raise StudyKeyError(
                ("model",),
                f"{self.label} cannot be sent to another process ({content}). Create that object inside the "
                "function, name the model as file.py:function, or run with workers: 1 and no timeout.",
            )
        return ModelSource(self.label, content, self.cwd, tuple(map(str, sys.path)))

    def mark_leaked(self) -> None:
        """These are the caller's own objects, which its next study must not take for the model as loaded."""
        super().mark_leaked()
        self._variables.restore()
        if self.has_run and (left := self._state()[0]):
            _before_leak[left] = self._snapshot
            if len(_before_leak) > _MOST_REMEMBERED:
                del _before_leak[next(iter(_before_leak))]

    def _pickled(self) -> bytes | Exception:
        try:
            return pickled((self.function, self.generators))
        except Exception as error:  # pickling runs the user's code, which may raise anything
            return error

    def _is_own(self, variables: Mapping[str, Any]) -> bool:
        name, file = str(variables.get("__name__")), variables.get("__file__")
        if name == "__main__" or self._is_in_package(variables):
            return True
        return not is_installed(file) if isinstance(file, str) else name not in sys.modules

    def _find_generators(self) -> dict[str, Any]:
        """Gives them the places that they would have in a model named by its file. Returns its modules."""
        wanted: set[int] = set()
        reached: dict[int, object] = {}
        modules: dict[str, Any] = {}
        for _, value in reachable([("function:", self.function)], self._is_own):
            reached[id(value)] = value
            if is_generator(value):
                wanted.add(id(value))
            elif (module := _module_of(value)) and self._is_own(vars(module)):
                modules.setdefault(str(vars(module).get("__name__")), module)
        found: Generators = {}
        if wanted and not self.seeds.package:
            users = {
                name: module
                for name, module in sys.modules.copy().items()
                if name in modules or (is_users_module(name, module) and _holds_any(module, reached))
            } | modules
            found = {at: one for at, one in ModuleState(users).generators.items() if id(one) in wanted}
            add_reachable(found, module_roots(users.values()), self._is_own, only=wanted)
        add_reachable(found, module_roots(self._package_modules()), self._is_own)
        add_reachable(found, [("function:", self.function)], self._is_own, only=wanted)
        self.generators = found
        return modules


class UnpickledModel(FunctionModel):
    """A live function in a worker."""

    def __init__(self, source: ModelSource, content: bytes, tracker: DependencyTracker) -> None:
        super().__init__(source.label, source.cwd, tracker)
        self._source = source
        try:
            self.function, sent = pickle.loads(content)
        except Exception as error:
            problem = describe(error, self.folder)
            raise ModelError(f"The model {self.label} cannot be rebuilt in a worker:\n\n{problem}") from None
        # An installed package is imported here, not sent, so its generators are others than those in the pickle.
        self._adopt_package(getattr(_without_partials(self.function), "__module__", None))
        add_reachable(self.generators, module_roots(self._package_modules()), self._is_in_package)
        self.generators = sent | self.generators

    def source(self) -> ModelSource:
        return self._source


class _Namespace:
    """Stands for the module of a function, which need not be in `sys.modules`."""

    def __init__(self, variables: dict[str, Any]) -> None:
        self.__dict__ = variables


def _module_of(value: object) -> object | None:
    if type(value) is FunctionType:
        return _Namespace(value.__globals__)
    if issubclass(type(value), type):
        return sys.modules.get(str(value.__module__))
    return value if type(value) is ModuleType else None


def _holds_any(module: object, objects: Container[int]) -> bool:
    """As one does from which the function's module has imported a generator by name."""
    values = vars(module).values()
    return any(id(value) in objects for value in values if not issubclass(type(value), ModuleType | type))


def _without_partials(function: ModelFunction) -> ModelFunction:
    while isinstance(function, functools.partial):
        function = function.func
    return function


def _defining_file(function: ModelFunction) -> Path | None:
    """None for a closure, a lambda, a method, a callable object, and anything typed in a notebook."""
    if not inspect.isfunction(function) or "<" in function.__qualname__:
        return None
    file = inspect.unwrap(function).__globals__.get("__file__")
    return Path(file).absolute() if file and Path(file).is_file() else None
