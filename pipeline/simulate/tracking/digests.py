"""Short digests of what files and folders hold."""

import hashlib
import json
import os
import stat
import time
from pathlib import Path

from .places import files_under

ABSENT = "absent"
UNSTEADY = "changed while running"  # equals no file's digest
_SETTLED_NS = 2_500_000_000  # file systems round times by up to two seconds

_known: dict[Path, tuple[tuple[int, ...], str]] = {}


def digest_bytes(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def digest_json(content: object) -> str:
    return digest_bytes(json.dumps(content, sort_keys=True).encode())


def digest_path(path: Path) -> str:
    """A file by its content and a folder by all that is under it. `folder/*` stands for its files' names."""
    try:
        if path.name == "*":
            with os.scandir(path.parent) as entries:
                return digest_json(sorted(e.name for e in entries if e.is_file() and e.name[0] != "."))
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            return digest_json([(f.relative_to(path).as_posix(), digest_path(f)) for f in files_under(path)])
        return _digest_file(path, status) if stat.S_ISREG(status.st_mode) else ABSENT
    except OSError:
        return ABSENT


def _digest_file(path: Path, status: os.stat_result) -> str:
    stamp = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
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
