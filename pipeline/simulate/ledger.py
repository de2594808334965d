"""Keeps account of what results depend on, and judges whether stored ones still hold."""

import os
import threading
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..errors import KeyMistake
from .loading.base import Model
from .tracking.digests import ABSENT, UNSTEADY, digest_json, digest_path
from .tracking.packages import package_versions
from .tracking.seen import Seen

Evidence = Mapping[str, Any]


class Ledger:
    """What is known once the model is loaded makes the `key`. The rest is found as replications run."""

    def __init__(self, model: Model, inputs: Iterable[Path]) -> None:
        self._model = model
        self._unwatched = {path: digest_path(path) for path in map(Path.absolute, inputs)}
        for path, digest in self._unwatched.items():
            if digest == ABSENT:
                raise KeyMistake(("inputs",), f"there is no file or folder {path} that can be read.")
        self._at_start = model.loaded.inputs(model.cwd) | self._unwatched
        if model.function is None:
            self._unwatched = self._at_start
        self._packages = package_versions(model.loaded.imports)
        self._fixed = {**model.identity, **self._named(self._at_start), **self._packages}
        self.key = digest_json([model.label, self._fixed])
        self._seen = Seen(read=dict(self._at_start))
        self._lock = threading.Lock()

    def add(self, seen: Seen) -> None:
        with self._lock:
            self._seen.update(seen)

    def dependencies(self) -> dict[str, str]:
        files, imports = self._found()
        named = self._named(self._at_start | files)
        return dict(sorted({**self._fixed, **named, **package_versions(imports)}.items()))

    def unsteady(self) -> list[str]:
        """The files that were not the same throughout."""
        return [name for name, digest in self._named(self._found()[0]).items() if digest == UNSTEADY]

    def restored(self) -> list[str]:
        """The model's variables that had to be put back between replications."""
        with self._lock:
            return sorted(self._seen.restored)

    def evidence(self) -> Evidence:
        """What to store with the replications finished so far.

        It covers all that was read since the model was loaded: a model may keep a file's content in memory.
        """
        self.add(Seen(read={path: digest_path(path) for path in self._unwatched}))
        files, imports = self._found()
        return {
            "fixed": self._fixed,
            "folder": str(self._model.folder),
            "cwd": str(self._model.cwd),
            "files": {str(path): digest for path, digest in files.items()},
            "imports": sorted(imports),
            "packages": package_versions(imports) if imports else {},
        }

    def changes(self, evidence: Evidence) -> list[str]:
        """How things differ from when a batch was stored. With no change, the batch holds."""
        changes = _differences(evidence["fixed"], self._fixed)
        if evidence["imports"]:
            changes += _differences(evidence["packages"], package_versions(evidence["imports"]))
        for path, digest in evidence["files"].items():
            places = self._places(Path(path), evidence)
            if any(digest_path(self._model.cwd / place) != digest for place in places):
                changes.append(f"{self._name(places[0])} changed")
        return list(dict.fromkeys(changes))

    def adopt(self, evidence: Evidence) -> None:
        """Takes over the dependencies of a batch that is reused."""
        files = {self._places(Path(path), evidence)[0]: digest for path, digest in evidence["files"].items()}
        self.add(Seen(read=files, imports=set(evidence["imports"])))

    def _found(self) -> tuple[dict[Path, str], set[str]]:
        with self._lock:
            self._seen.update(self._model.seen)
            files = self._seen.inputs(self._model.cwd)
            imports = self._seen.imports - self._model.loaded.imports
        return {path: digest for path, digest in files.items() if self._at_start.get(path) != digest}, imports

    def _places(self, path: Path, evidence: Evidence) -> list[Path]:
        """Where the model might look today for a file that it once read.

        An absolute path may have been written out in full, or built from the model's folder or from the
        working directory. Each of those that exists must hold the same content.
        """
        if not path.is_absolute():
            return [path]
        folder, cwd = Path(evidence["folder"]), Path(evidence["cwd"])
        if (folder, cwd) == (self._model.folder, self._model.cwd) or path.anchor != folder.anchor:
            return [path]
        moved = Path(os.path.normpath(self._model.folder / os.path.relpath(path, folder)))
        guesses = [moved, path]
        if path.is_relative_to(cwd):
            guesses.append(self._model.cwd / path.relative_to(cwd))
        places = [guess for guess in guesses if (guess.parent if guess.name == "*" else guess).exists()]
        return [moved, *places] if Path(os.path.normpath(path)).is_relative_to(folder) else places or [path]

    def _name(self, path: Path) -> str:
        """Relative to the model's folder, or else the bare name: a manifest gives away no path."""
        absolute = Path(os.path.normpath(self._model.cwd / path))
        if absolute.is_relative_to(self._model.folder):
            return absolute.relative_to(self._model.folder).as_posix()
        return f"{absolute.parent.name}/*" if absolute.name == "*" else absolute.name

    def _named(self, files: Mapping[Path, str]) -> dict[str, str]:
        named: dict[str, str] = {}
        for path, digest in sorted(files.items()):
            name, copy = self._name(path), 1
            while named.setdefault(name if copy == 1 else f"{name} ({copy})", digest) != digest:
                copy += 1
        return named


def _differences(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    changed = [
        f"{name} went from {then[name]} to {now[name]}" if "." in now[name] else f"{name} changed"
        for name in now
        if then.get(name, now[name]) != now[name]
    ]
    added = [f"{name} is now used" for name in now if name not in then]
    return changed + added + [f"{name} is no longer used" for name in then if name not in now]
