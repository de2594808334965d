"""Gives a model its own copies of the user's modules, so that two studies, or two edits, never mix."""

import builtins
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ..isolation.module_state import ModuleState
from ..tracking.audit import untracked
from ..tracking.bytecode import imported_by, may_end_process, texts_in
from ..tracking.dependencies import Dependencies
from ..tracking.digests import digest_bytes, digest_path
from ..tracking.places import is_installed, is_library_name, is_users_module
from ..tracking.tracker import DependencyTracker

_ALIAS = "_local_"


class LocalModules:
    """An import finder for the user's modules. While it is active, `sys.modules` and `sys.path` are the model's.

    A neighbour is a module in the model's folder. Source is compiled from its text, because a .pyc file misses an
    edit of equal size within one second.
    """

    def __init__(self, folder: Path, tracker: DependencyTracker, sources: Mapping[Path, bytes]) -> None:
        self.sources = dict(sources)  # read once, so that workers run this very text
        self.path = [*sys.path, str(folder)]
        self.modules: dict[str, ModuleType] = {}
        self.state = ModuleState()
        self.may_end_process = False
        self.texts: set[str] = set()  # the string constants of all that was compiled
        self._folder, self._tracker = folder, tracker
        self._names: set[str] = set()
        self._neighbours: dict[str, Path | None] = {}
        self._entry: dict[str, Path] = {}

    @property
    def names(self) -> set[str]:
        """The neighbours that the model imports, or may import later."""
        return {name for name, location in self._neighbours.items() if location}

    def far_folders(self) -> set[Path]:
        """The folders, other than the model's own, from which it has imported the user's modules."""
        far = (m for name, m in self.modules.items() if "." not in name and not self._locate_own(name))
        files = (Path(str(module.__file__)) for module in far if getattr(module, "__file__", None))
        return {file.parents[file.stem == "__init__"] for file in files}

    @contextmanager
    def active(self) -> Iterator[None]:
        hidden = {
            name: sys.modules.pop(name)
            for name in (*_callers_modules(), *self.modules)
            if name in sys.modules
        }
        sys.modules.update(self.modules)
        path, sys.path = sys.path, self.path
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self.path, sys.path = sys.path, path
            self.modules = {name: sys.modules.pop(name) for name in self._names if name in sys.modules}
            sys.modules.update(hidden)

    def name_for_file(self, file: Path) -> str:
        """The name under which to import the model's own file, even if that is queue.py or `my model.py`."""
        name = file.stem.replace(".", "_")
        if is_library_name(name):
            self._neighbours[name] = None
            name = _ALIAS + name
        self._entry[name] = file
        return name

    def name_for_package(self, folder: Path) -> str:
        """The name of the package that holds a model file with relative imports."""
        name = folder.name.replace(".", "_")
        if is_library_name(name) or self._neighbour(name):
            name = _ALIAS + name
        self._entry[name] = folder / "__init__.py" if (folder / "__init__.py").is_file() else folder
        return name

    def name_for_module(self, name: str) -> str:
        """The name under which to import a module. A neighbour gets an alias if it would hide a library."""
        top = name.partition(".")[0]
        return _ALIAS + name if self._neighbour(top) and is_library_name(top) else name

    def is_current(self) -> bool:
        """Whether no neighbour has been added or removed under a name that was looked up."""
        own = {file.stem for file in self._entry.values()}
        return all(name in own or _locate(self._folder, name) == at for name, at in self._neighbours.items())

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        top = name.partition(".")[0]
        if top == "halfwidth" or top in sys.stdlib_module_names:
            return None
        spec = self._find_neighbour(name) if path is None else None
        if spec is None:
            others = (finder for finder in sys.meta_path if not isinstance(finder, LocalModules))
            spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
            if spec is None or not (top in self._names or _is_users(spec)):
                return spec
        self._names.add(name)
        if spec.has_location and spec.origin:
            file = Path(spec.origin).absolute()
            if isinstance(spec.loader, SourceFileLoader) or file.suffix == ".py":
                spec.loader = _Loader(name, str(file), self)
            else:  # compiled code, or a module in a zip file
                file = Path(getattr(spec.loader, "archive", file))
                self.may_end_process = True
                self._tracker.add(Dependencies(read={file: digest_path(file)}))
        return spec

    def compile(self, file: Path) -> CodeType:
        code = compile(self._source(file), str(file), "exec", dont_inherit=True)
        self.may_end_process |= may_end_process(code)
        self.texts |= texts_in(code)
        for name in imported_by(code):
            if (neighbour := self._neighbour(name)) is None:
                self._tracker.add(Dependencies(imports={name}))
            elif neighbour.suffix == ".py":  # it counts even if only some replications import it
                self._source(neighbour)
        return code

    def builtins_for(self, code: CodeType) -> dict[str, Any]:
        if all(self.name_for_module(name) == name for name in imported_by(code)):
            return vars(builtins)
        return {**vars(builtins), "__import__": self._import}

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        return __import__(name if level else self.name_for_module(name), globals, locals, fromlist, level)

    def _source(self, file: Path) -> bytes:
        if file not in self.sources:
            self.sources[file] = file.read_bytes()
        self._tracker.add(Dependencies(read={file: digest_bytes(self.sources[file])}))
        return self.sources[file]

    def _neighbour(self, name: str) -> Path | None:
        if name not in self._neighbours:
            self._neighbours[name] = _locate(self._folder, name)
        return self._neighbours[name]

    def _locate_own(self, name: str) -> Path | None:
        return self._entry.get(name) or self._neighbour(name.removeprefix(_ALIAS))

    def _find_neighbour(self, name: str) -> ModuleSpec | None:
        location = self._locate_own(name)
        if location is None or is_library_name(name):
            return None
        if not location.is_dir():
            compiled = location.name.endswith(tuple(EXTENSION_SUFFIXES))
            loader = None if compiled else SourceFileLoader(name, str(location))
            return spec_from_file_location(name, location, loader=loader)
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = [str(location)]
        return spec


