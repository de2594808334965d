"""Short digests of what files and folders hold."""

import hashlib
import json
import os
import stat
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from .places import files_under

# How a model learns of a path without reading it through Python: it tests whether it exists, fails
# to open it, asks for its size or times, passes it to a library that may open it untracked, or only names it.
LookupKind = Literal["exists", "open", "stat", "library", "named"]

ABSENT, FILE, FOLDER = "absent", "file", "folder"
UNSTABLE = "changed while running"  # equals no file's digest
_SETTLED_NS = 2_500_000_000  # file systems round times by up to two seconds

_known: dict[Path, tuple[tuple[int, ...], str]] = {}


def digest_bytes(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def digest_json(content: object) -> str:
    return digest_bytes(json.dumps(content, sort_keys=True).encode())


def digest_path(path: Path) -> str:
    """The digest of a file's content, or of all that is under a folder. For `folder/*`, of its files' names."""
    try:
        if path.name == "*":
            return digest_file_names(entries(path.parent)) if path.parent.is_dir() else ABSENT
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            return digest_json([(f.relative_to(path).as_posix(), digest_path(f)) for f in files_under(path)])
        return _digest_file(path, status) if stat.S_ISREG(status.st_mode) else ABSENT
    except OSError:
        return ABSENT


def digest_file_names(names: Iterable[str]) -> str:
    return digest_json(sorted(name for name in names if not name.endswith("/")))


def entries(folder: Path) -> frozenset[str]:
    """The names in a folder that are not hidden. A subfolder's ends with a slash."""
    try:
        with os.scandir(folder) as found:
            shown = [entry for entry in found if entry.name[0] != "."]
            return frozenset(e.name + "/" * e.is_dir() for e in shown if e.is_file() or e.is_dir())
    except OSError:
        return frozenset()


def look_up(kind: LookupKind, path: Path) -> str:
    """What this kind of lookup would find at the path now: a digest, `FILE`, `FOLDER` or `ABSENT`."""
    try:
        is_folder = stat.S_ISDIR(path.stat().st_mode)
    except OSError:
        return ABSENT
    if kind == "library" or (kind in ("stat", "named") and not is_folder):
        return digest_path(path)
    return FOLDER if is_folder else FILE


def stamp_of(status: os.stat_result) -> tuple[int, ...]:
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _digest_file(path: Path, status: os.stat_result) -> str:
    stamp = stamp_of(status)
    if (known := _known.get(path)) and known[0] == stamp:
        return known[1]
    # A file this young could be edited again and keep its stamp.
    settled = time.time_ns() - max(status.st_mtime_ns, status.st_ctime_ns) > _SETTLED_NS
    content = hashlib.sha256()
    with path.open("rb", buffering=0) as file:
        while block := file.read(1 << 16):
            content.update(block)
    digest = content.hexdigest()[:16]
    if settled:
        _known[path] = (stamp, digest)
    return digest
