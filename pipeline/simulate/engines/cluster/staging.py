"""A Dask worker's temporary copy of the client's files, laid out as they are there."""

import dataclasses
import os
import sys
import tempfile
from pathlib import Path

from ...adapters.function import ModelSource
from ...model_spec import Command, FileFunction, ModuleFunction
from ...tracking.dependencies import Dependencies
from ...tracking.places import is_installed
from .model_bundle import ModelBundle


class StagingFolder:
    def __init__(self, bundle: ModelBundle) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="halfwidth-", ignore_cleanup_errors=True)
        self._root = Path(self._folder.name).resolve()
        self._files = bundle.files
        for path, content in self._files.items():
            if content is None:
                self._made(path)
                continue
            copy = self._made(path.parent) / path.name
            copy.write_bytes(content)
            if path in bundle.programs:
                copy.chmod(0o700)

    def close(self) -> None:
        self._folder.cleanup()

    def source(self, source: ModelSource) -> ModelSource:
        origin = source.origin
        if isinstance(origin, FileFunction):
            origin = dataclasses.replace(origin, path=self._copy_of(origin.path))
        elif isinstance(origin, ModuleFunction) and origin.folder:
            origin = dataclasses.replace(origin, folder=self._made(origin.folder))
        users = [str(self._copy_of(source.cwd / entry)) for entry in source.path if not is_installed(entry)]
        sources = {self._copy_of(path): source for path, source in source.sources.items()}
        return ModelSource(
            source.label, origin, self._made(source.cwd), (*users, *sys.path), sources, is_staged=True
        )

    def command(self, command: Command) -> Command:
        words = [
            str(self._copy_of(Path(word))) if self._files.get(Path(word)) is not None else word
            for word in command.arguments
        ]
        return Command(tuple(words), self._made(command.folder))

    def at_client(self, used: Dependencies) -> tuple[Dependencies, set[Path]]:
        """The same by the client's paths, and those of them that lie outside the mirror."""
        paths = {*used.read, *used.missed, *used.written, *used.listed, *(path for _, path in used.looked_up)}
        elsewhere = {path for path in paths if path.is_absolute() and not path.is_relative_to(self._root)}
        return used.with_paths(self._original), elsewhere

    def restore_paths(self, message: str) -> str:
        return message.replace(str(self._root), "")

    def _copy_of(self, path: Path) -> Path:
        return self._root.joinpath(*Path(os.path.normpath(path)).parts[1:])

    def _made(self, folder: Path) -> Path:
        copy = self._copy_of(folder)
        copy.mkdir(parents=True, exist_ok=True)
        return copy

    def _original(self, path: Path) -> Path:
        return Path(path.anchor) / path.relative_to(self._root) if path.is_relative_to(self._root) else path
