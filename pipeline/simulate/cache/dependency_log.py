"""Keeps account of what results depend on, and judges whether stored ones still hold."""

import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import StudyKeyError
from ..adapters.base import Model
from ..tracking.dependencies import Dependencies, Listing, Lookup, walked_into_tools_folder
from ..tracking.digests import (
    ABSENT,
    FILE,
    FOLDER,
    UNSTABLE,
    answer,
    digest_file_names,
    digest_json,
    digest_path,
    entries,
)
from ..tracking.environment import UNSET, digest_variable, is_pattern, matching
from ..tracking.packages import package_versions

Evidence = Mapping[str, Any]

_MOST_ENTRIES = 100  # of a listed folder, to be named one by one


class _Found(NamedTuple):
    """The dependencies that are not in the key."""

    files: dict[Path, str]
    imports: set[str]
    lookups: dict[Lookup, str]
    listings: dict[Path, Listing]
    variables: dict[str, str]


class DependencyLog:
    """The code and files of the loaded model make the `key`. The rest is stored with each batch."""

    def __init__(self, model: Model, inputs: Iterable[Path]) -> None:
        self._model = model
        self._unwatched = {path: digest_path(path) for path in map(Path.absolute, inputs)}
        for path, digest in self._unwatched.items():
            if digest == ABSENT:
                raise StudyKeyError(("inputs",), f"there is no file or folder {path} that can be read.")
        files = model.load_dependencies.inputs(model.cwd) | self._unwatched
        if model.function is None:
            self._unwatched = files
        self._at_start = _sought(model.load_dependencies, model.cwd) | files
        self._packages = package_versions(model.load_dependencies.imports)
        self._fixed = {**model.identity, **self._named(self._at_start.items()), **self._packages}
        self.key = digest_json([model.label, self._fixed])
        # Version 0.1.0 counted the names in the folder of a model that imports a module beside it.
        beside = {"*": digest_file_names(entries(model.folder))}
        self.former_key = digest_json([model.label, beside | self._fixed])
        self._used = Dependencies(read=files)
        self._lock = threading.Lock()

    def add(self, used: Dependencies) -> None:
        # What a worker read under another value of a variable is no result of ours.
        foreign = {
            name: UNSTABLE for name, digest in used.variables.items() if digest != digest_variable(name)
        }
        with self._lock:
            self._used.update(used)
            self._used.variables.update(foreign)

    def dependencies(self) -> dict[str, str]:
        found = self._found()
        named = dict(self._fixed)
        for folder, listing in found.listings.items():
            if len(listing.names) <= _MOST_ENTRIES:
                named |= {
                    self._name(folder / name): FOLDER if "/" in name else FILE for name in listing.names
                }
        # In the order of the questions, the answer that says most about a file comes last.
        named |= self._named({path: one for (_, path), one in sorted(found.lookups.items())}.items())
        named |= self._named((self._at_start | found.files).items())
        listed = {at / "*": digest_json(sorted(listing.names)) for at, listing in found.listings.items()}
        listed |= {at / "*": ABSENT for at in found.listings if found.lookups.get(("exists", at)) == ABSENT}
        named |= self._named(listed.items())
        named |= {_variable(name): digest for name, digest in found.variables.items() if not is_pattern(name)}
        return dict(sorted((named | package_versions(found.imports)).items()))

    def unstable(self) -> list[str]:
        """A clause for each file and variable that was not the same throughout."""
        found = self._found()
        paths = [path for path, digest in found.files.items() if digest == UNSTABLE]
        paths += [path for (_, path), digest in found.lookups.items() if digest == UNSTABLE]
        paths += [folder / name for folder, listing in found.listings.items() for name in listing.unstable]
        variables = (name for name, digest in found.variables.items() if digest == UNSTABLE)
        return [
            *sorted(f"{name} changed while the study ran" for name in set(map(self._name, paths))),
            *sorted(f"the {_variable(name)} differs on a worker, or has changed" for name in variables),
        ]

    def rewritten(self) -> list[str]:
        """The files through which one replication may have reached the next."""
        found = self._found()
        read = found.files | {
            path: digest for (ask, path), digest in found.lookups.items() if ask == "library"
        }
        with self._lock:
            own = [path for path in read if self._used.made(self._model.cwd / path)]
        return sorted(self._name(path) for path in own if read[path] == UNSTABLE)

    def restored(self) -> list[str]:
        """The model's variables that had to be put back between replications."""
        with self._lock:
            return sorted(self._used.restored)

    def evidence(self) -> Evidence:
        """What to store with the replications finished so far.

        It covers all that was read since the model was loaded: a model may keep a file's content in memory.
        """
        self.add(Dependencies(read={path: digest_path(path) for path in self._unwatched}))
        found = self._found()
        return {
            "fixed": self._fixed,
            "folder": str(self._model.folder),
            "cwd": str(self._model.cwd),
            "files": {str(path): digest for path, digest in found.files.items()},
            "imports": sorted(found.imports),
            "packages": package_versions(found.imports) if found.imports else {},
            "lookups": [[question, str(path), one] for (question, path), one in found.lookups.items()],
            "listings": {str(folder): list(map(sorted, one)) for folder, one in found.listings.items()},
            "variables": found.variables,
        }

    def changes(self, evidence: Evidence) -> list[str]:
        """How things differ from when a batch was stored. With no change, the batch holds."""
        then = _stored(evidence)
        listings = list(self._listing_changes(then.listings, evidence))
        changes = list(self._key_changes(evidence["fixed"], explained=bool(listings)))
        if then.imports:
            changes += _differences(evidence["packages"], package_versions(then.imports))
        for path, digest in then.files.items():
            places = self._places(path, evidence)
            if any(digest_path(self._model.cwd / place) != digest for place in places):
                changes.append(self._file_change(places[0], digest))
        for (question, path), before in then.lookups.items():
            for place in (places := self._places(path, evidence)):
                if (now := answer(question, self._model.cwd / place)) != before:
                    verb = "was added" if before == ABSENT else "was removed" if now == ABSENT else "changed"
                    changes.append(f"{self._name(places[0])} {verb}")
        return list(dict.fromkeys((*changes, *listings, *_variable_changes(then.variables))))

    def adopt(self, evidence: Evidence) -> None:
        """Takes over the dependencies of a batch that is reused."""
        then = _stored(evidence)
        used = Dependencies(
            read=then.files, imports=then.imports, looked_up=then.lookups, variables=then.variables
        )
        used.listed = {folder: listing.names for folder, listing in then.listings.items()}
        used = used.with_paths(lambda path: self._places(path, evidence)[0])
        for folder, listing in zip(used.listed, then.listings.values(), strict=False):
            used.written |= {self._model.cwd / folder / name for name in listing.own}
        self.add(used)

    def _found(self) -> _Found:
        with self._lock:
            self._used.update(self._model.dependencies.finished())
            used = self._used.copy()
        cwd, start = self._model.cwd, self._at_start
        files = {path: digest for path, digest in used.inputs(cwd).items() if start.get(path) != digest}
        imports = used.imports - self._model.load_dependencies.imports
        return _Found(files, imports, used.lookups(cwd), used.listings(cwd), used.variables)

    def _key_changes(self, fixed: Mapping[str, str], *, explained: bool) -> Iterator[str]:
        """`explained` says that the entries which have changed in listed folders are named elsewhere."""
        fixed = {name: digest for name, digest in fixed.items() if name != "*" or name in self._fixed}
        folders = {self._name(path): path for path in self._at_start if path.name == "*"}
        changed = {name for name in folders if fixed.get(name, self._fixed[name]) != self._fixed[name]}
        yield from _differences({**fixed, **{name: self._fixed[name] for name in changed}}, self._fixed)
        if not explained:
            yield from (self._file_change(folders[name], fixed[name]) for name in sorted(changed))

    def _file_change(self, path: Path, before: str) -> str:
        if path.name != "*":
            return f"{self._name(path)} changed"
        # Only a digest of the folder's names was kept, which can still tell of a single new file.
        names = entries(self._model.cwd / path.parent)
        for name in names if len(names) <= 10 * _MOST_ENTRIES else ():
            if digest_file_names(names - {name}) == before:
                return f"{self._name(path.parent / name)} was added"
        return f"files were added to or removed from {(self._model.cwd / path.parent).resolve().name}/"

    def _listing_changes(self, listings: Mapping[Path, Listing], evidence: Evidence) -> Iterator[str]:
        listed = {self._model.cwd / folder for folder in listings}
        for folder, listing in listings.items():
            if not listing.names and walked_into_tools_folder(self._model.cwd / folder, listed):
                continue  # the study's own output folder, which was empty then
            places = self._places(folder, evidence)
            yield from (f"{self._name(places[0] / name)} changed" for name in sorted(listing.unstable))
            for place in places:
                for name in sorted(listing.differences(self._model.cwd / place) - listing.unstable):
                    # A later batch, which was adopted first, may know it for an output of the model's.
                    if self._model.cwd / place / name not in self._used.written:
                        verb = "removed" if name in listing.names else "added"
                        yield f"{self._name(places[0] / name)} was {verb}"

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

    def _named(self, files: Iterable[tuple[Path, str]]) -> dict[str, str]:
        named: dict[str, str] = {}
        for path, digest in sorted(files):
            name, copy = self._name(path), 1
            while named.setdefault(name if copy == 1 else f"{name} ({copy})", digest) != digest:
                copy += 1
        return named


