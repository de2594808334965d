"""Reads a large, regular text file through Arrow, a block at a time, keeping numbers rather than their text."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from .. import limits
from ..cells import PADDING, cast_plain
from ..column import Column
from ..table import Table
from ..vocabulary import DESIGN, SCENARIO, SEED, words
from .decoding import Text
from .sheet import Sheet

_BLOCK_BYTES = 1 << 20


def read_in_bulk(
    text: Text, separator: str, scenario: tuple[str, ...], sheet: Sheet, names: list[str], after: int
) -> Table | None:
    """None if any row has the wrong number of cells or spans lines: the careful reader then says why."""
    start = sheet.table_of(names, (row for row in sheet.head if row.line > after))
    proven = {column.mark for column in start.columns} & {".", ","}
    mark = sheet.decimal or (proven.pop() if len(proven) == 1 else None)
    builders = [_Builder(column, mark, scenario) for column in start.columns]
    filled: list[Any] = []
    try:
        for block in _blocks(text, separator, len(names), after):
            filled.append(_filled_rows(block))
            limits.require_shape(text.name, sum(map(len, filled)), len(names))
            for builder, cells in zip(builders, block, strict=True):
                builder.add(cells if filled[-1].all() else cells.filter(filled[-1]))
    except (pa.ArrowInvalid, UnicodeError):
        return None
    if not filled or any(builder.spans_lines for builder in builders):
        return None
    lines = np.flatnonzero(np.concatenate(filled)).astype(np.int32) + after + 1
    columns = [builder.column() for builder in builders]
    return Table(text.name, columns, lines, sheet.decimal, sheet.usual_point)


def _blocks(text: Text, separator: str, width: int, after: int) -> Iterator[list[Any]]:
    names = [str(place) for place in range(width)]
    encoding = "utf8" if text.encoding.startswith("utf-8") else text.encoding
    with (
        pa.OSFile(str(text.path)) as stream,  # a path would be unpacked according to its extension
        pyarrow.csv.open_csv(
            stream,
            pyarrow.csv.ReadOptions(
                column_names=names,
                skip_rows=after,
                block_size=_BLOCK_BYTES,
                encoding=encoding,
                use_threads=False,
            ),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        ) as reader,
    ):
        for batch in reader:
            yield batch.columns


def _filled_rows(block: list[Any]) -> Any:
    filled = np.zeros(len(block[0]), dtype=bool)
    for cells in block:
        filled |= np.asarray(pc.not_equal(pc.utf8_trim(cells, PADDING), ""))
        if filled.all():
            break
    return filled


class _Builder:
    """Collects one column: as numbers for as long as every cell is one, and as text from then on."""

    def __init__(self, start: Column, mark: str | None, scenario: tuple[str, ...]) -> None:
        self.spans_lines = False
        self._name, self._mark = start.name, mark
        self._chunks: list[Any] = []
        is_label = any(start.name in names for names in (SCENARIO, DESIGN, SEED))
        self._numeric = not is_label and words(start.name) not in map(words, scenario)

    def add(self, cells: Any) -> None:
        if self._numeric and (values := self._values(cells)) is not None:
            self._chunks.append(values)
            return
        if self._numeric:
            self._numeric = False
            self._chunks = [*map(self._as_text, self._chunks)]
        self.spans_lines |= any(pc.any(pc.match_substring(cells, end)).as_py() for end in "\r\n")
        self._chunks.append(pc.utf8_trim(cells, PADDING))

    def column(self) -> Column:
        chunks, self._chunks = self._chunks, []
        cells = np.concatenate(chunks) if self._numeric else pa.chunked_array(chunks, pa.string())
        del chunks
        pa.default_memory_pool().release_unused()
        column = Column(self._name, cells)
        if self._numeric:
            column.mark = self._mark or ""  # as evidence for the columns that are still text
        return column

    def _values(self, cells: Any) -> Any:
        if self._mark != ".":
            if pc.any(pc.match_substring(cells, ".")).as_py():
                return None
            if self._mark == ",":
                cells = pc.replace_substring(cells, ",", ".")
        values = cast_plain(cells)
        return cast_plain(pc.utf8_trim(cells, " \t")) if values is None else values

    def _as_text(self, values: Any) -> Any:
        texts = pc.cast(pa.array(values, from_pandas=True), pa.string()).fill_null("")
        return pc.replace_substring(texts, ".", ",") if self._mark == "," else texts
