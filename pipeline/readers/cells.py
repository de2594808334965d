"""Arrays of cells, as labels and as numbers."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..recording.run import Floats
from ..text import unguard_cell
from .numerals import MISSING

Rows = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

PADDING = " \t\r\n\0\xa0\u200b\u202f\u3000\ufeff"


class Labels(NamedTuple):
    """Row i holds `names[codes[i]]`. Names are in order of first appearance."""

    codes: Rows
    names: list[Any]


class Numbers(NamedTuple):
    """`faults` are the rows that hold no number; their values are NaN, like the missing ones."""

    values: Floats
    faults: Rows
    unit: str = ""


def clean(text: str) -> str:
    text = re.sub(r"\x1b\[[0-9;]*m", "", text) if "\x1b" in text else text
    return unguard_cell(unicodedata.normalize("NFC", text.strip(PADDING)))


def encode(values: Any) -> Labels:
    """Labels for an Arrow or NumPy array."""
    encoded = pc.dictionary_encode(values)
    if isinstance(encoded, pa.ChunkedArray):
        encoded = encoded.combine_chunks()
    return Labels(encoded.indices.to_numpy(), encoded.dictionary.to_pylist())


def relabel(labels: Labels, names: Sequence[Any]) -> Labels:
    """Gives each label a new name, and joins those that come out equal."""
    codes: dict[Any, int] = {}
    moved = np.array([codes.setdefault(name, len(codes)) for name in names], dtype=np.int32)
    return Labels(labels.codes if len(codes) == len(names) else moved[labels.codes], list(codes))


def cast_plain(cells: Any) -> Floats | None:
    """The values of trimmed cells, if each is missing or a bare number with a decimal point."""
    try:
        pc.cast(pc.filter(cells[:8], pc.invert(missing(cells[:8]))), pa.float64())  # fails cheaply on text
        numbers = pc.cast(pc.if_else(missing(cells), None, cells), pa.float64())
    except pa.ArrowInvalid:
        return None
    values: Floats = numbers.to_numpy(zero_copy_only=False)
    return values


def missing(cells: Any) -> Any:
    return pc.is_in(cells, pa.array(MISSING))
