"""The size of a store, and clearing it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..errors import HalfwidthError, StudyError
from . import batch, layout


@dataclass(frozen=True)
class StoreContents:
    """How much a store holds."""

    replications: int  # those of earlier versions of a model included
    size: int  # bytes


def survey(store: Path) -> StoreContents:
    """Counts the replications and bytes in a store. Files that are not halfwidth's are left out."""
    replications = size = 0
    for file in _our_files(store):
        with suppress(*batch.UNREADABLE):
            size += file.stat().st_size
            header = batch.read_header(file)
            replications += header["replications"] - header.get("checks", {}).get("repeated", 0)
    return StoreContents(replications, size)


def clear(store: Path) -> StoreContents:
    """Removes halfwidth's files from a store, and no others. Returns what was removed."""
    contents = survey(store)
    files = list(_our_files(store))
    try:
        for file in (*files, store / layout.MARKER):
            file.unlink(missing_ok=True)
    except OSError as error:
        raise HalfwidthError(f"Cannot remove {error.filename}: {error.strerror}.") from None
    for folder in {file.parent for file in files} - {store}:
        with suppress(OSError):  # it holds something else too
            folder.rmdir()
    return contents


def _our_files(store: Path) -> Iterator[Path]:
    if not store.exists():
        return
    layout.stated_format(store)
    try:
        for entry in sorted(store.iterdir()):
            if layout.PARTIAL.fullmatch(entry.name):
                yield entry
            elif layout.MODEL_FOLDER.fullmatch(entry.name) and entry.is_dir():
                for file in sorted(entry.iterdir()):
                    if layout.BatchName.parse(file.name) or layout.PARTIAL.fullmatch(file.name):
                        yield file
    except OSError as error:
        raise StudyError(f"Cannot read the store {store}: {error.strerror}.") from None
