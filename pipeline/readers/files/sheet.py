"""Rows of cells from a text file or a workbook, and their conversion to a `Table`."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import StudyError
from .. import limits
from ..columns.cells import PADDING, clean
from ..columns.column import Column
from ..columns.table import Table
from ..notes import quoted

_HEAD_ROWS, _HEAD_CELLS = 120, 20_000
_BATCH_CELLS = 200_000


class SheetRow(NamedTuple):
    """The cells of one row, and its line in the file."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """Rows of cells, before any is taken for the header.

    `rows` leaves out empty rows. `in_bulk` is a faster form of `table`, which gives None on any irregularity.
    """

    file: str
    rows: Callable[[], Iterator[SheetRow]]
    decimal: str | None = None
    usual_mark: str = "."
    ragged: bool = False  # rows end at their last filled cell, so a short one is no sign of damage
    in_bulk: Callable[["Sheet", list[str], int], Table | None] | None = None

    @cached_property
    def head(self) -> list[SheetRow]:
        """The first rows, cleaned, by which to recognise a format and find the header."""
        head: list[SheetRow] = []
        cells = 0
        for row in itertools.islice(self.rows(), _HEAD_ROWS):
            head.append(SheetRow(row.line, [*map(clean, row.cells[: limits.MOST_COLUMNS + 1])]))
            if (cells := cells + len(row.cells)) > _HEAD_CELLS and len(head) > 8:
                break
        if not head:
            raise StudyError(f"{self.file}: the file is empty.")
        return head

    def table(self, names: list[str], after: int) -> Table:
        """The rows below the line `after`, under these names."""
        limits.require_shape(self.file, 0, len(names))
        table = self.in_bulk(self, names, after) if self.in_bulk else None
        if table is None:
            table = self.table_of(names, (row for row in self.rows() if row.line > after))
        if not len(table):
            raise StudyError(f"{self.file}:{after}: there are no rows of data below the header.")
        return table

    def table_of(self, names: list[str], rows: Iterable[SheetRow]) -> Table:
        chunks: list[list[Any]] = [[] for _ in names]
        lines: list[int] = []
        short: dict[int, int] = {}
        named = max((place + 1 for place, name in enumerate(names) if name), default=0)
        remaining = iter(rows)
        while batch := list(itertools.islice(remaining, _BATCH_CELLS // len(names) + 1)):
            lines.extend(row.line for row in batch)
            limits.require_shape(self.file, len(lines), len(names))
            if not self.ragged:
                short.update((row.line, len(row.cells)) for row in batch if len(row.cells) < named)
            fitted = [
                row.cells if len(row.cells) == len(names) else self._fit(row, len(names)) for row in batch
            ]
            for chunk, cells in zip(chunks, zip(*fitted, strict=True), strict=True):
                chunk.append(pc.utf8_trim(pa.array(cells, pa.string()), PADDING))
        columns = [
            Column(name, pa.chunked_array(chunk, pa.string()))
            for name, chunk in zip(names, chunks, strict=True)
        ]
        return Table(self.file, columns, np.array(lines, np.int64), self.decimal, self.usual_mark, short)

    def _fit(self, row: SheetRow, width: int) -> list[str]:
        if extra := next(filter(None, map(clean, row.cells[width:])), None):
            hint = "" if self.ragged else " Quote any cell that holds the separator, or set data.separator."
            raise StudyError(
                f"{self.file}:{row.line}: {quoted(extra)} lies beyond the header's last column.{hint}"
            )
        return row.cells[:width] + [""] * (width - len(row.cells))


def is_filled(cells: list[str]) -> bool:
    return any(cell.strip(PADDING + "\x1a") for cell in cells)
