"""Parses a column of text under both decimal marks, so that the evidence for each can be weighed."""

from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .cells import Indices, Mask, Numbers, clean, encode
from .numerals import TRUTH, numeral

EITHER_MARK = "?"
THOUSANDS = r"^[+-]?[1-9][0-9]{0,2}\.[0-9]{3}$"
_BARE = r"^-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]{1,3})?$"


def _begins_with_truths(cells: Any) -> bool:
    """Whether the first cell is true or false. Such a column need not be searched for bare numbers."""
    return len(cells) > 0 and numeral(cells[0].as_py()).unit == TRUTH


class ParsedCells:
    """A column's cells, parsed under both decimal marks.

    For speed, Arrow parses the bare numbers, and Python each distinct cell among the rest.
    """

    def __init__(self, cells: Any) -> None:
        self._bare: Mask = np.zeros(len(cells), dtype=bool)
        self._pointed: Mask = self._bare
        self._values = np.empty(len(cells))
        if not _begins_with_truths(cells):
            bare = pc.and_not(
                pc.match_substring_regex(cells, _BARE), pc.match_substring_regex(cells, THOUSANDS)
            )
            self._bare = np.asarray(bare)
            self._values = np.asarray(pc.cast(pc.if_else(bare, cells, None), pa.float64()))
            self._pointed = self._bare & np.asarray(pc.match_substring(cells, "."))
        self._odd = np.flatnonzero(~self._bare)
        self._codes, texts = encode(cells.take(self._odd) if self._bare.any() else cells)
        self._numerals = [numeral(clean(text)) for text in texts]

    def mark(self) -> str:
        points = self._pointed.sum() + len(
            self._rows([n.comma is None and n.point is not None for n in self._numerals])
        )
        commas = len(self._rows([n.point is None and n.comma is not None for n in self._numerals]))
        if points or commas:
            return "." if points >= commas else ","
        return EITHER_MARK if len(self.ambiguous_rows()) else ""

    def ambiguous_rows(self) -> Indices:
        return self._rows([n.ambiguous for n in self._numerals])

    def numbers(self, mark: str) -> Numbers:
        """The values under one decimal mark. A cell whose unit is not the column's usual one is a fault."""
        read = [n.value(mark) for n in self._numerals]
        odd = np.array([np.nan if value is None else value for value in read], dtype=np.float64)
        units = Counter({"": int(self._bare.sum())})
        for n, finite, count in zip(self._numerals, np.isfinite(odd), np.bincount(self._codes), strict=True):
            units[n.unit] += int(count * finite)
        unit = units.most_common(1)[0][0]
        faulty = self._bare.copy() if unit else self._pointed & (mark == ",")
        wrong = [
            v is None or (n.unit != unit and abs(v) < np.inf)
            for n, v in zip(self._numerals, read, strict=True)
        ]
        faulty[self._rows(wrong)] = True
        values = self._values.copy()
        values[self._odd] = odd[self._codes]
        values[faulty] = np.nan
        return Numbers(values, np.flatnonzero(faulty), unit)

    def _rows(self, chosen: list[bool]) -> Indices:
        rows: Indices = self._odd[np.array(chosen, dtype=bool)[self._codes]]
        return rows
