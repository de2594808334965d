"""Finds data files by the strings that name them, for compiled libraries that open files with no trace in Python."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from .dependencies import Dependencies
from .digests import digest_path, entries
from .places import is_tools_folder

_BINARY = (".parquet", ".pq", ".feather", ".arrow", ".orc", ".h5", ".hdf5", ".nc", ".duckdb", ".gpkg", ".shp")
_TEXT = (".csv", ".tsv", ".json", ".ndjson", ".jsonl")
_READ_TEXT_UNSEEN = frozenset(("polars", "pyarrow", "duckdb", "ctypes", "cffi"))
_GIVE_NO_SIGN = frozenset(("duckdb", "netCDF4", "ctypes", "cffi"))


def named_files(value: object, imports: set[str], folder: Path) -> Dependencies:
    """The files that any text in `value` names: from the working directory, in `folder` or one level below."""
    suffixes = _BINARY if _READ_TEXT_UNSEEN.isdisjoint(imports) else _BINARY + _TEXT
    texts, found = list(_texts(value)), Dependencies()
    paths = [path for text in texts if text.lower().endswith(suffixes) for path in _named(text, folder)]
    if not _GIVE_NO_SIGN.isdisjoint(imports):
        words = {word for text in texts for word in re.split(r"""[\s'"(),=]""", text)}
        for word in (word for word in words if word.lower().endswith(suffixes)):
            matches = _named(word, folder) or _ending_with(word, folder)
            paths += matches
            if "*" in word:
                found.listed |= {match.parent: entries(match.parent) for match in matches}
    found.looked_up = {("named", path): digest_path(path) for path in paths}
    return found


def _named(name: str, folder: Path) -> list[Path]:
    below = [] if os.path.isabs(name) else glob.glob(f"*/{glob.escape(name)}", root_dir=folder)  # noqa: PTH117, PTH207
    return list(filter(os.path.isfile, (Path(name), *(folder / one for one in (name, *below)))))


def _ending_with(word: str, folder: Path) -> list[Path]:
    """The files that match a word as a pattern, or that end with it, for a name that is built at run time."""
    ending = word.rpartition("}")[2].rpartition("%s")[2]
    patterns = (ending, f"*{ending}", f"*/*{ending}")
    paths = (Path(path) for one in patterns for path in _matches(one, folder))
    return [path for path in paths if path.is_file() and not is_tools_folder(path.parent)]


def _matches(pattern: str, folder: Path) -> list[str]:
    return glob.glob(pattern) + glob.glob(os.path.join(glob.escape(str(folder)), pattern))  # noqa: PTH118, PTH207


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | set):
        items: Iterable[object] = value.values() if isinstance(value, dict) else value
        for item in items:
            yield from _texts(item)
