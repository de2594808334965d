"""Decides whether stored runs are still valid, and says what has changed if they are not."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..tracking.dependencies import Dependencies, Listing, walked_into_tools_folder
from ..tracking.digests import ABSENT, UNSTABLE, digest_file_names, digest_path, entries, look_up
from ..tracking.environment import UNSET, digest_variable, is_pattern, matching
from ..tracking.packages import package_versions
from .dependency_log import DependencyLog, variable_label

_MOST_SEARCHED = 1000  # entries of a folder, for the one that is new


class StoredDependencies:
    """What a stored batch depends on, as `DependencyLog.to_json` wrote it. `log` is the present study's."""

    def __init__(self, stored: Mapping[str, Any], log: DependencyLog) -> None:
        self._stored, self._log, self._model = stored, log, log.model
        self._files = {Path(path): digest for path, digest in stored["files"].items()}
        self._imports = set(stored["imports"])
        # Batches of version 0.1.0 lack the rest.
        self._lookups = {(kind, Path(path)): found for kind, path, found in stored.get("lookups", ())}
        listings = stored.get("listings", {})
        self._listings = {Path(at): Listing(*map(frozenset, parts)) for at, parts in listings.items()}
        self._variables = dict(stored.get("variables", {}))

    def changes(self) -> list[str]:
        """A clause for each thing that has changed since the batch was stored. With none, the batch is valid."""
        listings = list(self._listing_changes())
        changes = list(self._key_changes(explained=bool(listings)))
        if self._imports:
            changes += _differences(self._stored["packages"], package_versions(self._imports))
        for path, digest in self._files.items():
            places = self._places(path)
            if any(digest_path(self._model.cwd / place) != digest for place in places):
                changes.append(self._file_change(places[0], digest))
        for (kind, path), before in self._lookups.items():
            for place in (places := self._places(path)):
                if (now := look_up(kind, self._model.cwd / place)) != before:
                    verb = "was added" if before == ABSENT else "was removed" if now == ABSENT else "changed"
                    changes.append(f"{self._log.name(places[0])} {verb}")
        return list(dict.fromkeys((*changes, *listings, *_variable_changes(self._variables))))

    def relocated(self) -> Dependencies:
        """The same dependencies at today's paths, for a study that reuses the batch."""
        used = Dependencies(
            read=self._files, imports=self._imports, looked_up=self._lookups, variables=self._variables
        )
        used.listed = {folder: listing.names for folder, listing in self._listings.items()}
        used = used.with_paths(lambda path: self._places(path)[0])
        for folder, listing in zip(used.listed, self._listings.values(), strict=False):
            used.written |= {self._model.cwd / folder / name for name in listing.own}
        return used

    def _key_changes(self, *, explained: bool) -> Iterator[str]:
        """The changes in the fixed dependencies. With `explained`, changed folders are already reported."""
        now = self._log.fixed
        # A batch under the `former_key` has an entry for the model's folder, which no longer counts.
        fixed = {name: digest for name, digest in self._stored["fixed"].items() if name != "*" or name in now}
        folders = {self._log.name(path): path for path in self._log.at_start if path.name == "*"}
        changed = {name for name in folders if fixed.get(name, now[name]) != now[name]}
        yield from _differences({**fixed, **{name: now[name] for name in changed}}, now)
        if not explained:
            yield from (self._file_change(folders[name], fixed[name]) for name in sorted(changed))

    def _file_change(self, path: Path, before: str) -> str:
        if path.name != "*":
            return f"{self._log.name(path)} changed"
        # Only a digest of the folder's names was kept, which can still tell of a single new file.
        names = entries(self._model.cwd / path.parent)
        for name in names if len(names) <= _MOST_SEARCHED else ():
            if digest_file_names(names - {name}) == before:
                return f"{self._log.name(path.parent / name)} was added"
        return f"files were added to or removed from {(self._model.cwd / path.parent).resolve().name}/"

    def _listing_changes(self) -> Iterator[str]:
        listed = {self._model.cwd / folder for folder in self._listings}
        for folder, listing in self._listings.items():
            if not listing.names and walked_into_tools_folder(self._model.cwd / folder, listed):
                continue  # the study's own output folder, which was empty then
            places = self._places(folder)
            yield from (f"{self._log.name(places[0] / name)} changed" for name in sorted(listing.unstable))
            for place in places:
                for name in sorted(listing.differences(self._model.cwd / place) - listing.unstable):
                    # A later batch, which was adopted first, may know it for an output of the model's.
                    if not self._log.was_written(self._model.cwd / place / name):
                        verb = "removed" if name in listing.names else "added"
                        yield f"{self._log.name(places[0] / name)} was {verb}"

    def _places(self, path: Path) -> list[Path]:
        """The paths at which the model might look today for a file that it read when the batch was stored.

        An absolute path may have been written out in full, or built from the model's folder or from the working
        directory. Each of those that exists must hold the same content.
        """
        if not path.is_absolute():
            return [path]
        folder, cwd = Path(self._stored["folder"]), Path(self._stored["cwd"])
        if (folder, cwd) == (self._model.folder, self._model.cwd) or path.anchor != folder.anchor:
            return [path]
        moved = Path(os.path.normpath(self._model.folder / os.path.relpath(path, folder)))
        guesses = [moved, path]
        if path.is_relative_to(cwd):
            guesses.append(self._model.cwd / path.relative_to(cwd))
        places = [guess for guess in guesses if (guess.parent if guess.name == "*" else guess).exists()]
        return [moved, *places] if Path(os.path.normpath(path)).is_relative_to(folder) else places or [path]


def _variable_changes(variables: Mapping[str, str]) -> Iterator[str]:
    for name, before in variables.items():
        if (now := digest_variable(name)) == before:
            continue
        if is_pattern(name) and before != UNSTABLE:  # those that are gone have entries of their own
            yield from (
                f"the {variable_label(new)} is now set" for new in matching(name) if new not in variables
            )
        elif before == UNSTABLE or UNSET not in (before, now):
            yield f"the {variable_label(name)} changed"
        else:
            yield f"the {variable_label(name)} is {'no longer' if now == UNSET else 'now'} set"


def _differences(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    changed = [
        f"{name} went from {then[name]} to {now[name]}" if "." in now[name] else f"{name} changed"
        for name in now
        if then.get(name, now[name]) != now[name]
    ]
    added = [f"{name} is now used" for name in now if name not in then]
    return changed + added + [f"{name} is no longer used" for name in then if name not in now]
