"""A model function that is named by its file or its module."""

import importlib
import inspect
import re
import sys
import time
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from types import ModuleType

from ...errors import ModelError, StudyKeyError, suggest
from ...recording.run import Run
from ..failure import describe, with_output
from ..isolation.capture import captured
from ..isolation.interrupts import exit_refused, interrupts_noticed
from ..model_spec import FileFunction, ModuleFunction
from ..seeding import numba_random
from ..seeding.generators import add_reachable, module_roots, seed_generators
from ..seeding.streams import Origin, seed_globals
from ..task import Task
from ..tracking.dependencies import Dependencies
from ..tracking.digests import digest_path
from ..tracking.places import is_installed
from ..tracking.tracker import DependencyTracker
from .call import ModelFunction
from .function import FunctionModel, ModelSource
from .local_modules import LocalModules
from .pickling import state_digest


class ImportedModel(FunctionModel):
    """Imports the function with private copies of the user's modules, and resets them before each replication."""

    def __init__(
        self,
        spec: FileFunction | ModuleFunction,
        sources: Mapping[Path, bytes],
        tracker: DependencyTracker | None = None,
    ) -> None:
        if isinstance(spec, FileFunction):
            super().__init__(f"{spec.path.name}:{spec.function}", spec.path.parent, tracker)
        else:
            super().__init__(f"{spec.module}:{spec.function}", spec.folder or Path.cwd(), tracker)
        self._spec = spec
        self._bundled = isinstance(spec, ModuleFunction) and spec.module.startswith("halfwidth.")
        self._callers_path = tuple(map(str, sys.path))
        self.local = LocalModules(self.folder, self.tracker, sources)
        self.generators = self.local.state.generators
        self.local.state.after_import = self._find_generators
        self._origin: Origin | None = None  # of the latest replication
        self._seeded = 0  # how many of the generators have been found and seeded
        self._has_leaked = False
        started = time.perf_counter()
        self.function = self._function_in(self._import())
        self.load_seconds = time.perf_counter() - started
        self.may_end_process = self.local.may_end_process
        self.load_dependencies = self.dependencies.copy()
        self._track_named_files(self.local.texts)

    def call(self, task: Task) -> Run:
        self._restore()
        self._origin = task.origin
        return super().call(task)

    def keeps_state(self) -> bool:
        self._restore()
        return not self._bundled and super().keeps_state()

    def mark_leaked(self) -> None:
        super().mark_leaked()
        self._has_leaked = self.has_run

    def source(self) -> ModelSource:
        return ModelSource(self.label, self._spec, self.cwd, self._callers_path, dict(self.local.sources))

    def is_current(self) -> bool:
        """Whether it can be used again without a new import: nothing that it read has changed, and it has no leak."""
        return self.local.is_current() and self.dependencies.is_current(self.cwd) and not self._has_leaked

    def _restore(self) -> None:
        if (names := self.local.state.restore()) and not self.dependencies.restored.issuperset(names):
            self.tracker.add(Dependencies(restored=set(names)))

    def _state(self) -> tuple[str | None, set[str]]:
        own = (self.function, list(self.local.state.modules.values()), self._package_modules())
        return (None, set()) if self._bundled else state_digest(own, self.seeds.package)

    def _find_generators(self) -> None:
        """Finds the generators in its modules. Any that a running replication has just imported are seeded at once."""
        modules = [*self.local.state.modules.values(), *self._package_modules()]
        own = {id(vars(module)) for module in modules}
        add_reachable(self.generators, module_roots(modules), lambda variables: id(variables) in own)
        if self._origin:
            seed_generators(dict(list(self.generators.items())[self._seeded :]), self._origin)
        self._seeded = len(self.generators)

    def _own_modules(self) -> AbstractContextManager[None]:
        return nullcontext() if self._bundled else self.local.active()

    def _import(self) -> ModuleType:
        spec = self._spec
        name = (
            self._name_file(spec.path) if isinstance(spec, FileFunction) else self._name_module(spec.module)
        )
        if not self._bundled:
            importlib.invalidate_caches()
        was_imported = name.partition(".")[0] in sys.modules
        with interrupts_noticed(), captured() as output:
            try:
                with self.active(), exit_refused():
                    # What a module draws as it is imported is then the same in each worker.
                    seed_globals(0, None, 0)
                    numba_random.seed((0, None, 0))
                    module = importlib.import_module(name)
                    if name not in self.local.state.modules:
                        self._adopt_package(name)
                        self._find_generators()
                        self.may_have_run |= was_imported and not self._bundled
            except KeyboardInterrupt:
                raise
            except BaseException as error:
                missing = error.name if isinstance(error, ModuleNotFoundError) else None
                if isinstance(spec, ModuleFunction) and f"{name}.".startswith(f"{missing}."):
                    raise self._no_module(spec.module) from None
                problem = describe(error, self.folder)
                message = f"The model {self.label} failed while it was imported:\n\n{problem}"
                raise ModelError(with_output(message, output.tail())) from None
        if self._bundled:
            self.tracker.add(Dependencies(imports={"halfwidth"}))
        elif name not in self.local.modules and (file := getattr(module, "__file__", None)):
            self.tracker.add(
                Dependencies(read={Path(file): digest_path(Path(file))}, imports={name.partition(".")[0]})
            )
        return module

    def _name_file(self, file: Path) -> str:
        if not file.is_file():
            others = sorted(path.name for path in file.parent.glob("*.py"))
            hint = f" {suggest(file.name, others)}" if others else ""
            raise StudyKeyError(("model",), f"there is no file {file}.{hint}")
        try:
            source = self.local.sources.get(file) or file.read_bytes()
        except OSError as error:
            raise StudyKeyError(("model",), f"cannot read {file}: {error.strerror}.") from None
        relative = re.search(rb"^\s*from\s+\.", source, re.MULTILINE)
        top = file.parent
        while (top / "__init__.py").is_file() and top != top.parent:
            top = top.parent
        if top != file.parent and not is_installed(str(top)):
            self.local.path.append(str(top))  # a file in a package may import that package by name
        if not relative:
            return self.local.name_for_file(file)
        package = top / file.relative_to(top).parts[0] if top != file.parent else top
        inside = file.relative_to(package).with_suffix("").parts
        return ".".join((self.local.name_for_package(package), *inside))

    def _name_module(self, module: str) -> str:
        if not all(part.isidentifier() for part in module.split(".")):
            raise self._no_module(module)
        return self.local.name_for_module(module)

    def _no_module(self, module: str) -> StudyKeyError:
        parent = self.folder.joinpath(*module.split(".")[:-1])
        prefix = module[: module.rfind(".") + 1]
        others = sorted(prefix + path.stem for path in parent.glob("*.py") if path.stem != "__init__")
        hint = suggest(module, others) if others else "Write file.py:function or package.module:function."
        return StudyKeyError(
            ("model",), f"there is no module '{module}' beside the study or installed. {hint}"
        )

    def _function_in(self, module: ModuleType) -> ModelFunction:
        name, place = self._spec.function, self.label.rpartition(":")[0]
        found: object = module
        for part in name.split("."):
            if not hasattr(found, part):
                members = {key: value for key, value in vars(module).items() if inspect.isfunction(value)}
                own = [key for key, value in members.items() if value.__module__ == module.__name__]
                raise StudyKeyError(
                    ("model",), f"{place} has no function '{name}'. {suggest(name, own or members)}"
                )
            found = getattr(found, part)
        if not callable(found):
            raise StudyKeyError(
                ("model",), f"'{name}' in {place} is a {type(found).__name__}, not a function."
            )
        return found
