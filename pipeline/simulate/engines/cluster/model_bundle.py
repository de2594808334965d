"""Packs a model and its files for Dask workers, which need share no folder with the client."""

import dataclasses
import os
import threading
import time
import uuid
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ....errors import HalfwidthError
from ....version import VERSION
from ...adapters.base import Model
from ...adapters.command import CommandModel
from ...adapters.function import FunctionModel, ModelSource
from ...adapters.imported import ImportedModel
from ...model_spec import Command, Execution
from ...task import Task
from ...tracking.dependencies import Dependencies
from ...tracking.digests import digest_file_names, digest_path, entries
from ...tracking.packages import package_versions
from ...tracking.places import files_under, is_installed, is_library_name

MOST_BYTES = 512 * 2**20


@dataclass(frozen=True)
class ModelBundle:
    """All that a Dask worker needs to run a model. Its `revision` changes whenever files are added."""

    model: ModelSource | Command
    timeout: float | None
    imports: frozenset[str]
    versions: dict[str, str]
    is_staged: bool  # False for workers that use our own folders
    files: dict[Path, bytes | None] = field(default_factory=dict)  # by our absolute paths; None is a folder
    programs: frozenset[Path] = frozenset()  # those of the files that may be executed
    revision: str = field(default_factory=lambda: uuid.uuid4().hex)


def releases(imports: Iterable[str]) -> dict[str, str]:
    """The versions that must be the same on every machine. Builds for different platforms may differ."""
    versions = package_versions(imports, indirect=False)
    return {"halfwidth": VERSION} | {name: version.partition("+")[0] for name, version in versions.items()}


class Bundler:
    """Builds the bundle from the model's code and the files that it is known to read, and adds others on demand."""

    def __init__(self, model: Model, execution: Execution) -> None:
        self._model = model
        self._lock = threading.Lock()
        self._began = time.time()
        imports = frozenset(filter(is_library_name, model.load_dependencies.imports))
        is_staged = execution.scheduler is not None
        self.bundle = ModelBundle(_portable(model), execution.timeout, imports, releases(imports), is_staged)
        if is_staged:
            self._pack([*self._known_files(), *self._modules(), *_with_contents(execution.inputs)])

    def for_tasks(self, tasks: Sequence[Task]) -> ModelBundle:
        if isinstance(self._model, CommandModel):
            files = {file for task in tasks for file in self._model.arguments(task)[1]}
            self._model.record_reads(files)
            self._pack(_with_contents(files) if self.bundle.is_staged else ())
        return self.bundle

    def add_missing(self, bundle: ModelBundle, used: Dependencies, elsewhere: set[Path]) -> bool:
        """Adds the files that a worker looked for and `bundle` lacked. If there were any, its tasks must run again.

        `elsewhere` holds the paths that it looked for on its own disk, and not in its copy of the bundle.
        """
        if not bundle.is_staged:
            return False
        for path in elsewhere:
            self._require_same(path, used)
        targets = {path.parent for path in used.written - elsewhere}
        wanted = self._sendable(self._used(used, elsewhere) | targets)
        self._pack(wanted)
        return not wanted <= bundle.files.keys()

    def _require_same(self, path: Path, used: Dependencies) -> None:
        if used.made(path):
            return
        if path in used.read:
            differs = used.read[path] != digest_path(path)
        elif path in used.listed:
            differs = digest_file_names(used.listed[path]) != digest_file_names(entries(path))
        else:  # one that has appeared since, such as a signal to stop, may have come after the worker looked
            differs = path in used.missed and path.exists() and path.stat().st_ctime < self._began
        if differs:
            raise HalfwidthError(
                f"The model uses {path}, which is not the same on a Dask worker as it is here. Give the "
                "workers the same file, or have it sent by building its path from Path(__file__).parent."
            )

    def _used(self, used: Dependencies, elsewhere: Collection[Path] = ()) -> set[Path]:
        """The absolute paths that the model has asked for, and the contents of the folders among them."""

        def here(paths: Iterable[Path]) -> list[Path]:
            return [self._model.cwd / path for path in paths if path not in elsewhere]

        cwd = self._model.cwd
        handed = (path for kind, path in used.looked_up if kind == "library")
        found = {*here((*used.inputs(cwd), *used.missed, *(path for _, path in used.lookups(cwd))))}
        found.update(_with_contents(here(handed)))
        for folder in here(used.listed):
            found.update([folder, *folder.glob("[!.]*")])
        return found

    def _known_files(self) -> Iterable[Path]:
        model = self._model
        if isinstance(model, CommandModel):
            return _with_contents(model.own_files)
        # One that lies elsewhere is probably named in full, and read from the worker's own disk.
        homes = (model.folder, model.cwd)
        return [path for path in self._used(model.dependencies) if any(map(path.is_relative_to, homes))]

    def _modules(self) -> Iterator[Path]:
        """The files of the user's modules that the model may import later, perhaps only in some replications."""
        model, source = self._model, self.bundle.model
        if not isinstance(source, ModelSource) or model.label.startswith("halfwidth."):
            return
        names = {name for name in model.dependencies.imports if not is_library_name(name)}
        if isinstance(model, ImportedModel):
            names |= model.local.names
            yield from model.folder.glob("*.py")
        import_path = [model.cwd / entry for entry in source.path if not is_installed(entry)]
        for folder in {model.folder, *import_path}:
            for name in names:
                yield folder / f"{name}.py"
                if (folder / name).is_dir():
                    yield from (file for file in files_under(folder / name) if file.suffix == ".py")

    def _sendable(self, paths: Iterable[Path]) -> set[Path]:
        plain = {Path(os.path.normpath(self._model.cwd / path)) for path in paths}
        readable = (path for path in plain if os.access(path, os.R_OK) and not is_installed(str(path)))
        return {path for path in readable if path.is_file() or path.is_dir()}

    def _pack(self, paths: Iterable[Path]) -> None:
        with self._lock:
            packed = self.bundle.files
            if not (new := self._sendable(paths) - packed.keys()):
                return
            sizes = {path: path.stat().st_size for path in new if path.is_file()}
            if sum(len(content or b"") for content in packed.values()) + sum(sizes.values()) > MOST_BYTES:
                raise HalfwidthError(
                    f"The model's files, such as {max(sizes, key=sizes.__getitem__)}, come to more than the "
                    f"{MOST_BYTES >> 20} MB that can be sent to Dask workers. Put large data where the "
                    "workers can read it, and open it by its absolute path."
                )
            self.bundle = dataclasses.replace(
                self.bundle,
                revision=uuid.uuid4().hex,
                files=packed | {path: path.read_bytes() if path in sizes else None for path in new},
                programs=self.bundle.programs | {path for path in sizes if os.access(path, os.X_OK)},
            )


def _portable(model: Model) -> ModelSource | Command:
    if isinstance(model, CommandModel):
        return model.spec
    assert isinstance(model, FunctionModel)
    source = model.source()
    if not isinstance(model, ImportedModel):
        return source
    # An editable install is found by a hook that a worker lacks.
    return dataclasses.replace(source, path=(*source.path, *map(str, model.local.far_folders())))


def _with_contents(paths: Iterable[Path]) -> Iterator[Path]:
    for path in paths:
        yield path
        if path.is_dir():
            yield from files_under(path)