class _Loader(SourceFileLoader):
    """Runs a module from the text that `LocalModules` holds, and records its variables afterwards."""

    def __init__(self, name: str, path: str, modules: LocalModules) -> None:
        super().__init__(name, path)
        self._modules = modules

    def exec_module(self, module: ModuleType) -> None:
        code = self._modules.compile(Path(self.path))
        vars(module)["__builtins__"] = self._modules.builtins_for(code)
        with self._modules.state.importing(module):
            exec(code, vars(module))

    def __reduce__(self) -> tuple[type[SourceFileLoader], tuple[str, str]]:
        return SourceFileLoader, (self.name, self.path)


@untracked()
def _locate(folder: Path, name: str) -> Path | None:
    """The file that `import name` means in this folder, or the folder of a package without __init__.py."""
    if name == "halfwidth" or name.startswith("__"):
        return None
    for file in (f"{name}/__init__.py", *(name + suffix for suffix in (*EXTENSION_SUFFIXES, ".py"))):
        with suppress(OSError):
            # Where file names ignore case, Queue.py must not be taken for `queue`.
            if (folder / file).is_file() and any(p.name == Path(file).parts[0] for p in folder.iterdir()):
                return folder / file
    if (folder / name).is_dir() and not is_library_name(name) and any((folder / name).rglob("*.py")):
        return folder / name
    return None


def _is_users(spec: ModuleSpec) -> bool:
    location = spec.origin if spec.has_location else next(iter(spec.submodule_search_locations or ()), None)
    return location is not None and not is_installed(location)


_scanned: list[ModuleType] = []
_callers: list[str] = []


def _callers_modules() -> list[str]:
    """The user's modules that the calling program has imported. They may be stale, or another study's."""
    if _scanned != list(sys.modules.values()):
        modules = sys.modules.copy()
        _scanned[:] = modules.values()
        tops = {name for name, module in modules.items() if "." not in name and is_users_module(name, module)}
        tops -= {"__mp_main__"}
        _callers[:] = [name for name in modules if name.partition(".")[0] in tops]
    return _callers
