"""Replaces files in a folder in such a way that it can be undone."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .ownership import MARKER, remove_empty_parents


class Replacement:
    """A set of file moves. Earlier files wait in `aside` until `finish` deletes them or `undo` puts them back."""

    def __init__(self, folder: Path, aside: str) -> None:
        self._folder, self._aside = folder, folder / aside
        self._moves: list[tuple[Path, Path]] = []
        self._was_marked = (folder / MARKER).exists()

    def set_aside(self, files: Iterable[Path]) -> None:
        (self._folder / MARKER).touch()
        shutil.rmtree(self._aside, ignore_errors=True)
        for file in files:
            self.move(file, self._aside / file.relative_to(self._folder))

    def move(self, source: Path, target: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
        self._moves.append((source, target))

    def undo(self) -> None:
        with suppress(OSError):  # what cannot be put back stays aside
            while self._moves:
                source, target = self._moves[-1]
                source.parent.mkdir(parents=True, exist_ok=True)
                target.replace(source)
                remove_empty_parents([self._moves.pop()[1]], self._folder)
            shutil.rmtree(self._aside, ignore_errors=True)
            if not self._was_marked:
                (self._folder / MARKER).unlink()

    def finish(self) -> None:
        shutil.rmtree(self._aside, ignore_errors=True)
        remove_empty_parents([source for source, _ in self._moves], self._folder)
        self._moves.clear()
