"""Copies the client's files to a Dask worker's disk."""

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
    """A temporary folder with a bundle's files, laid out as on the client. It translates paths both ways."""

    def __init__(self, bundle: ModelBundle) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="halfwidth-", ignore_cleanup_errors=True)
        self._root = Path(self._folder.name).resolve()
        self._files = bundle.files
        for path, content in self._files.items():
            if content is None:
                self._make_folder(path)
                continue
            copy = self._make_folder(path.parent) / path.name
            copy.write_bytes(content)
            if path in bundle.programs:
                copy.chmod(0o700)

    def close(self) -> None:
        self._folder.cleanup()

    def source(self, source: ModelSource) -> ModelSource:
        target = source.target
        if isinstance(target, FileFunction):
            target = dataclasses.replace(target, path=self._copy_of(target.path))
        elif isinstance(target, ModuleFunction) and target.folder:
            target = dataclasses.replace(target, folder=self._make_folder(target.folder))
        users = [str(self._copy_of(source.cwd / entry)) for entry in source.path if not is_installed(entry)]
        files = {self._copy_of(path): text for path, text in source.files.items()}
        cwd = self._make_folder(source.cwd)
        return ModelSource(source.label, target, cwd, (*users, *sys.path), files, is_staged=True)

    def command(self, command: Command) -> Command:
        words = [
            str(self._copy_of(Path(word))) if self._files.get(Path(word)) is not None else word
            for word in command.arguments
        ]
        return Command(tuple(words), self._make_folder(command.folder))

    def at_client(self, used: Dependencies) -> tuple[Dependencies, set[Path]]:
        """The dependencies by the client's paths, and those of the paths that lie outside this folder."""
        paths = {*used.read, *used.missed, *used.written, *used.listed, *(path for _, path in used.looked_up)}
        elsewhere = {path for path in paths if path.is_absolute() and not path.is_relative_to(self._root)}
        return used.with_paths(self._original), elsewhere

    def restore_paths(self, message: str) -> str:
        return message.replace(str(self._root), "")

    def _copy_of(self, path: Path) -> Path:
        return self._root.joinpath(*Path(os.path.normpath(path)).parts[1:])

    def _make_folder(self, folder: Path) -> Path:
        copy = self._copy_of(folder)
        copy.mkdir(parents=True, exist_ok=True)
        return copy

    def _original(self, path: Path) -> Path:
        return Path(path.anchor) / path.relative_to(self._root) if path.is_relative_to(self._root) else path
