"""Reads a large, regular text file through Arrow, a block at a time, keeping numbers rather than their text."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .. import limits
from ..columns.cells import PADDING, cast_plain
from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import DESIGN, SCENARIO, SEED, words
from .blocks import BlockParser
from .decoding import TextFile
from .sheet import Sheet


def read_in_bulk(
    text: TextFile, separator: str, scenario: tuple[str, ...], sheet: Sheet, names: list[str], after: int
) -> Table | None:
    """The table below the line `after`, or None if a row has the wrong number of cells or spans lines.

    The caller then reads row by row, which can say what is wrong and where.
    """
    start = sheet.table_of(names, (row for row in sheet.head if row.line > after))
    mark = sheet.decimal or start.proven_mark
    row_bytes = np.mean([len(separator.join(row.cells)) + 1 for row in sheet.head])
    rows = min(int(text.path.stat().st_size / row_bytes), limits.MOST_CELLS // len(names))
    builders = [_ColumnBuilder(column, mark, scenario, rows) for column in start.columns]
    numeric = [builder.expects_numbers for builder in builders]
    filled: list[Any] = []
    try:
        for block in BlockParser(separator, numeric, mark).blocks(text, after):
            filled.append(_filled_rows(block))
            limits.require_shape(text.file, sum(map(len, filled)), len(names))
            for builder, cells in zip(builders, block, strict=True):
                builder.add(cells if filled[-1].all() else cells.filter(filled[-1]))
    except (pa.ArrowInvalid, UnicodeError):
        return None
    if not filled or any(builder.spans_lines for builder in builders):
        return None
    kept = np.concatenate(filled)
    lines = np.arange(after + 1, after + 1 + len(kept), dtype=np.int32)
    lines = lines if kept.all() else lines[kept]
    columns = [builder.column() for builder in builders]
    return Table(text.file, columns, lines, sheet.decimal, sheet.usual_mark)


def _trimmed(cells: Any) -> Any:
    content = np.frombuffer(cells.buffers()[2] or b"", dtype=np.int8)  # bytes beyond ASCII are negative
    return cells if content.min(initial=127) > ord(" ") else pc.utf8_trim(cells, PADDING)


def _filled_rows(block: list[Any]) -> Any:
    if any(cells.type == pa.float64() for cells in block):
        return np.ones(len(block[0]), dtype=bool)
    filled = np.zeros(len(block[0]), dtype=bool)
    for cells in block:
        filled |= np.asarray(pc.binary_length(_trimmed(cells))) > 0
        if filled.all():
            break
    return filled


class _ColumnBuilder:
    """Collects one column: as numbers for as long as every cell is one, and as text from then on."""

    def __init__(self, start: Column, mark: str | None, scenario: tuple[str, ...], rows: int) -> None:
        self.spans_lines = False
        self._name, self._mark = start.name, mark
        self._texts: list[Any] = []
        is_label = any(start.name in names for names in (SCENARIO, DESIGN, SEED))
        self._numeric = not is_label and words(start.name) not in map(words, scenario)
        self._numbers = np.empty(rows if self._numeric else 0)  # what is never filled takes no memory
        self._count = 0
        self.expects_numbers = self._numeric and self._values(start.cells.combine_chunks()) is not None

    def add(self, cells: Any) -> None:
        if cells.type == pa.float64():
            values = cells.to_numpy(zero_copy_only=False)
            if self._numeric:
                self._keep(values)
            else:
                self._texts.append(self._as_text(values))
            return
        trimmed = _trimmed(cells)
        if trimmed is not cells:
            self.spans_lines |= bool(pc.any(pc.match_substring_regex(cells, r"[\r\n]")).as_py())
        if self._numeric and (values := self._values(trimmed)) is not None:
            self._keep(values)
            return
        if self._numeric:
            self._texts.append(self._as_text(self._numbers[: self._count]))
            self._numeric, self._numbers = False, np.empty(0)
        self._texts.append(trimmed)

    def column(self) -> Column:
        if not self._numeric:
            return Column(self._name, pa.chunked_array(self._texts, pa.string()))
        column = Column(self._name, self._numbers[: self._count])
        column.mark = self._mark or ""  # as evidence for the columns that are still text
        return column

    def _keep(self, values: Any) -> None:
        end = self._count + len(values)
        if end > len(self._numbers):
            larger = np.empty(2 * end)
            larger[: self._count] = self._numbers[: self._count]
            self._numbers = larger
        self._numbers[self._count : end] = values
        self._count = end

    def _values(self, cells: Any) -> Any:
        if self._mark != "." and b"." in (cells.buffers()[2] or pa.py_buffer(b"")).to_pybytes():
            return None
        return cast_plain(pc.replace_substring(cells, ",", ".") if self._mark == "," else cells)

    def _as_text(self, values: Any) -> Any:
        texts = pc.cast(pa.array(values, from_pandas=True), pa.string()).fill_null("")
        return pc.replace_substring(texts, ".", ",") if self._mark == "," else texts
