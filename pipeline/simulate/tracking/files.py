"""Decides which of the files that a model touches are its inputs, and which are its outputs."""

import glob
import os
import re
import sys
from collections.abc import Callable
from functools import lru_cache
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

from .audit import CONVERSIONS, HANDOVERS, LISTINGS, TEMPORARIES, paths_handed_over
from .call_stack import Call, Site, is_internal_read, models_call
from .dependencies import Dependencies
from .digests import ABSENT, UNSTABLE, LookupKind, digest_path, entries, look_up, stamp_of
from .places import is_library_file, is_system

_STATS = ("stat", "lstat", "getsize", "getmtime", "getctime", "getatime")
_WRITER = re.compile(r"^_?to_|writ|save|sink|dump|export", re.IGNORECASE)
_READER = re.compile(r"(^|_)(read|scan|load)|dataset", re.IGNORECASE)


class _Handover(NamedTuple):
    """A path that was passed to a library. Whether it read or wrote the file can be told only afterwards."""

    path: Path
    site: Site
    stamp: tuple[int, ...] | None
    digest: str | None  # None if the library's function is named like one that writes


class _Place(NamedTuple):
    """A path as it is recorded, and as it is on disk."""

    key: Path  # relative as the model gave it, unless the model has changed directory
    absolute: Path
    is_system: bool