def _sought(loaded: Dependencies, cwd: Path) -> dict[Path, str]:
    """The folders that loading listed and the files that it failed to open. Stored keys hold these too."""
    failed = (path for question, path in loaded.looked_up if question == "open")
    sought = {path: ABSENT for path in failed if not loaded.made(cwd / path)}
    for folder, names in loaded.listed.items():
        is_absent = loaded.looked_up.get(("exists", folder)) == ABSENT
        if not loaded.is_scratch(cwd / folder):
            sought[folder / "*"] = ABSENT if is_absent else digest_file_names(names)
    return sought


def _stored(evidence: Evidence) -> _Found:
    """Batches of version 0.1.0 have only files and imports."""
    return _Found(
        {Path(path): digest for path, digest in evidence["files"].items()},
        set(evidence["imports"]),
        {(question, Path(path)): found for question, path, found in evidence.get("lookups", ())},
        {Path(at): Listing(*map(frozenset, parts)) for at, parts in evidence.get("listings", {}).items()},
        dict(evidence.get("variables", {})),
    )


def _variable(name: str) -> str:
    return f"environment variable {name}"


def _variable_changes(variables: Mapping[str, str]) -> Iterator[str]:
    for name, before in variables.items():
        if (now := digest_variable(name)) == before:
            continue
        if is_pattern(name) and before != UNSTABLE:  # those that are gone have entries of their own
            yield from (f"the {_variable(new)} is now set" for new in matching(name) if new not in variables)
        elif before == UNSTABLE or UNSET not in (before, now):
            yield f"the {_variable(name)} changed"
        else:
            yield f"the {_variable(name)} is {'no longer' if now == UNSET else 'now'} set"


def _differences(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    changed = [
        f"{name} went from {then[name]} to {now[name]}" if "." in now[name] else f"{name} changed"
        for name in now
        if then.get(name, now[name]) != now[name]
    ]
    added = [f"{name} is now used" for name in now if name not in then]
    return changed + added + [f"{name} is no longer used" for name in then if name not in now]
