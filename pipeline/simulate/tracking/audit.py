"""Reports a process's use of paths and environment variables, while a model is active.

Python raises audit events when it opens or lists. It raises none for `os.stat` and the like, or for the
environment, so those are wrapped for the time being.
"""

import os
import pkgutil
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, update_wrapper
from pathlib import Path
from types import BuiltinFunctionType, FrameType, ModuleType
from typing import Any

from .places import bundled_models

THREAD_PREFIX = "halfwidth"  # starts the names of our own threads, whose file use is not the model's

Listener = Callable[[str, tuple[Any, ...], FrameType], None]  # the event, its arguments and who caused it

LISTINGS = ("os.listdir", "os.scandir")
HANDOVERS = ("sqlite3.connect", "ctypes.dlopen", "subprocess.Popen")  # they pass paths to untracked code
TEMPORARIES = ("tempfile.mkdtemp", "tempfile.mkstemp")
_AUDITED = frozenset(("open", "os.rename", "os.mkdir", *LISTINGS, *HANDOVERS, *TEMPORARIES))
# What a library calls as it prepares a path for compiled code. Joining and splitting paths is no sign of that.
CONVERSIONS = frozenset(("fspath", "fsencode", "fsdecode", "expanduser"))
_TEXT_FUNCTIONS = frozenset(("os", "posixpath", "ntpath", "genericpath", "pathlib", "pathlib._local"))
_CAPABILITIES = (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks, os.supports_effective_ids)

_listeners: list[Listener] = []
_inside = threading.local()


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Sends file and environment events to `listener` inside the block."""
    _install_audit_hook()
    replaced = [] if _listeners else [(at, name, getattr(at, name), new) for at, name, new in _wrappers()]
    for owner, name, _, wrapper in replaced:
        setattr(owner, name, wrapper)
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.pop()
        for owner, name, original, _ in replaced:
            setattr(owner, name, original)


@contextmanager
def untracked() -> Iterator[None]:
    """Suspends the reports in this thread, for halfwidth's own work while a model is active."""
    before, _inside.hook = getattr(_inside, "hook", False), True
    try:
        yield
    finally:
        _inside.hook = before


def _report(event: str, arguments: tuple[Any, ...]) -> None:
    if not _listeners or getattr(_inside, "hook", False):
        return
    if threading.current_thread().name.startswith(THREAD_PREFIX):
        return
    _inside.hook = True
    try:
        _listeners[-1](event, arguments, sys._getframe(2))
    except (OSError, TypeError, ValueError, IndexError):
        pass  # the wrapped call raises its own error
    finally:
        _inside.hook = False


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event in _AUDITED:
        _report(event, arguments)


@cache
def _install_audit_hook() -> None:
    bundled_models()  # looked up now, since the hook must not import
    sys.addaudithook(_audit)


class _PathFunction:
    """Wraps a built-in function of `os` and reports its path. Like one, it pickles by name and is never bound."""

    def __init__(self, module: ModuleType, name: str) -> None:
        self._function, self._name = getattr(module, name), name
        self._reference = f"{module.__name__}:{name}"
        update_wrapper(self, self._function)
        for supporting in _CAPABILITIES:
            if self._function in supporting:
                supporting.add(self)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        if options.get("dir_fd") is None:
            _report("path", (self._name, arguments[0] if arguments else options.get("path")))
        return self._function(*arguments, **options)

    def __reduce__(self) -> tuple[Callable[[str], Any], tuple[str]]:
        return pkgutil.resolve_name, (self._reference,)


class _Fspath(_PathFunction):
    """Wraps `os.fspath`. All of `os.path` calls it, so calls that only join or split paths are not reported."""

    def __call__(self, path: Any) -> Any:
        text, caller = self._function(path), sys._getframe(1)
        if caller.f_globals.get("__name__") not in _TEXT_FUNCTIONS or caller.f_code.co_name in CONVERSIONS:
            _report("path", ("fspath", text))
        return text


def _environment_method(name: str) -> Callable[..., Any]:
    method, event = getattr(type(os.environ), name), f"environ.{name.strip('_')}"

    def reported(environment: object, *arguments: object) -> Any:
        _report(event, arguments)
        return method(environment, *arguments)

    return reported


@cache
def _wrappers() -> list[tuple[object, str, object]]:
    # On Windows these are built in, and do not call os.stat.
    tests = [name for name in ("exists", "lexists", "isfile", "isdir") if _is_built_in(os.path, name)]
    methods = ("__getitem__", "__setitem__", "__delitem__", "__iter__")
    return [
        (os, "fspath", _Fspath(os, "fspath")),
        *((os, name, _PathFunction(os, name)) for name in ("stat", "lstat", "access")),
        *((os.path, name, _PathFunction(os.path, name)) for name in tests),
        *((type(os.environ), name, _environment_method(name)) for name in methods),
    ]


def _is_built_in(module: ModuleType, name: str) -> bool:
    return isinstance(getattr(module, name), BuiltinFunctionType)


def paths_handed_over(event: str, arguments: tuple[Any, ...]) -> list[Path]:
    """The possible file names in the arguments of one of the `HANDOVERS`."""
    if event != "subprocess.Popen":
        return [Path(re.sub(r"^file:(.*?)(\?.*)?$", r"\1", os.fsdecode(arguments[0])))]
    words = arguments[1] if isinstance(arguments[1], list | tuple) else [arguments[1]]
    return [Path(os.fsdecode(arguments[2] or ""), os.fsdecode(word)) for word in words]
