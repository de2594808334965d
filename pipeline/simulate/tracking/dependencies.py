"""The record of what a model has used."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, TypeVar

from .digests import UNSTABLE, LookupKind, digest_path, entries, look_up
from .places import is_tools_folder

_Key = TypeVar("_Key")
Lookup = tuple[LookupKind, Path]


class Listing(NamedTuple):
    """The entries of a folder that count as input. A subfolder's name ends with a slash."""

    names: frozenset[str]
    own: frozenset[str]  # made by the model, so they may come and go
    unstable: frozenset[str]  # came or went while it ran

    def differences(self, folder: Path) -> frozenset[str]:
        """The entries that have been added to the folder, or removed, since this listing."""
        return _counted(folder, self.names ^ entries(folder), self.own)


@dataclass
class Dependencies:
    """The files, folders, packages and environment variables that a model has used.

    A path that was read, looked up or listed stays relative if the model gave it so. Others are absolute.
    """

    read: dict[Path, str] = field(default_factory=dict)  # path to digest
    written: set[Path] = field(default_factory=set)
    scratch: set[Path] = field(default_factory=set)  # files and folders that hold only what the model wrote
    missed: set[Path] = field(default_factory=set)  # looked for and not found; recorded only on a cluster
    imports: set[str] = field(default_factory=set)  # top-level names
    restored: set[str] = field(default_factory=set)  # its variables that were put back between replications
    looked_up: dict[Lookup, str] = field(default_factory=dict)  # each with what it found
    listed: dict[Path, frozenset[str]] = field(default_factory=dict)  # folder to its entries, as first seen
    varied: set[tuple[Path, str]] = field(default_factory=set)  # entries that only some listings held
    variables: dict[str, str] = field(default_factory=dict)  # of the environment: name to digest
    # The lookups and variables that were first seen in a replication that has no result yet.
    unfinished: set[Lookup | str] = field(default_factory=set)

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def update(self, other: "Dependencies") -> None:
        _merge(self.read, other.read)
        _merge(self.looked_up, other.looked_up)
        _merge(self.variables, other.variables)
        for folder, names in other.listed.copy().items():
            self.varied |= {(folder, name) for name in self.listed.setdefault(folder, names) ^ names}
        self.varied |= other.varied
        self.written |= other.written
        self.scratch |= other.scratch
        self.missed |= other.missed
        self.imports |= other.imports
        self.restored |= other.restored

    def copy(self) -> "Dependencies":
        copy = Dependencies()
        copy.update(self)
        return copy

    def finished(self) -> "Dependencies":
        """A copy without what only a failed replication looked for, so that supplying that invalidates no run."""
        copy = self.copy()
        for key in self.unfinished.copy():
            if isinstance(key, str):
                copy.variables.pop(key, None)
            else:
                copy.looked_up.pop(key, None)
        return copy

    def with_paths(self, moved: Callable[[Path], Path]) -> "Dependencies":
        return replace(
            self.copy(),
            read={moved(path): digest for path, digest in self.read.items()},
            written=set(map(moved, self.written)),
            scratch=set(map(moved, self.scratch)),
            missed=set(map(moved, self.missed)),
            looked_up={(kind, moved(path)): found for (kind, path), found in self.looked_up.items()},
            listed={moved(folder): names for folder, names in self.listed.items()},
            varied={(moved(folder), name) for folder, name in self.varied},
        )

    def made(self, path: Path) -> bool:
        """Whether the model itself wrote to this absolute path."""
        return path in self.written or self.is_scratch(path)

    def is_scratch(self, path: Path) -> bool:
        return bool(self.scratch) and not self.scratch.isdisjoint(_with_parents(path))

    def inputs(self, cwd: Path) -> dict[Path, str]:
        """The files that the model read, with their digests from before it wrote to them."""
        return {path: digest for path, digest in self.read.items() if not self.is_scratch(cwd / path)}

    def lookups(self, cwd: Path) -> dict[Lookup, str]:
        """The lookups that count as input. Those that only reflect the model's own writing are left out."""
        read = {cwd / path for path in self.read}
        read |= {cwd / path for kind, path in self.looked_up if kind == "library"}
        listed = {cwd / folder for folder in self.listed}

        def counts(kind: LookupKind, path: Path, found: str) -> bool:
            if self.is_scratch(path):
                return False
            if kind == "library":
                return True
            own = path in self.written and (kind == "named" or found == UNSTABLE or path in read)
            return not (own or walked_into_tools_folder(path, listed))

        return {key: found for key, found in self.looked_up.items() if counts(key[0], cwd / key[1], found)}

    def listings(self, cwd: Path) -> dict[Path, Listing]:
        """The folder listings that count as input, without the entries that the model or a tool made."""
        own: dict[Path, set[str]] = defaultdict(set)
        varied: dict[Path, set[str]] = defaultdict(set)
        for path in self.written | self.scratch if self.listed else ():
            own[path.parent].add(path.name)
        for folder, name in self.varied:
            varied[folder].add(name)
        listed, listings = {cwd / folder for folder in self.listed}, {}
        for folder, names in self.listed.items():
            if not (self.is_scratch(at := cwd / folder) or walked_into_tools_folder(at, listed)):
                made = frozenset(own[at])
                listings[folder] = Listing(
                    _counted(at, names, made), made, _counted(at, varied[folder], made)
                )
        return listings

    def is_current(self, cwd: Path) -> bool:
        """Whether the files and folders are still as the model found them."""
        return (
            all(digest_path(cwd / path) == digest for path, digest in self.inputs(cwd).items())
            and all(look_up(kind, cwd / path) == found for (kind, path), found in self.lookups(cwd).items())
            and not any(one.unstable or one.differences(cwd / at) for at, one in self.listings(cwd).items())
        )


@lru_cache(maxsize=4096)
def _with_parents(path: Path) -> tuple[Path, ...]:
    return (path, *path.parents)


def _merge(known: dict[_Key, str], more: dict[_Key, str]) -> None:
    for key, digest in more.copy().items():  # a running model may be adding to it
        if known.setdefault(key, digest) != digest:
            known[key] = UNSTABLE


def _counted(folder: Path, names: frozenset[str] | set[str], own: frozenset[str]) -> frozenset[str]:
    """The entries that count as input: not the model's own, `outputs/` or a tool's folder."""
    others = (name for name in names if name.removesuffix("/") not in own and name != "outputs/")
    return frozenset(name for name in others if not (name.endswith("/") and is_tools_folder(folder / name)))


def walked_into_tools_folder(path: Path, listed: set[Path]) -> bool:
    """Whether a search of subfolders reached this path inside a tool's folder, such as the ever-changing store."""
    return bool(listed) and any(at.parent in listed and is_tools_folder(at) for at in _with_parents(path))
