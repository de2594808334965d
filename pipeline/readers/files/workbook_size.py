"""Checks the size of each part of a workbook before openpyxl, which holds a whole row or style table in memory."""

import zipfile
from typing import IO, Any
from xml.parsers import expat

from .. import limits

_EXCELS_COLUMNS = 16_384  # empty cells with a style may fill a row that far
_BLOCK_BYTES = 1 << 16


class MeasuredArchive(zipfile.ZipFile):
    """A zip archive that checks each part against the limits when it is first opened."""

    def __init__(self, content: IO[bytes], name: str) -> None:
        super().__init__(content)
        self._name = name
        self._measured: set[object] = set()
        unpacked = sum(member.file_size for member in self.infolist())
        limits.require_within(name, unpacked, limits.MOST_UNPACKED_BYTES, "unpacked bytes")

    def open(self, name: Any, *arguments: Any, **options: Any) -> IO[bytes]:
        if name not in self._measured:
            with super().open(name) as part:
                _measure(part, self._name)
            self._measured.add(name)
        return super().open(name, *arguments, **options)


def _measure(part: IO[bytes], name: str) -> None:
    rows = cells = in_row = widest = others = 0

    def count(tag: str, _: object) -> None:
        nonlocal rows, cells, in_row, widest, others
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            in_row += 1
        elif tag == "row":
            rows, cells, widest, in_row, others = rows + 1, cells + in_row, max(widest, in_row), 0, 0
        elif tag == "si":  # a shared text
            cells, others = cells + 1, 0
        else:
            others += 1

    parser = expat.ParserCreate()
    parser.ordered_attributes = True  # quicker
    parser.StartElementHandler = count
    while block := part.read(_BLOCK_BYTES):
        try:
            parser.Parse(block)
        except expat.ExpatError:  # a picture, or damage that openpyxl will meet if it matters
            return
        if max(widest, in_row) > _EXCELS_COLUMNS:
            limits.require_shape(name, 1, max(widest, in_row))
        limits.require_within(name, rows, limits.MOST_WORKBOOK_ROWS, "rows")
        limits.require_within(name, cells + in_row, limits.MOST_WORKBOOK_CELLS, "cells")
        limits.require_within(name, others, limits.MOST_WORKBOOK_ELEMENTS, "styles, links and the like")
