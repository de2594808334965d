"""Data files that compiled libraries open unseen, and that are therefore found by their names."""

import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from .digests import digest_path
from .seen import Seen

_BINARY = (".parquet", ".pq", ".feather", ".arrow", ".orc", ".h5", ".hdf5", ".nc", ".duckdb", ".gpkg", ".shp")
_TEXT = (".csv", ".tsv", ".json", ".ndjson", ".jsonl")
_READ_TEXT_UNSEEN = frozenset(("polars", "pyarrow", "duckdb"))


def named_files(value: object, imports: set[str], folder: Path) -> Seen:
    """The files that any text in `value` names: from the working directory, in `folder` or one level below."""
    suffixes = _BINARY if _READ_TEXT_UNSEEN.isdisjoint(imports) else _BINARY + _TEXT
    found = Seen()
    for name in (text for text in _texts(value) if text.lower().endswith(suffixes)):
        below = [] if os.path.isabs(name) else glob.glob(f"*/{glob.escape(name)}", root_dir=folder)  # noqa: PTH117, PTH207
        for path in filter(os.path.isfile, (Path(name), *(folder / one for one in (name, *below)))):
            found.add_read(path, digest_path(path))
    return found


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | set):
        items: Iterable[object] = value.values() if isinstance(value, dict) else value
        for item in items:
            yield from _texts(item)
