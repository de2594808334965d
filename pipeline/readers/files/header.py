"""Finds the header among titles, export details, group names and units."""

import re
from collections import Counter
from dataclasses import replace

from ...errors import StudyError
from .. import limits
from ..columns.numerals import is_missing, is_number
from ..columns.table import Table
from ..columns.vocabulary import UNIT, names_a_role
from ..notes import ReadingNotes
from .sheet import Sheet, SheetRow

_MOST_LINES_ABOVE = 60


def headed_table(sheet: Sheet, notes: ReadingNotes) -> Table:
    """The rows below the sheet's header, as a table."""
    head = sheet.head
    limits.require_shape(sheet.file, 0, max(len(row.cells) for row in head))
    body = _DataShape(head)
    place = body.header()
    if place is None:
        return _headless(sheet, body)
    if place:
        notes.skip("the lines above the header", "a title or notes")
    below = head[place + 1 :]
    units: list[str] = []
    if len(below) > 1 and body.is_units(below[0]):
        units = below.pop(0).cells
        notes.skip("the row below the header", "units")
    table = sheet.table(_names(head[place], below), below[0].line - 1)
    for column, unit in zip(table.columns, units, strict=False):
        column.unit = unit.strip("()[]- ")
    return table


def without_empty_columns(table: Table) -> Table:
    return replace(table, columns=[column for column in table.columns if column.name or column.sample])


def _names(header: SheetRow, below: list[SheetRow]) -> list[str]:
    names = [re.sub(r"\s*\n\s*", " ", name) for name in header.cells]
    names[0] = re.sub(r"^#\s+(?=\S)", "", names[0])
    numbered = all(
        len(row.cells) == len(names) + 1 and row.cells[0] == str(n) for n, row in enumerate(below, 1)
    )
    if len(below) > 2 and numbered and all(row.cells[-1] for row in below):
        return ["", *names]  # R's write.table gives its row names no heading
    return names


def _headless(sheet: Sheet, body: "_DataShape") -> Table:
    first = sheet.head[0]
    if not body.numeric:
        problem = (
            "there are no rows of data below the header"
            if len(sheet.head) == 1
            else "no column holds numbers"
        )
        raise StudyError(
            f"{sheet.file}: {problem}. If it is a table, check data.separator and data.encoding."
        )
    if len(first.cells) == 1 and body.counts_columns():
        raise StudyError(
            f"{sheet.file}:{first.line}: this 0 may be pandas' heading or the first value. Put the column's name "
            "in its place, or above it."
        )
    if len(first.cells) == 1:
        return sheet.table(["value"], 0)
    raise StudyError(
        f"{sheet.file}:{first.line}: there is no header. Add a first row that names each column."
    )


class _DataShape:
    """Which columns are used and which are numeric, judged by the first rows that hold numbers."""

    def __init__(self, head: list[SheetRow]) -> None:
        self._head = head
        self._numbers = {
            row.line: {at for at, cell in enumerate(row.cells) if is_number(cell)} for row in head
        }
        rows = [row for row in head if self._numbers[row.line]]
        rows = rows[len(rows) // 3 :]
        filled = Counter(at for row in rows for at, cell in enumerate(row.cells) if not is_missing(cell))
        numbers = Counter(at for row in rows for at in self._numbers[row.line])
        self._used = set(filled)
        self.numeric = {at for at, count in numbers.items() if count * 2 >= filled[at]}

    def header(self) -> int | None:
        """The index of the row that names the columns best and has no block of data above it."""
        scores: dict[int, tuple[bool, bool, float]] = {}
        data_above = 0
        for place, row in enumerate(self._head[: min(_MOST_LINES_ABOVE, len(self._head) - 1)]):
            set_apart = place > 0 and row.line > self._head[place - 1].line + 1
            if not self._may_be_header(row):
                data_above += self._coverage(row) > 0.75 and bool(self._numbers[row.line])
            elif place - 1 in scores and self._is_second_row(place, set_apart):
                continue
            elif not data_above or (set_apart and data_above <= min(3, len(self._head) - place - 3)):
                distinct = len({row.cells[at] for at in self._filled(row)}) / len(self._used)
                scores[place] = (distinct >= 0.5, any(map(names_a_role, row.cells)), distinct)
        return max(reversed(scores), key=scores.__getitem__, default=None)

    def is_units(self, row: SheetRow) -> bool:
        cells = [cell for cell in row.cells if not is_missing(cell)]
        units = [cell in UNIT or bool(re.fullmatch(r"[(\[].*[)\]]|[-%$€£#]|\w*/\w+", cell)) for cell in cells]
        return not self._numbers[row.line] and sum(units) * 2 > len(cells)

    def _is_second_row(self, place: int, set_apart: bool) -> bool:
        """Whether a row holds units, or faulty data, below a row that already names every column."""
        above, row = self._head[place - 1], self._head[place]
        names = [above.cells[at] for at in self._filled(above)]
        if len(self._used) == 1:
            return self.is_units(row) and not any(map(names_a_role, row.cells))
        whole = len(set(names)) == len(self._used) and not set_apart
        return (self._coverage(above) > 0.5 and self.is_units(row)) or (
            whole and not any(map(names_a_role, row.cells))
        )

    def _may_be_header(self, row: SheetRow) -> bool:
        filled = self._filled(row) & self.numeric
        if row is self._head[0] and len(row.cells) > 1 and self.counts_columns():
            return True
        texts = {at for at in filled - self._numbers[row.line] if not is_missing(row.cells[at])}
        if not texts:
            return False
        return len(texts) * 2 > len(filled) or any(names_a_role(row.cells[at]) for at in texts)

    def counts_columns(self) -> bool:
        """Whether the first row numbers its columns 0, 1, 2 ..., as pandas does, rather than holding data."""
        first, *below = self._head
        places = sorted(self._numbers[first.line] & self.numeric)
        start = int(len(places) > 1 and first.cells[places[0]] == "1")
        if not places or any(first.cells[at] != str(number) for number, at in enumerate(places, start)):
            return False
        cells = [row.cells[at] for row in below for at in places if at < len(row.cells)]
        never_whole = len(cells) > 4 and not any(cell.lstrip("-").isdecimal() for cell in cells)
        return never_whole or (len(places) > 1 and names_a_role(first.cells[0]))

    def _filled(self, row: SheetRow) -> set[int]:
        return {at for at, cell in enumerate(row.cells) if cell} & self._used

    def _coverage(self, row: SheetRow) -> float:
        return len(self._filled(row)) / max(len(self._used), 1)
