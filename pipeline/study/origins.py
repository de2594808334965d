"""Where each key of a composed study was written, for error messages and relative paths."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..errors import KeyPath, StudyError, StudyKeyError, shown
from .hydra.overrides import Override
from .trees import holds


@dataclass(frozen=True)
class FileKeys:
    """The line of each key in one config file, and the warnings from reading that file."""

    path: Path
    lines: dict[KeyPath, int]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class KeyOrigins:
    """The files and overrides that a study was composed from. A later file wins, and overrides win over all."""

    main: Path | None
    files: tuple[FileKeys, ...] = ()
    overrides: tuple[Override, ...] = ()

    @property
    def notes(self) -> list[str]:
        """Warnings about values that may have been misread, such as a decimal comma."""
        in_files = [note for file in self.files for note in file.notes]
        return in_files + [note for override in self.overrides for note in override.notes]

    def folder(self, key: KeyPath) -> Path:
        """The folder that a path at this key is relative to."""
        if self._override(key) is None:
            for file in reversed(self.files):
                if key in file.lines:
                    return file.path.parent
        return Path.cwd()

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Adds the file and line to any StudyKeyError raised inside."""
        try:
            yield
        except StudyKeyError as mistake:
            place = self._place(mistake.key)
            raise StudyError(f"{place}: {mistake}" if place else str(mistake)) from None

    def _override(self, key: KeyPath) -> Override | None:
        key = tuple(".".join(key).split("."))
        for override in reversed(self.overrides):
            depth = len(override.key)
            if key[:depth] == override.key and all(holds(value, key[depth:]) for value in override.values):
                return override
        return None

    def _place(self, key: KeyPath) -> str:
        if self._override(key):
            return "command line"
        for length in range(len(key), 0, -1):
            for file in reversed(self.files):
                if line := file.lines.get(key[:length]):
                    return f"{shown(file.path)}:{line}"
            if any(override.key[:length] == key[:length] for override in self.overrides):
                return "command line"
        return shown(self.main) if self.main else ""
