"""A model that is a Python function."""

import importlib
import os
import sys
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from ...errors import StudyKeyError
from ...recording.run import Run
from ..isolation.capture import MODEL_LOCK
from ..isolation.library_state import libraries_may_have_changed, modules_of, remember_libraries
from ..model_spec import FileFunction, ModuleFunction
from ..run_spec import RunSpec
from ..seeding.generators import Generators, library_generators, seed_generators, states_kept
from ..seeding.hooks import hooks_installed
from ..seeding.log import SeedLog
from ..task import Task
from ..tracking.audit import untracked
from ..tracking.named_files import named_files
from ..tracking.places import is_installed, is_library_name
from ..tracking.tracker import DependencyTracker
from .base import Model
from .call import ModelFunction, call_model
from .pickling import state_digest

_leaked: set[str] = set()  # the labels of models that may have left state in this process's libraries


@dataclass(frozen=True)
class ModelSource:
    """What another process needs to load the same function."""

    label: str
    target: FileFunction | ModuleFunction | bytes  # a live function is pickled, with its generators
    cwd: Path
    path: tuple[str, ...]
    files: dict[Path, bytes] = field(default_factory=dict)  # the text of each module, as it was loaded
    is_staged: bool = False  # whether it runs in a Dask worker's copy of the files, which may lack some


class FunctionModel(Model):
    """What all function models share: seeding their generators and tracking what they use."""

    function: ModelFunction
    load_seconds = 0.0
    may_end_process = False

    def __init__(self, label: str, folder: Path, tracker: DependencyTracker | None = None) -> None:
        self.label, self.folder = label, folder
        self.cwd = self._own_cwd = Path.cwd()
        self.tracker = tracker or DependencyTracker(self.cwd)
        self.dependencies = self.tracker.dependencies
        self.has_run = False
        self.may_have_run = label in _leaked
        self.generators: Generators = {}  # the generators that it keeps from one replication to the next
        self.seeds = SeedLog()
        self._library_generators: tuple[int, Generators] = (0, {})  # with the count of modules searched
        self._state_as_loaded: str | None = None
        self._params: object = None  # the params that were last searched for file names

    @abstractmethod
    def source(self) -> ModelSource:
        """What to send to a worker. Raises `StudyKeyError` if the function cannot be sent."""

    @property
    def can_be_sent(self) -> bool:
        try:
            self.source()
        except StudyKeyError:
            return False
        return True

    @property
    def is_as_loaded(self) -> bool:
        return not (self.has_run or self.may_have_run)

    def run(self, run_spec: RunSpec, index: int) -> Run:
        with self.active():
            self.prepare(task := Task(run_spec, index))
            return self.call(task)

    def prepare(self, task: Task) -> None:
        """Does the set-up for `call` that is needed only once in a process. The model must be active."""
        if task.run_spec.params is not self._params:
            self._params = task.run_spec.params
            self._track_named_files(dict(task.run_spec.params))
        if task.start == "shared" and self.is_as_loaded:
            with untracked():
                self._state_as_loaded, packages = self._state()
                remember_libraries(packages)
        if _seeds_libraries(task) and self._library_generators[0] != len(sys.modules):
            if task.run_spec.reseed:
                self._import_libraries()
            self._library_generators = len(sys.modules), library_generators(self.generators)

    def call(self, task: Task) -> Run:
        self.has_run = True
        if self.generators:
            seed_generators(self.generators, task.origin)
        if _seeds_libraries(task):
            seed_generators(self._library_generators[1], task.origin)
        run = call_model(self.function, task, self.seeds)
        run.seeded |= bool(self.generators)
        return run

    def keeps_state(self) -> bool:
        """Whether any value that the function can reach may have changed since it was loaded."""
        with untracked():
            digest, packages = self._state()
            is_same = digest is not None and digest == self._state_as_loaded
            return not is_same or libraries_may_have_changed(packages)

    def mark_leaked(self) -> None:
        if self.has_run:
            _leaked.add(self.label)

    def _import_libraries(self) -> None:
        """Imports them ahead of the function's own imports, which would bring their generators too late to seed."""
        for name in filter(is_library_name, sorted(self.dependencies.imports - sys.modules.keys())):
            with suppress(Exception):
                importlib.import_module(name)

    def _state(self) -> tuple[str | None, set[str]]:
        """A digest of what its own code holds, and the other packages that this code uses."""
        return state_digest((self.function, self._package_modules()), self.seeds.package)

    def _adopt_package(self, module: str | None) -> None:
        """Counts the function's package as the model's own code, if that package is installed."""
        top = str(module).partition(".")[0]
        file = getattr(sys.modules.get(str(module)), "__file__", None)
        if file and is_installed(file) and top != "halfwidth" and top not in sys.stdlib_module_names:
            self.seeds.package = top

    def _is_in_package(self, variables: Mapping[str, Any]) -> bool:
        return str(variables.get("__name__")).partition(".")[0] == self.seeds.package

    def _package_modules(self) -> list[ModuleType]:
        return modules_of(self.seeds.package)

    def _track_named_files(self, value: object) -> None:
        if found := named_files(value, self.dependencies.imports, self.folder):
            self.tracker.add(found)

    @contextmanager
    def active(self) -> Iterator[None]:
        """The context in which the model's code must run. Afterwards the process is as the caller had it."""
        with (
            MODEL_LOCK,
            hooks_installed(self.seeds),
            states_kept(self.generators),
            self._directory_kept(),
            self._own_modules(),
            self.tracker.active(),
        ):
            yield

    def _own_modules(self) -> AbstractContextManager[None]:
        return nullcontext()

    @contextmanager
    def _directory_kept(self) -> Iterator[None]:
        """Keeps a model's change of working directory to the model, as it would be in a worker."""
        callers = Path.cwd()
        if self._own_cwd != self.cwd:
            os.chdir(self._own_cwd)
        try:
            yield
        finally:
            if (current := Path.cwd()) != callers:
                self._own_cwd = current
                os.chdir(callers)


def _seeds_libraries(task: Task) -> bool:
    """Whether to seed libraries' own generators. Unseeded, they would repeat in every isolated replication."""
    return task.run_spec.reseed or task.start == "isolated"
