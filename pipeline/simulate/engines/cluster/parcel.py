"""What a Dask worker needs to run a model, when it shares no folder with us."""

import dataclasses
import os
import threading
import uuid
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ....errors import HalfwidthError
from ...loading.base import Model
from ...loading.command import CommandModel
from ...loading.function import FunctionModel, Recipe
from ...loading.imported import ImportedModel
from ...spec import Command, Execution
from ...tracking.digests import ABSENT, digest_path
from ...tracking.packages import package_versions
from ...tracking.places import files_under, is_installed
from ...tracking.seen import Seen
from ..contract import Task

MOST_BYTES = 512 * 2**20


@dataclass(frozen=True)
class Parcel:
    edition: str
    model: Recipe | Command
    timeout: float | None
    imports: frozenset[str]
    versions: dict[str, str]
    files: dict[Path, bytes] | None  # by our absolute paths; None for workers that use our folders
    programs: frozenset[Path] = frozenset()  # those of the files that may be executed


class Packer:
    """Packs the model's code and the files that it is known to read. Others join as it asks for them."""

    def __init__(self, model: Model, execution: Execution) -> None:
        self._model = model
        self._lock = threading.Lock()
        imports = frozenset(model.loaded.imports)
        shipped = execution.scheduler is not None
        if isinstance(model, CommandModel):
            what: Recipe | Command = model.spec
        else:
            assert isinstance(model, FunctionModel)
            what = model.recipe()
        versions = package_versions(imports, indirect=False)
        self.parcel = Parcel(
            uuid.uuid4().hex, what, execution.timeout, imports, versions, {} if shipped else None
        )
        if shipped:
            self._pack([*self._known_files(), *(path.absolute() for path in execution.inputs)])

    def for_tasks(self, tasks: Sequence[Task]) -> Parcel:
        if isinstance(self._model, CommandModel):
            files = {file for task in tasks for file in self._model.arguments(*task)[1]}
            self._model.seen.update(Seen(read={file: digest_path(file) for file in files}))
            self._pack(files)
        return self.parcel

    def lacked(self, parcel: Parcel, seen: Seen, elsewhere: set[Path]) -> bool:
        """Whether a worker missed files that are here, which are then packed: its work must be done again.

        `elsewhere` holds the paths that it read from its own disk, and not from the parcel.
        """
        if parcel.files is None:
            return False
        lacked = False
        for path, digest in seen.inputs(self._model.cwd).items():
            here = _plain(self._model.cwd / path)
            if path in elsewhere and digest != digest_path(here):
                raise HalfwidthError(
                    f"The model reads {path}, which is not the same on a Dask worker as it is here. "
                    "Give the workers the same file, or have it sent by building its path from "
                    "Path(__file__).parent."
                )
            if path not in elsewhere and (absent := self._absent(parcel, here, digest)):
                self._pack(absent)
                lacked = True
        return lacked

    def _absent(self, parcel: Parcel, here: Path, digest: str) -> list[Path]:
        if here.name == "*":
            wanted = [file for file in here.parent.glob("*") if file.is_file() and file.name[0] != "."]
        else:
            wanted = list(_files_at(here)) if digest == ABSENT else []
        return [file for file in wanted if file not in (parcel.files or ())]

    def _known_files(self) -> Iterator[Path]:
        model = self._model
        for path in model.seen.inputs(model.cwd):
            if path.name == "*":
                yield from self._absent(self.parcel, model.cwd / path, ABSENT)
            elif not (isinstance(model, CommandModel) and path == model.program and model.is_system_program):
                yield model.cwd / path
        if isinstance(model, CommandModel) or model.label.startswith("halfwidth."):
            return
        # Modules that only some replications import.
        yield from model.folder.glob("*.py") if isinstance(model, ImportedModel) else ()
        for folder in {model.folder, *map(Path, self._search_path())}:
            for name in model.seen.imports | (
                model.local.names if isinstance(model, ImportedModel) else set()
            ):
                yield folder / f"{name}.py"
                if (folder / name).is_dir() and name != "halfwidth":
                    yield from (file for file in files_under(folder / name) if file.suffix == ".py")

    def _search_path(self) -> list[str]:
        model = self.parcel.model
        entries = model.path if isinstance(model, Recipe) else ()
        return [str(self._model.cwd / entry) for entry in entries if not is_installed(entry)]

    def _pack(self, paths: Iterable[Path]) -> None:
        with self._lock:
            if (packed := self.parcel.files) is None:
                return
            files = {
                _plain(file) for path in paths for file in _files_at(path) if not is_installed(str(file))
            }
            if not (new := files - packed.keys()):
                return
            if sum(map(len, packed.values())) + sum(file.stat().st_size for file in new) > MOST_BYTES:
                largest = max(new, key=lambda file: file.stat().st_size)
                raise HalfwidthError(
                    f"The model's files, such as {largest}, come to more than the {MOST_BYTES >> 20} MB "
                    "that can be sent to Dask workers. Put large data where the workers can read it, "
                    "under the same absolute path."
                )
            self.parcel = dataclasses.replace(
                self.parcel,
                edition=uuid.uuid4().hex,
                files=packed | {file: file.read_bytes() for file in new},
                programs=self.parcel.programs | {file for file in new if os.access(file, os.X_OK)},
            )


def _plain(path: Path) -> Path:
    return Path(os.path.normpath(path))


def _files_at(path: Path) -> Iterator[Path]:
    if path.is_dir():
        yield from files_under(path)
    elif path.is_file() and os.access(path, os.R_OK):
        yield path
