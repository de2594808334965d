"""Sees the files that a model opens, through an audit hook."""

import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import source_from_cache
from pathlib import Path
from types import FrameType
from typing import Any

from .digests import digest_path
from .places import bundled_models, is_installed
from .seen import Seen

OUR_THREADS = "halfwidth"  # the start of their names: what they open is not the model's doing

_LISTINGS = ("os.listdir", "os.scandir")
_HANDOVERS = ("sqlite3.connect", "ctypes.dlopen", "subprocess.Popen")  # to code that we cannot watch
_EVENTS = frozenset(("open", "os.rename", "tempfile.mkdtemp", *_LISTINGS, *_HANDOVERS))
_WRITES = os.O_WRONLY | os.O_APPEND | os.O_TRUNC | os.O_CREAT
_SYSTEM = re.compile(r"/dev/(?!shm/)|/proc/|/sys/|.*(__pycache__|\.nb[ic]$)")  # and compilers' caches

_watching: list["Watch"] = []
_inside = threading.local()


class Watch:
    def __init__(self, cwd: Path) -> None:
        self.seen = Seen()
        self._news = Seen()
        self._cwd = cwd

    @contextmanager
    def active(self) -> Iterator[None]:
        _install_hook()
        _watching.append(self)
        try:
            yield
        finally:
            _watching.pop()

    def news(self) -> Seen | None:
        """What was first seen since the last call."""
        if not self._news:
            return None
        news, self._news = self._news, Seen()
        return news

    def add(self, seen: Seen) -> None:
        self.seen.update(seen)
        self._news.update(seen)

    def observe(self, event: str, arguments: tuple[Any, ...], caller: FrameType) -> None:
        if event in _HANDOVERS:
            for path in filter(os.path.isfile, _handed_over(event, arguments)):
                self._read(path, caller)
            return
        target = arguments[1] if event == "os.rename" else arguments[0]
        if isinstance(target, int) or (target is None and event not in _LISTINGS):
            return
        path = Path(os.fsdecode(target or "."))
        if event == "tempfile.mkdtemp":
            self.add(Seen(scratch={path.absolute()}))
        elif event == "os.rename" or (event == "open" and arguments[2] & _WRITES):
            self._wrote(path.absolute())
        elif event in _LISTINGS:
            self._read(path / "*", caller)
        elif path.suffix == ".pyc":  # a module that the model loads by its path
            self._read(Path(source_from_cache(path)), caller)
        elif not path.is_dir():
            self._read(path, caller)

    def _wrote(self, path: Path) -> None:
        if path not in self.seen.written and not self.seen.made(path):
            self.add(Seen(written={path}))

    def _read(self, path: Path, caller: FrameType) -> None:
        absolute = path.absolute()
        if _is_system(absolute) or self.seen.made(absolute):
            return
        if absolute != self._cwd / path:  # the model changed directory
            path = absolute
        if path not in self.seen.read and _is_housekeeping(path, caller, self._cwd):
            return
        digest = digest_path(absolute)
        if self.seen.read.get(path) != digest:
            self.add(Seen(read={path: digest}))

    def record_misses(self) -> None:
        """From now on, notes the paths that the model asks about in vain. Only for a worker process."""
        for owner, names in (
            (os.path, ("exists", "isfile", "isdir")),
            (Path, ("exists", "is_file", "is_dir")),
        ):
            for name in names:
                setattr(owner, name, self._asking(getattr(owner, name)))

    def _asking(self, ask: Callable[..., bool]) -> Callable[..., bool]:
        def asked(path: Any, **options: Any) -> bool:
            answer = ask(path, **options)
            ours = str(sys._getframe(1).f_globals.get("__name__")).startswith("halfwidth")
            if not (answer or ours) and isinstance(path, str | Path) and not os.path.lexists(path):
                missed = Path(path).absolute()
                if missed not in self.seen.missed and not _is_system(missed):
                    self.add(Seen(missed={missed}))
            return answer

        return asked


def _handed_over(event: str, arguments: tuple[Any, ...]) -> list[Path]:
    if event != "subprocess.Popen":
        return [Path(re.sub(r"^file:(.*?)(\?.*)?$", r"\1", os.fsdecode(arguments[0])))]
    words = arguments[1] if isinstance(arguments[1], list | tuple) else [arguments[1]]
    return [Path(os.fsdecode(arguments[2] or ""), os.fsdecode(word)) for word in words]


def _is_system(path: Path) -> bool:
    text = str(path)
    return is_installed(text) or bool(_SYSTEM.match(text)) or text.startswith(f"{bundled_models()}{os.sep}")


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


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if not _watching or event not in _EVENTS or getattr(_inside, "hook", False):
        return
    if threading.current_thread().name.startswith(OUR_THREADS):
        return
    _inside.hook = True
    try:
        with suppress(OSError, TypeError, ValueError, IndexError):  # the call itself will complain
            _watching[-1].observe(event, arguments, sys._getframe(1))
    finally:
        _inside.hook = False


@cache
def _install_hook() -> None:
    bundled_models()  # looked up now, since the hook must not import
    sys.addaudithook(_audit)
