"""One column of a table, seen as labels or as numbers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..recording.run import Floats
from ..text import unguard_cell
from .numerals import MISSING, TRUTH, Numeral, is_missing, is_number, numeral, plain

Rows = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

PADDING = " \t\r\n\0\xa0\u200b\u202f\u3000\ufeff"
EITHER_MARK = "?"
_SAMPLE = 400
_NUMERIC_SHARE = 0.3  # with this many numbers, the other cells are faults rather than labels
_THOUSANDS = r"^[+-]?[1-9][0-9]{0,2}\.[0-9]{3}$"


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
        pc.cast(pc.filter(cells[:8], pc.invert(_missing(cells[:8]))), pa.float64())  # fails cheaply on text
        numbers = pc.cast(pc.if_else(_missing(cells), None, cells), pa.float64())
    except pa.ArrowInvalid:
        return None
    values: Floats = numbers.to_numpy(zero_copy_only=False)
    return values


def _missing(cells: Any) -> Any:
    return pc.is_in(cells, pa.array(MISSING))


class Column:
    """`cells` is an Arrow array of trimmed text, or a NumPy array where they are known to be numbers."""

    def __init__(self, name: str, cells: Any, unit: str = "") -> None:
        self.name, self.cells, self.unit = name, cells, unit
        self.is_text = not isinstance(cells, np.ndarray)
        self._numbers: dict[str, Numbers] = {}

    @classmethod
    def of_texts(cls, name: str, texts: Sequence[str]) -> "Column":
        return cls(name, pc.utf8_trim(pa.array(texts, pa.string()), PADDING))

    def take(self, rows: Rows) -> "Column":
        return Column(self.name, self.cells.take(rows), self.unit)

    def text(self, row: int) -> str:
        return clean(self.cells[int(row)].as_py()) if self.is_text else self._number_text(self.cells[row])

    def blank(self) -> Mask:
        blank: Mask = np.asarray(pc.equal(self.cells, "")) if self.is_text else np.isnan(self.cells)
        return blank

    @cached_property
    def labels(self) -> Labels:
        raw = encode(self.cells)
        return relabel(raw, [*map(clean if self.is_text else self._number_text, raw.names)])

    @cached_property
    def sample(self) -> list[str]:
        """Filled cells from all along the column."""
        rows = np.flatnonzero(~np.asarray(_missing(self.cells)) if self.is_text else ~self.blank())
        if len(rows) > _SAMPLE:
            rows = np.sort(rows[np.random.default_rng(0).choice(len(rows), _SAMPLE, replace=False)])
        picked = self.cells.take(rows)
        texts = map(clean, picked.to_pylist()) if self.is_text else map(self._number_text, picked)
        return [text for text in texts if not is_missing(text)]

    @cached_property
    def is_numeric(self) -> bool:
        if self._plain is not None:
            return True
        return sum(map(is_number, self.sample)) >= _NUMERIC_SHARE * len(self.sample)

    @cached_property
    def mark(self) -> str:
        """The decimal mark that the cells prove, EITHER_MARK if it matters and they do not, else ''."""
        if not self.is_text or not self.is_numeric:
            return ""
        if self._plain is not None:
            pointed = pc.sum(pc.match_substring(self.cells, ".")).as_py()
            if not pointed:
                return ""
            doubtful = pc.sum(pc.match_substring_regex(self.cells, _THOUSANDS)).as_py()
            return "." if pointed > doubtful else EITHER_MARK
        points = sum(n.comma is None and n.point is not None for n in self._numerals)
        commas = sum(n.point is None and n.comma is not None for n in self._numerals)
        if points or commas:
            return "." if points >= commas else ","
        return EITHER_MARK if any(n.ambiguous for n in self._numerals) else ""

    def ambiguous_rows(self) -> Rows:
        return np.flatnonzero(np.array([n.ambiguous for n in self._numerals], dtype=bool)[self.labels.codes])

    def numbers(self, mark: str) -> Numbers:
        if self._plain is not None and (mark == "." or not self.mark):
            return Numbers(self._plain, np.empty(0, np.intp), self.unit)
        if mark not in self._numbers:
            self._numbers[mark] = self._read(mark)
        return self._numbers[mark]

    def _read(self, mark: str) -> Numbers:
        codes = self.labels.codes
        read = [n.value(mark) for n in self._numerals]
        values = np.array([np.nan if value is None else value for value in read], dtype=np.float64)
        units: Counter[str] = Counter()
        for n, value, count in zip(self._numerals, values, np.bincount(codes), strict=True):
            units[n.unit] += count * bool(np.isfinite(value))
        unit = units.most_common(1)[0][0] if units else ""
        other_unit = np.array([n.unit != unit for n in self._numerals], dtype=bool) & np.isfinite(values)
        faulty = np.array([value is None for value in read], dtype=bool) | other_unit
        values[faulty] = np.nan
        return Numbers(values[codes], np.flatnonzero(faulty[codes]), unit or self.unit)

    @cached_property
    def _plain(self) -> Floats | None:
        return cast_plain(self.cells) if self.is_text else self.cells

    @cached_property
    def _numerals(self) -> list[Numeral]:
        return [*map(numeral, self.labels.names)]

    def _number_text(self, value: float) -> str:
        if value != value:
            return ""
        return str(bool(value)).lower() if self.unit == TRUTH else str(plain(float(value)))
