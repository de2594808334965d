"""Sorts a model's use of paths into what it takes in and what it makes."""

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

from .audit import CONVERSIONS, HANDOVERS, LISTINGS, TEMPORARIES
from .call_stack import Call, Site, models_call
from .dependencies import Dependencies
from .digests import ABSENT, UNSTABLE, Question, answer, digest_path, entries, stamp_of
from .places import is_installed, is_system

_STATS = ("stat", "lstat", "getsize", "getmtime", "getctime", "getatime")
_WRITER = re.compile(r"^_?to_|writ|save|sink|dump|export", re.IGNORECASE)
_READER = re.compile(r"(^|_)(read|scan|load)|dataset", re.IGNORECASE)
_SYSTEM_DATA = ("/etc/", "/usr/share/", "/usr/lib/")


class _Handover(NamedTuple):
    """A path that a library was given. What the library did with it shows only afterwards."""

    path: Path
    site: Site
    stamp: tuple[int, ...] | None
    digest: str | None  # None if the library's function is named like one that writes


class _Place(NamedTuple):
    key: Path  # relative as the model gave it, unless the model has changed directory
    absolute: Path
    is_system: bool


class FileTracker:
    """A file is an input if a replication reads it without having first written all of it."""

    def __init__(self, cwd: Path, used: Dependencies, add: Callable[[Dependencies], None]) -> None:
        self.records_misses = False
        self.was_used = False
        self._cwd, self._used, self._add = cwd, used, add
        self._read_before: set[Path] = set()  # through Python, in the last replication
        # In the present replication:
        self._read_now: set[Path] = set()
        self._replaced: set[Path] = set()
        self._appended: set[Path] = set()
        self._handed: dict[Path, _Handover] = {}
        self._asked: set[tuple[str, str, Site]] = set()

    def observe(self, event: str, arguments: tuple[Any, ...], caller: FrameType) -> None:
        self.was_used = True
        if event == "path":
            self._named(arguments[0], os.fsdecode(arguments[1]), caller)
        elif event in HANDOVERS:
            for path in filter(os.path.isfile, _handed_over(event, arguments)):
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
                self._forget_answers(place.key)

    def end_replication(self) -> None:
        for absolute in list(self._handed):
            self._settle(absolute)
        self._read_before, self._read_now = self._read_now, set()
        for table in (self._replaced, self._appended, self._asked):
            table.clear()
        self.was_used = False

    def _opened(self, place: _Place, flags: int, caller: FrameType) -> None:
        absolute = place.absolute
        if self._handed:
            self._explain(absolute, caller)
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
            self._add(Dependencies(scratch={absolute}))
        self._forget_answers(place.key)

    def _renamed(self, source: Path, target: Path) -> None:
        for absolute in self._handed.keys() & {source, target}:
            self._settle(absolute)
        self._wrote(target, wholly=self._used.made(source))

    def _forget_answers(self, key: Path) -> None:
        """A model asks about its log or its output folder only to know whether to begin one."""
        for question in ("exists", "stat"):
            if self._used.looked_up.get((question, key), UNSTABLE) != UNSTABLE:
                self._add(Dependencies(looked_up={(question, key): UNSTABLE}))

    def _read(self, place: _Place, caller: FrameType) -> None:
        key, absolute, _ = place
        if place.is_system or self._is_own(absolute):
            return
        if key not in self._used.read and _is_housekeeping(key, caller, self._cwd):
            return
        digest = UNSTABLE if absolute in self._appended else digest_path(absolute)
        if digest == ABSENT:
            self._answered("open", key, ABSENT)
            return
        self._read_now.add(absolute)
        if self._used.read.get(key) != digest:
            self._add(Dependencies(read={key: digest}))

    def _listed(self, folder: _Place, caller: FrameType) -> None:
        key, absolute, _ = folder
        if folder.is_system or self._used.is_scratch(absolute):
            return
        if key not in self._used.listed and _is_housekeeping(key / "*", caller, self._cwd):
            return
        if self._used.listed.get(key) != (names := entries(absolute)):
            self._add(Dependencies(listed={key: names}))
        if not names:  # which an absent folder gives too
            self._answered("exists", key, answer("exists", absolute))

    def _named(self, hooked: str, text: str, caller: FrameType) -> None:
        """A path was given to a function that asks about it or converts it."""
        if hooked == "fspath" and self._place(text).absolute in self._read_before:
            return  # which spares a search of the stack for each of a library's many conversions
        if not text or not (call := models_call(caller)):
            return
        entry = call.entry(hooked)
        if entry in ("realpath", "resolve") or (asked := (entry, text, call.site)) in self._asked:
            return
        self._asked.add(asked)
        place = self._place(os.path.expanduser(text) if entry == "expanduser" else text)  # noqa: PTH111
        absolute, library = place.absolute, call.library
        if library in sys.stdlib_module_names or place.is_system or self._is_own(absolute):
            return
        if library or call.is_from_compiled_code(hooked):
            self._hand_over(place, call, converted=entry in CONVERSIONS)
        if not (library or hooked == "fspath" or absolute in self._appended or absolute in self._handed):
            question: Question = "stat" if entry in _STATS else "exists"
            self._answered(question, place.key, answer(question, absolute))

    def _hand_over(self, place: _Place, call: Call, *, converted: bool) -> None:
        """Compiled code opens files unseen, but its Python side first converts or tests their paths."""
        key, absolute, _ = place
        if absolute in self._handed or _is_librarys_own(absolute, self._cwd):
            return
        functions = call.functions()
        writes, reads = (any(map(kind.search, functions)) for kind in (_WRITER, _READER))
        if absolute.is_dir() and (writes or not (converted and reads) or self._cwd.is_relative_to(absolute)):
            return
        stamp = _stamp(absolute)
        if stamp is None and reads and "*" in str(key):
            self._matched(key, call)
        else:
            digest = None if writes else digest_path(absolute)
            self._handed[absolute] = _Handover(key, call.site, stamp, digest)

    def _matched(self, pattern: Path, call: Call) -> None:
        """A library may expand a pattern itself."""
        for parent in pattern.parents:
            for folder in glob.glob(f"{parent}{os.sep}", recursive=True):  # noqa: PTH207
                self._listed(self._place(folder), call.frame)
            if "*" not in str(parent):
                self._listed(self._place(parent), call.frame)
                break
        for match in glob.glob(str(pattern), recursive=True):  # noqa: PTH207
            if not self._is_own((place := self._place(match)).absolute):
                self._hand_over(place, call, converted=False)

    def _explain(self, absolute: Path, caller: FrameType) -> None:
        """A library that opens its path through Python hides nothing."""
        call = models_call(caller)
        for handed in self._handed.keys() & {absolute, *absolute.parents}:
            if call and call.site == self._handed[handed].site:
                del self._handed[handed]
            elif handed == absolute:
                self._settle(handed)

    def _settle(self, absolute: Path) -> None:
        path, _, stamp, digest = self._handed.pop(absolute)
        changed = _stamp(absolute) != stamp
        if stamp is None:
            if digest or not changed:
                self._answered("exists", path, ABSENT)
        elif digest or not changed:
            self._answered("library", path, digest or digest_path(absolute))
        if changed and (stamp is None or digest is None):
            self._wrote(absolute, wholly=True)

    def _answered(self, question: Question, key: Path, found: str) -> None:
        if self._used.looked_up.get((question, key)) != found:
            self._add(Dependencies(looked_up={(question, key): found}))
            if self.records_misses and found == ABSENT:
                self._add(Dependencies(missed={self._cwd / key}))

    def _is_own(self, absolute: Path) -> bool:
        return absolute in self._replaced or self._used.is_scratch(absolute)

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


