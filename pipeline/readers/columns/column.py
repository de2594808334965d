"""One column of a table, seen as labels or as numbers."""

import random
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ...recording.run import Floats
from .cells import Indices, Labels, Mask, Numbers, cast_plain, clean, encode, missing, relabel
from .numerals import TRUTH, is_missing, is_number, plain
from .parsed_cells import EITHER_MARK, THOUSANDS, ParsedCells

_SAMPLE = 400
_NUMERIC_SHARE = 0.3  # with this many numbers, the other cells are faults rather than labels


def _sample_rows(length: int) -> Indices:
    """Rows to sample, unevenly spaced so that they do not fall in step with a factor."""
    return np.array(sorted(random.Random(0).sample(range(length), _SAMPLE)))


class Column:
    """A named column.

    `cells` is an Arrow array of trimmed text, or a NumPy array if they are known to be numbers.
    """

    def __init__(self, name: str, cells: Any, unit: str = "") -> None:
        self.name, self.cells, self.unit = name, cells, unit
        self.is_text = not isinstance(cells, np.ndarray)
        self._numbers: dict[str, Numbers] = {}

    def take(self, rows: Indices) -> "Column":
        return Column(self.name, self.cells.take(rows), self.unit)

    def text(self, row: int | np.integer[Any]) -> str:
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
        """The text of up to 400 filled cells, from all along the column."""
        if len(self.cells) > _SAMPLE:
            texts = self._filled_texts(_sample_rows(len(self.cells)))
            if len(texts) > _SAMPLE / 2:
                return texts
        rows = np.flatnonzero(~np.asarray(missing(self.cells)) if self.is_text else ~self.blank())
        return self._filled_texts(rows[_sample_rows(len(rows))] if len(rows) > _SAMPLE else rows)

    def _filled_texts(self, rows: Indices) -> list[str]:
        if self.is_text and len(self.cells) > 100 * _SAMPLE:  # `take` would first join the array's chunks
            return [text for row in rows if not is_missing(text := self.text(row))]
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
        """The decimal mark that the cells prove: EITHER_MARK if they are ambiguous, and '' if it does not matter."""
        if not self.is_text or not self.is_numeric:
            return ""
        if self._plain is not None:
            pointed = pc.sum(pc.match_substring(self.cells, ".")).as_py()
            if not pointed:
                return ""
            ambiguous = pc.sum(pc.match_substring_regex(self.cells, THOUSANDS)).as_py()
            return "." if pointed > ambiguous else EITHER_MARK
        return self.parsed.mark()

    @cached_property
    def parsed(self) -> ParsedCells:
        return ParsedCells(self.cells)

    def numbers(self, mark: str) -> Numbers:
        if self._plain is not None and (mark == "." or not self.is_text or not self.mark):
            return Numbers(self._plain, np.empty(0, np.intp), self.unit)
        if mark not in self._numbers:
            numbers = self.parsed.numbers(mark)
            self._numbers[mark] = numbers._replace(unit=numbers.unit or self.unit)
        return self._numbers[mark]

    @cached_property
    def _plain(self) -> Floats | None:
        return cast_plain(self.cells) if self.is_text else self.cells

    def _number_text(self, value: float) -> str:
        if value != value:
            return ""
        return str(bool(value)).lower() if self.unit == TRUTH else str(plain(float(value)))
