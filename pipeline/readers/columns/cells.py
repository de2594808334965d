"""Converts arrays of cells to labels and to numbers."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...recording.run import Floats
from ...text import unguard_cell
from .numerals import MISSING

Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

PADDING = " \t\r\n\0\xa0\u200b\u202f\u3000\ufeff"
_TRIAL = 64  # cells cast first, because Arrow is slow to fail on a long array of text


class Labels(NamedTuple):
    """A column as categories: row i holds `names[codes[i]]`. Names are in order of first appearance."""

    codes: Indices
    names: list[Any]


class Numbers(NamedTuple):
    """A column as numbers. `faults` are the rows that hold something else; like missing values, they are NaN."""

    values: Floats
    faults: Indices
    unit: str = ""


def clean(text: str) -> str:
    """A cell's text without padding, terminal colour codes or the apostrophe that guards a formula."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", text) if "\x1b" in text else text
    return unguard_cell(unicodedata.normalize("NFC", text.strip(PADDING).replace("\xa0", " ")))


def block_starts(arrays: Sequence[Any]) -> Indices | None:
    """The rows at which any of the arrays changes value, or None if they are short or change often.

    A long log can then be encoded a block at a time rather than a row at a time.
    """
    if not arrays or len(arrays[0]) < 1000:
        return None
    changes = np.zeros(len(arrays[0]), dtype=bool)
    changes[0] = True
    for values in arrays:
        changes[1:] |= values[1:] != values[:-1]
    return np.flatnonzero(changes) if np.count_nonzero(changes) < len(changes) / 8 else None


def encode(values: Any) -> Labels:
    """The `Labels` of an Arrow or NumPy array."""
    if isinstance(values, np.ndarray) and (starts := block_starts([values])) is not None:
        codes, names = encode(values[starts])
        return Labels(np.repeat(codes, np.diff(starts, append=len(values))), names)
    if isinstance(values, pa.ChunkedArray):
        return _encode_chunks(values.chunks or [pa.array([], values.type)])
    encoded = pc.dictionary_encode(values)
    return Labels(encoded.indices.to_numpy(), encoded.dictionary.to_pylist())


def _encode_chunks(chunks: list[Any]) -> Labels:
    """Encodes Arrow chunks. In a long log most hold a single label, which is then looked up once."""
    short = [chunk[:1] if chunk[1:].equals(chunk[:-1]) else chunk for chunk in chunks]
    encoded = pc.dictionary_encode(pa.chunked_array(short)).combine_chunks()
    parts = np.split(encoded.indices.to_numpy(), np.cumsum([len(chunk) for chunk in short])[:-1])
    codes = [np.broadcast_to(part, len(chunk)) for part, chunk in zip(parts, chunks, strict=True)]
    return Labels(np.concatenate(codes), encoded.dictionary.to_pylist())


def relabel(labels: Labels, names: Sequence[Any]) -> Labels:
    """Gives each label a new name, and joins those that come out equal."""
    codes: dict[Any, int] = {}
    moved = np.array([codes.setdefault(name, len(codes)) for name in names], dtype=np.int32)
    return Labels(labels.codes if len(codes) == len(names) else moved[labels.codes], list(codes))


def cast_plain(cells: Any) -> Floats | None:
    """The values of trimmed cells, if each is missing or a bare number with a decimal point."""
    start = cells[:_TRIAL]
    if _cast(start) is not None and (values := _cast(cells)) is not None:
        return values
    if _cast(_with_nulls(start)) is None:
        return None
    return _cast(_with_nulls(cells))


def missing(cells: Any) -> Any:
    return pc.is_in(cells, _missing_texts())


@cache
def _missing_texts() -> Any:
    return pa.array(MISSING)


def _with_nulls(cells: Any) -> Any:
    return pc.if_else(missing(cells), None, cells)


def _cast(cells: Any) -> Floats | None:
    try:
        values: Floats = pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    return values