@lru_cache(maxsize=4096)
def _is_librarys_own(absolute: Path, cwd: Path) -> bool:
    """Source that it shows, the user's home, and the settings and caches that it keeps there or in the system."""
    if absolute.suffix == ".py" or absolute == (home := Path.home()):
        return True
    if absolute.is_relative_to(cwd) and not home.is_relative_to(cwd):
        return False
    return str(absolute).startswith((*_SYSTEM_DATA, f"{home}{os.sep}."))


def _handed_over(event: str, arguments: tuple[Any, ...]) -> list[Path]:
    if event != "subprocess.Popen":
        return [Path(re.sub(r"^file:(.*?)(\?.*)?$", r"\1", os.fsdecode(arguments[0])))]
    words = arguments[1] if isinstance(arguments[1], list | tuple) else [arguments[1]]
    return [Path(os.fsdecode(arguments[2] or ""), os.fsdecode(word)) for word in words]


def _is_housekeeping(path: Path, caller: FrameType, cwd: Path) -> bool:
    """Whether Python reads this to find or to show code, or a library reads it to set itself up."""
    module = str(caller.f_globals.get("__name__"))
    if module in ("tokenize", "linecache", "zipimport"):
        return True
    if "importlib" in module and path.name == "*":
        return True
    frame: FrameType | None = caller
    while frame and (
        frame.f_code.co_filename.startswith("<frozen") or is_installed(frame.f_code.co_filename)
    ):
        name = str(frame.f_globals.get("__name__"))
        if name.startswith("halfwidth.simulate"):
            return False
        if name == "importlib.metadata":
            return True
        if frame.f_code.co_name == "<module>":
            # The model's own package, where it is installed, may read the model's data as it is imported.
            return not (cwd / path).is_relative_to(cwd) or any(part[0] == "." for part in path.parts[1:])
        frame = frame.f_back
    return False