class FileTracker:
    """Turns file events into dependencies. A file is an input if a replication reads it before writing all of it."""

    def __init__(self, cwd: Path, used: Dependencies, add: Callable[[Dependencies], None]) -> None:
        self.records_misses = False
        self.was_used = False
        self._cwd, self._used, self._add = cwd, used, add
        self._read_before: set[Path] = set()  # through Python, in the last replication
        self._logs: set[Path] = set()  # created by appending: scratch, until a later replication reads one
        # In the present replication:
        self._read_now: set[Path] = set()
        self._replaced: set[Path] = set()
        self._appended: set[Path] = set()
        self._handed: dict[Path, _Handover] = {}
        self._given: set[tuple[str, str, Site]] = set()

    def observe(self, event: str, arguments: tuple[Any, ...], caller: FrameType) -> None:
        self.was_used = True
        if event == "path":
            self._path_given(arguments[0], os.fsdecode(arguments[1]), caller)
        elif event in HANDOVERS:
            for path in filter(os.path.isfile, paths_handed_over(event, arguments)):
                self._read(self._place(path), caller)
        elif event in LISTINGS:
            self._listed(self._place("." if arguments[0] is None else arguments[0]), caller)
        else:
            place = self._place(arguments[0])
            if event == "open":
                self._opened(place, arguments[2], caller)
            elif event == "os.rename":
                self._renamed(place.absolute, self._place(arguments[1]).absolute)
            elif event in TEMPORARIES:
                self._add(Dependencies(scratch={place.absolute}))
            elif event == "os.mkdir":
                self._wrote(place.absolute)
                self._forget_lookups(place.key)

    def end_replication(self) -> None:
        for absolute in list(self._handed):
            self._resolve_handover(absolute)
        self._read_before, self._read_now = self._read_now, set()
        for table in (self._replaced, self._appended, self._given):
            table.clear()
        self.was_used = False

    def _opened(self, place: _Place, flags: int, caller: FrameType) -> None:
        absolute = place.absolute
        if self._handed:
            self._opened_by_python(absolute, caller)
        if flags & (os.O_TRUNC | os.O_EXCL):
            self._wrote(absolute, wholly=True)
        elif flags & os.O_WRONLY:
            self._appending(place)
        elif absolute.suffix == ".pyc":  # a module that the model loads by its path
            self._read(self._place(source_from_cache(place.key)), caller)
        elif not absolute.is_dir():
            self._read(place, caller)
            if flags & os.O_RDWR:
                self._wrote(absolute)

    def _wrote(self, absolute: Path, *, wholly: bool = False) -> None:
        if wholly:
            self._replaced.add(absolute)
        if not self._used.made(absolute):
            self._add(Dependencies(written={absolute}))

    def _appending(self, place: _Place) -> None:
        key, absolute, _ = place
        if absolute in self._appended or self._is_own(absolute):
            return
        self._appended.add(absolute)
        self._wrote(absolute)
        was_sought = key in self._used.read or ("open", key) in self._used.looked_up
        if not was_sought and not absolute.exists():
            self._logs.add(absolute)
            self._replaced.add(absolute)
            self._add(Dependencies(scratch={absolute}))
        self._forget_lookups(place.key)

    def _renamed(self, source: Path, target: Path) -> None:
        for absolute in self._handed.keys() & {source, target}:
            self._resolve_handover(absolute)
        self._wrote(target, wholly=self._used.made(source))

    def _forget_lookups(self, key: Path) -> None:
        """Discounts earlier lookups of a log or output folder, which a model tests only before it makes one."""
        for kind in ("exists", "stat"):
            if self._used.looked_up.get((kind, key), UNSTABLE) != UNSTABLE:
                self._add(Dependencies(looked_up={(kind, key): UNSTABLE}))

    def _read(self, place: _Place, caller: FrameType) -> None:
        key, absolute, _ = place
        if place.is_system or self._is_own(absolute):
            return
        if key not in self._used.read and is_internal_read(key, caller, self._cwd):
            return
        carried_over = absolute in self._appended or (absolute in self._logs and absolute.exists())
        digest = UNSTABLE if carried_over else digest_path(absolute)
        if digest == ABSENT:
            self._looked_up("open", key, ABSENT)
            return
        self._read_now.add(absolute)
        if self._used.read.get(key) != digest:
            self._add(Dependencies(read={key: digest}))

    def _listed(self, folder: _Place, caller: FrameType) -> None:
        key, absolute, _ = folder
        if folder.is_system or self._used.is_scratch(absolute):
            return
        if key not in self._used.listed and is_internal_read(key / "*", caller, self._cwd):
            return
        if self._used.listed.get(key) != (names := entries(absolute)):
            self._add(Dependencies(listed={key: names}))
        if not names:  # a missing folder lists as empty too
            self._looked_up("exists", key, look_up("exists", absolute))

    def _path_given(self, hooked: str, text: str, caller: FrameType) -> None:
        """Handles a path that was given to a function that tests or converts it, such as `os.stat` or `os.fspath`."""
        if hooked == "fspath" and self._place(text).absolute in self._read_before:
            return  # this saves a search of the stack for each of a library's many conversions
        if not text or not (call := models_call(caller)):
            return
        entry = call.entry(hooked)
        if entry in ("realpath", "resolve") or (given := (entry, text, call.site)) in self._given:
            return
        self._given.add(given)
        place = self._place(os.path.expanduser(text) if entry == "expanduser" else text)  # noqa: PTH111
        absolute, library = place.absolute, call.library
        if library in sys.stdlib_module_names or place.is_system or self._is_own(absolute):
            return
        if library or call.is_from_compiled_code(hooked):
            self._hand_over(place, call, converted=entry in CONVERSIONS)
        if not (library or hooked == "fspath" or absolute in self._appended or absolute in self._handed):
            kind: LookupKind = "stat" if entry in _STATS else "exists"
            self._looked_up(kind, place.key, look_up(kind, absolute))

    def _hand_over(self, place: _Place, call: Call, *, converted: bool) -> None:
        """Notes a path that a library tests or converts, since its compiled code may then open the file untracked."""
        key, absolute, _ = place
        if absolute in self._handed or is_library_file(absolute, self._cwd):
            return
        functions = call.functions()
        writes, reads = (any(map(kind.search, functions)) for kind in (_WRITER, _READER))
        if absolute.is_dir() and (writes or not (converted and reads) or self._cwd.is_relative_to(absolute)):
            return
        stamp = _stamp(absolute)
        if stamp is None and reads and "*" in str(key):
            self._expand_pattern(key, call)
        else:
            digest = None if writes else digest_path(absolute)
            self._handed[absolute] = _Handover(key, call.site, stamp, digest)

    def _expand_pattern(self, pattern: Path, call: Call) -> None:
        """Tracks the folders and files of a glob pattern, which a library may expand in compiled code."""
        for parent in pattern.parents:
            for folder in glob.glob(f"{parent}{os.sep}", recursive=True):  # noqa: PTH207
                self._listed(self._place(folder), call.frame)
            if "*" not in str(parent):
                self._listed(self._place(parent), call.frame)
                break
        for match in glob.glob(str(pattern), recursive=True):  # noqa: PTH207
            if not self._is_own((place := self._place(match)).absolute):
                self._hand_over(place, call, converted=False)

    def _opened_by_python(self, absolute: Path, caller: FrameType) -> None:
        """Drops a handover if the same call now opens the path through Python, where it is tracked exactly."""
        call = models_call(caller)
        for handed in self._handed.keys() & {absolute, *absolute.parents}:
            if call and call.site == self._handed[handed].site:
                del self._handed[handed]
            elif handed == absolute:
                self._resolve_handover(handed)

    def _resolve_handover(self, absolute: Path) -> None:
        """Records a handed-over file as read or written, by whether it has changed since."""
        path, _, stamp, digest = self._handed.pop(absolute)
        changed = _stamp(absolute) != stamp
        if stamp is None:
            if digest or not changed:
                self._looked_up("exists", path, ABSENT)
        elif digest or not changed:
            self._looked_up("library", path, digest or digest_path(absolute))
        if changed and (stamp is None or digest is None):
            self._wrote(absolute, wholly=True)

    def _looked_up(self, kind: LookupKind, key: Path, found: str) -> None:
        if self._used.looked_up.get((kind, key)) != found:
            self._add(Dependencies(looked_up={(kind, key): found}))
            if self.records_misses and found == ABSENT:
                self._add(Dependencies(missed={self._cwd / key}))

    def _is_own(self, absolute: Path) -> bool:
        return absolute in self._replaced or (absolute not in self._logs and self._used.is_scratch(absolute))

    def _place(self, path: str | bytes | Path) -> _Place:
        return _locate(os.fsdecode(path), os.getcwd(), self._cwd)  # noqa: PTH109


@lru_cache(maxsize=4096)
def _locate(text: str, present: str, cwd: Path) -> _Place:
    absolute = Path(present, text)
    return _Place(Path(text) if absolute == cwd / text else absolute, absolute, is_system(absolute))


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        return stamp_of(path.stat())
    except OSError:
        return None
