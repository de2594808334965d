"""Keeps a second run out of an output folder. The system frees the lock however its process ends."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .ownership import LOCK


class FolderInUse(Exception):
    """Another run holds the folder's lock."""


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Holds the folder's lock, or raises FolderInUse.

    Creates the folder; an OSError means that it is not writable.
    """
    path = folder / LOCK
    descriptor = None
    while descriptor is None:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = _acquire(path)
    try:
        yield
    finally:
        # Windows cannot remove an open file, which also protects the next run's.
        if sys.platform == "win32":
            os.close(descriptor)
        with suppress(OSError):
            path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


def _acquire(path: Path) -> int | None:
    """The descriptor of the locked file, or None if a run that was just ending removed the file or its folder."""
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except FileNotFoundError:
        if path.parent.exists():
            raise
        return None
    is_held = False
    try:
        _lock(descriptor)
        with suppress(FileNotFoundError):
            is_held = os.path.samestat(os.fstat(descriptor), path.stat())
    finally:
        if not is_held:
            os.close(descriptor)
    return descriptor if is_held else None


def _lock(descriptor: int) -> None:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)  # unlike flock, no forked child keeps it
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):  # any other means a file system without locks
            raise FolderInUse from None
