"""Classifies paths and modules: the user's own, installed, the system's, or made by a tool."""

import os
import re
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

import numpy as np

from ...store.layout import MARKER

HALFWIDTH = Path(__file__).parents[2]
_NEVER_INPUTS = ("__pycache__", "node_modules")
_SYSTEM = re.compile(r"/dev/(?!shm/)|/proc/|/sys/|.*(__pycache__|\.nb[ic].$)")
_SYSTEM_DATA = ("/etc/", "/usr/share/", "/usr/lib/")
_RUN_FOLDER = re.compile(r"\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d")  # ours is empty while its study runs
# The files by which to know a virtual environment, a store, a sweep under way and an output folder.
_SIGNS = (("pyvenv.cfg",), (MARKER,), (".halfwidth",), ("manifest.json", "results.json", "study.yaml"))


@cache
def _libraries() -> tuple[str, ...]:
    folders = (sysconfig.get_path("stdlib"), sysconfig.get_path("platstdlib"), Path(np.__file__).parents[1])
    return tuple(f"{folder}{os.sep}" for folder in (*folders, HALFWIDTH))


@cache
def bundled_models() -> Path:
    spec = find_spec("halfwidth.models")
    assert spec and spec.origin
    return Path(spec.origin).parent


@lru_cache(maxsize=16_384)
def is_installed(path: str) -> bool:
    path += os.sep
    return path.startswith(_libraries()) or any(
        f"{kind}-packages{os.sep}" in path for kind in ("site", "dist")
    )


def is_library_name(name: str) -> bool:
    """Whether a top-level name belongs to Python or to an installed package."""
    if name in sys.stdlib_module_names or name in ("halfwidth", "__main__"):
        return True
    spec = PathFinder.find_spec(name, [entry for entry in sys.path if is_installed(str(entry))])
    return spec is not None and spec.origin is not None


def is_users_module(name: str, module: object) -> bool:
    if not issubclass(type(module), ModuleType) or name.partition(".")[0] in ("halfwidth", "__main__"):
        return False
    attributes = object.__getattribute__(module, "__dict__")  # does not wake a lazily loaded module
    location = attributes.get("__file__")
    if location is None and "." not in name:
        location = next(iter(attributes.get("__path__") or ()), None)
    return isinstance(location, str) and os.sep in location and not is_installed(location)


def files_under(folder: Path) -> Iterator[Path]:
    """In a fixed order, without hidden files, caches, virtual environments and our own outputs."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name in _NEVER_INPUTS:
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and not path.is_symlink() and not _is_made_by_a_tool(path):
            yield from files_under(path)


def is_tools_folder(folder: Path) -> bool:
    """Whether it is a cache, a virtual environment or an output of ours, or holds nothing but those."""
    if folder.name in (".git", *_NEVER_INPUTS):
        return True
    try:
        if _is_made_by_a_tool(folder):
            return True
        with os.scandir(folder) as found:
            inside = (entry for entry in found if not entry.name.startswith("."))
            tools = (e.is_dir(follow_symlinks=False) and is_tools_folder(Path(e.path)) for e in inside)
            return next(tools, bool(_RUN_FOLDER.match(folder.name))) and all(tools)
    except OSError:
        return False


def is_system(path: Path) -> bool:
    """Whether it is a device, installed code or a compiler's cache, none of which is a model's data."""
    text = f"{path}{os.sep}"
    return (
        is_installed(str(path)) or bool(_SYSTEM.match(text)) or text.startswith(f"{bundled_models()}{os.sep}")
    )


def _is_made_by_a_tool(folder: Path) -> bool:
    return any(all((folder / name).exists() for name in names) for names in _SIGNS)


@lru_cache(maxsize=4096)
def is_library_file(absolute: Path, cwd: Path) -> bool:
    """Whether a library uses this path for itself: source code, the home folder, or its settings and caches."""
    if absolute.suffix == ".py" or absolute == (home := Path.home()):
        return True
    if absolute.is_relative_to(cwd) and not home.is_relative_to(cwd):
        return False
    return str(absolute).startswith((*_SYSTEM_DATA, f"{home}{os.sep}."))
