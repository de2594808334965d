"""A table of named columns, and the choice of each column's decimal mark."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...errors import StudyError, suggest
from ..notes import quoted
from .cells import Indices, Labels, Mask, Numbers, encode, relabel
from .column import Column
from .numerals import TRUTH, level_of, plain
from .parsed_cells import EITHER_MARK
from .vocabulary import NamePatterns, words


@dataclass(frozen=True)
class Table:
    """Named columns, with each row's line in the file for messages.

    `decimal` is the decimal mark, where it is known. `usual_mark` is the one that goes with the file's separator.
    """

    file: str
    columns: list[Column]
    lines: Indices
    decimal: str | None = "."
    usual_mark: str = "."
    short_lines: dict[int, int] = field(default_factory=dict)  # line → its number of cells

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int, problem: str) -> StudyError:
        return StudyError(f"{self.file}:{self.lines[row]}: {problem}")

    def take(self, rows: Indices) -> "Table":
        return replace(self, columns=[column.take(rows) for column in self.columns], lines=self.lines[rows])

    def without(self, rows: Mask) -> "Table":
        return self.take(np.flatnonzero(~rows)) if rows.any() else self

    def find(self, name: str) -> Column | None:
        """The column of this name, or else the only one that differs in case or punctuation alone."""
        for fold in (str, str.casefold, words):
            alike = [column for column in self.columns if fold(column.name) == fold(name) and fold(name)]
            if alike:
                return alike[0] if len(alike) == 1 or fold is str else None
        return None

    def require(self, name: str, key: str) -> Column:
        if column := self.find(name):
            return column
        hint = suggest(name, (column.name for column in self.columns if column.name))
        raise StudyError(f"{self.file}: data.{key}: there is no column {quoted(name)}. {hint}")

    def named(self, names: NamePatterns, besides: Iterable[Column | None] = ()) -> list[Column]:
        """The columns with one of these names, the likeliest first."""
        taken = set(besides)
        found = [column for column in self.columns if column.name in names and column not in taken]
        return sorted(found, key=lambda column: names.rank(column.name) or 0)

    def require_whole_rows(self) -> None:
        if self.short_lines and len(short := np.flatnonzero(np.isin(self.lines, list(self.short_lines)))):
            cause = "The file seems cut off" if short[0] == len(self) - 1 else "Leave a missing value empty"
            cells = self.short_lines[int(self.lines[short[0]])]
            raise self.error(short[0], f"this row ends after {cells} cell(s), short of the header. {cause}.")

    def read(self, column: Column) -> Numbers:
        """The numbers of a column, and the rows that hold something else."""
        return column.numbers(self.mark(column))

    def numbers(self, column: Column) -> Numbers:
        """The numbers of a column that must hold nothing else."""
        numbers = self.read(column)
        if len(numbers.faults):
            row = numbers.faults[0]
            kind = {"": "a number", TRUTH: "true or false"}.get(numbers.unit, f"a number in {numbers.unit}")
            hint = ", or set data.decimal" if re.fullmatch(r"-?[\d ]*[.,][\d., ]+", column.text(row)) else ""
            raise self.error(
                row,
                f"{quoted(column.text(row))} in the column {quoted(column.name)} is not {kind}. "
                f"Correct it, or leave it empty if it is missing{hint}.",
            )
        self._require_one_mark(column, numbers)
        return numbers

    def levels(self, column: Column) -> Labels:
        """The column as a factor: 2 and 2.0 are one level, and an empty cell is None."""
        labels = column.labels
        if column.is_numeric and self.mark(column) == ",":
            numbers = self.read(column)
            if not len(numbers.faults) and not numbers.unit and np.isfinite(numbers.values).all():
                found = encode(numbers.values)
                return relabel(found, [*map(plain, found.names)])
        return relabel(labels, [level_of(name) if name else None for name in labels.names])

    def mark(self, column: Column) -> str:
        """The decimal mark by which to read a column. Raises StudyError if it could be either."""
        if self.decimal or column.mark != EITHER_MARK:
            return self.decimal or column.mark or "."
        if self.proven_mark:
            return self.proven_mark
        rows = column.parsed.ambiguous_rows()
        marked = all(self.usual_mark in column.text(row) for row in rows[:1000])
        if marked and (self.usual_mark == "." or all("," in text for text in column.sample)):
            return self.usual_mark
        raise self._ambiguity(column, rows[0])

    @cached_property
    def proven_mark(self) -> str | None:
        """The decimal mark that some columns prove and none contradicts."""
        marks = {column.mark for column in self.columns} & {".", ","}
        return marks.pop() if len(marks) == 1 else None

    def _require_one_mark(self, column: Column, numbers: Numbers) -> None:
        """Refuses a cell such as 1,234 among 1.5 and 2.25, which is more likely a typing slip than a thousand."""
        if self.decimal or not column.is_text or column.mark not in (".", ","):
            return
        large = np.abs(numbers.values) >= 100
        if large.mean() <= 0.5 and 0 < len(rows := np.flatnonzero(large)) <= 1000:
            grouper = "," if column.mark == "." else "."
            if all(
                grouper in (text := column.text(row)) and len(text) <= 7 and column.mark not in text
                for row in rows
            ):
                raise self._ambiguity(column, rows[0])

    def _ambiguity(self, column: Column, row: int) -> StudyError:
        return self.error(
            row,
            f"{quoted(column.text(row))} in the column {quoted(column.name)} may have a decimal mark or a "
            "thousands separator. Set data.decimal=point or data.decimal=comma.",
        )
