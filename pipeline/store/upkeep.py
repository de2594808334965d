"""The size of a store, and clearing it."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Contents:
    models: int
    replications: int
    files: int
    size: int  # bytes


def survey(store: Path) -> Contents:
    """What the store holds. Files that are not ours are not counted."""
    files = list(store.glob("v1/*/*.parquet"))
    return Contents(len({file.parent for file in files}), 0, len(files), sum(f.stat().st_size for f in files))


def clear(store: Path) -> Contents:
    """Removes our own files and nothing else. Returns what was removed."""
    contents = survey(store)
    for file in store.glob("v1/*/*.parquet"):
        file.unlink()
    return contents
