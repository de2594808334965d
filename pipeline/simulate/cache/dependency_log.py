"""Keeps the list of what a study's runs depend on."""

import os
import threading
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import StudyKeyError
from ..adapters.base import Model
from ..tracking.dependencies import Dependencies, Listing, Lookup
from ..tracking.digests import (
    ABSENT,
    FILE,
    FOLDER,
    UNSTABLE,
    digest_file_names,
    digest_json,
    digest_path,
    entries,
)
from ..tracking.environment import digest_variable, is_pattern
from ..tracking.packages import package_versions

_MOST_ENTRIES = 100  # of a listed folder, to be named one by one


class _RunDependencies(NamedTuple):
    """The dependencies that are not part of the key, and so are stored with each batch."""

    files: dict[Path, str]
    imports: set[str]
    lookups: dict[Lookup, str]
    listings: dict[Path, Listing]
    variables: dict[str, str]


class DependencyLog:
    """Collects the dependencies of one study from this process, from workers and from reused batches.

    Those known once the model is loaded are `fixed`, and make the `key` under which its runs are stored.
    """

    def __init__(self, model: Model, inputs: Iterable[Path]) -> None:
        self.model = model
        self._untracked_files = {path: digest_path(path) for path in map(Path.absolute, inputs)}
        for path, digest in self._untracked_files.items():
            if digest == ABSENT:
                raise StudyKeyError(("inputs",), f"there is no file or folder {path} that can be read.")
        files = model.load_dependencies.inputs(model.cwd) | self._untracked_files
        if model.function is None:
            self._untracked_files = files
        self.at_start = _folders_and_missing_files(model.load_dependencies, model.cwd) | files
        packages = package_versions(model.load_dependencies.imports)
        self.fixed = {**model.identity, **self._named(self.at_start), **packages}
        self.key = digest_json([model.label, self.fixed])
        # Version 0.1.0 counted the names in the folder of a model that imports a module beside it.
        beside = {"*": digest_file_names(entries(model.folder))}
        self.former_key = digest_json([model.label, beside | self.fixed])
        self._used = Dependencies(read=files)
        self._lock = threading.Lock()

    def add(self, used: Dependencies) -> None:
        # A worker's results do not hold here if it saw another value of an environment variable.
        foreign = {
            name: UNSTABLE for name, digest in used.variables.items() if digest != digest_variable(name)
        }
        with self._lock:
            self._used.update(used)
            self._used.variables.update(foreign)

    def dependencies(self) -> dict[str, str]:
        """The digest or version of each dependency, by its name in the manifest."""
        found = self._run_dependencies()
        named = dict(self.fixed)
        for folder, listing in found.listings.items():
            if len(listing.names) <= _MOST_ENTRIES:
                named |= {self.name(folder / name): FOLDER if "/" in name else FILE for name in listing.names}
        # Sorted by kind, the lookup that says most about a file comes last, and so wins.
        named |= self._named({path: one for (_, path), one in sorted(found.lookups.items())})
        named |= self._named(self.at_start | found.files)
        listed = {at / "*": digest_json(sorted(listing.names)) for at, listing in found.listings.items()}
        listed |= {at / "*": ABSENT for at in found.listings if found.lookups.get(("exists", at)) == ABSENT}
        named |= self._named(listed)
        named |= {
            variable_label(name): digest for name, digest in found.variables.items() if not is_pattern(name)
        }
        return dict(sorted((named | package_versions(found.imports)).items()))

    def unstable(self) -> list[str]:
        """A clause for each file and environment variable that changed while the study ran."""
        found = self._run_dependencies()
        paths = [path for path, digest in found.files.items() if digest == UNSTABLE]
        paths += [path for (_, path), digest in found.lookups.items() if digest == UNSTABLE]
        paths += [folder / name for folder, listing in found.listings.items() for name in listing.unstable]
        variables = (name for name, digest in found.variables.items() if digest == UNSTABLE)
        return [
            *sorted(f"{name} changed while the study ran" for name in set(map(self.name, paths))),
            *sorted(f"the {variable_label(name)} differs on a worker, or has changed" for name in variables),
        ]

    def rewritten(self) -> list[str]:
        """The files that the model both reads and changes, through which one replication can affect the next."""
        lookups = self._run_dependencies().lookups
        read = {path: digest for (kind, path), digest in lookups.items() if kind == "library"}
        with self._lock:
            read = self._used.read | read  # with the logs that it made itself, which are no inputs
            own = [path for path in read if self._used.made(self.model.cwd / path)]
        return sorted(self.name(path) for path in own if read[path] == UNSTABLE)

    def writes_files(self) -> bool:
        """Whether the model has written files other than scratch."""
        with self._lock:
            return not all(map(self._used.is_scratch, self._used.written))

    def was_written(self, absolute: Path) -> bool:
        return absolute in self._used.written

    def restored(self) -> list[str]:
        """The model's variables that had to be put back between replications."""
        with self._lock:
            return sorted(self._used.restored)

    def to_json(self) -> dict[str, Any]:
        """The dependencies to store with the replications finished so far.

        They cover all that was read since the model was loaded, since a model may keep a file's content in memory.
        """
        self.add(Dependencies(read={path: digest_path(path) for path in self._untracked_files}))
        found = self._run_dependencies()
        return {
            "fixed": self.fixed,
            "folder": str(self.model.folder),
            "cwd": str(self.model.cwd),
            "files": {str(path): digest for path, digest in found.files.items()},
            "imports": sorted(found.imports),
            "packages": package_versions(found.imports) if found.imports else {},
            "lookups": [[kind, str(path), one] for (kind, path), one in found.lookups.items()],
            "listings": {str(folder): list(map(sorted, one)) for folder, one in found.listings.items()},
            "variables": found.variables,
        }

    def _run_dependencies(self) -> _RunDependencies:
        with self._lock:
            self._used.update(self.model.dependencies.finished())
            used = self._used.copy()
        cwd, start = self.model.cwd, self.at_start
        files = {path: digest for path, digest in used.inputs(cwd).items() if start.get(path) != digest}
        imports = used.imports - self.model.load_dependencies.imports
        return _RunDependencies(files, imports, used.lookups(cwd), used.listings(cwd), used.variables)

    def name(self, path: Path) -> str:
        """A path as it is shown: relative to the model's folder, or else bare, so that a manifest reveals no path."""
        absolute = Path(os.path.normpath(self.model.cwd / path))
        if absolute.is_relative_to(self.model.folder):
            return absolute.relative_to(self.model.folder).as_posix()
        return f"{absolute.parent.name}/*" if absolute.name == "*" else absolute.name

    def _named(self, files: Mapping[Path, str]) -> dict[str, str]:
        """The digests by name. Different files with one name are numbered."""
        named: dict[str, str] = {}
        for path, digest in sorted(files.items()):
            name, copy = self.name(path), 1
            while named.setdefault(name if copy == 1 else f"{name} ({copy})", digest) != digest:
                copy += 1
        return named


def _folders_and_missing_files(loaded: Dependencies, cwd: Path) -> dict[Path, str]:
    """The folders that loading listed and the files that it failed to open. They are part of the key too."""
    failed = (path for kind, path in loaded.looked_up if kind == "open")
    sought = {path: ABSENT for path in failed if not loaded.made(cwd / path)}
    for folder, names in loaded.listed.items():
        is_absent = loaded.looked_up.get(("exists", folder)) == ABSENT
        if not loaded.is_scratch(cwd / folder):
            sought[folder / "*"] = ABSENT if is_absent else digest_file_names(names)
    return sought


def variable_label(name: str) -> str:
    return f"environment variable {name}"
