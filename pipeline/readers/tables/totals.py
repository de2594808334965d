"""Takes out the rows that are not data: totals, means, repeated headers and closing notes."""

import math
import re

import numpy as np

from ...errors import StudyError
from ...recording.run import Floats
from ..column import Column, Mask
from ..notes import Notes, quoted
from ..numerals import is_number
from ..table import Table
from ..vocabulary import SUBTOTAL, SUMMARY, words

_SUMMARY = "a summary of other rows"
_MOST_SUMMARY_ROWS = 6
_COINCIDENCE = 1e-4  # a match less likely than this is no accident
_MANY_LABELS = 20_000


def data_rows(
    table: Table,
    replication: Column | None,
    names: Column | None,
    notes: Notes,
    *,
    by_arithmetic: bool = True,
) -> Table:
    """`names` is a column of measures' names, among which `total` and `mean` are at home."""
    table = table.without(_repeated_headers(table, notes) | _closing_notes(table, notes))
    place = next(
        (at for at, c in enumerate(table.columns) if replication and c.name == replication.name), None
    )
    table = table.without(_labelled(table, place, names, notes))
    if by_arithmetic and names is None:
        table = table.without(_unlabelled(table, place, notes))
    if not len(table):
        raise StudyError(f"{table.file}: every row is a summary. The replications themselves are needed.")
    table.require_whole_rows()
    return table


def _repeated_headers(table: Table, notes: Notes) -> Mask:
    named = [column for column in table.columns if column.name]
    rows = np.zeros(len(table), dtype=bool)
    if named and all(column.is_text for column in named):
        first = next((column for column in named if column.is_numeric and not is_number(column.name)), None)
        for row in first.numbers(".").faults if first and first.name in first.labels.names else ():
            rows[row] = all(column.text(row) == column.name for column in named)
    if rows.any():
        notes.skip("further copies of the header", "not data")
    return rows


def _closing_notes(table: Table, notes: Notes) -> Mask:
    """Last rows that hold one piece of prose, where the table has a number or never has that text."""
    rows = np.zeros(len(table), dtype=bool)
    for row in range(len(table) - 1, max(len(table) - 20, 0), -1):
        filled = [(column, text) for column in table.columns if (text := column.text(row))]
        if len(filled) != 1 or filled[0][0] is not table.columns[0] or len(table.columns) == 1:
            break
        column, text = filled[0]
        if is_number(text) or not re.search(r"^[#`*]|\w[:.]? \w", text) or _begins_a_label(column, row):
            break
        rows[row] = True
        notes.skip("the lines below the table", "notes")
    return rows


def _begins_a_label(column: Column, row: int) -> bool:
    """What is left of a row that was cut off."""
    text = column.text(row)
    return any(column.text(above).startswith(text) for above in range(max(row - 50, 0), row))


def _labelled(table: Table, replication: int | None, names: Column | None, notes: Notes) -> Mask:
    rows = np.zeros(len(table), dtype=bool)
    numbered = table.columns[replication] if replication is not None else None
    for column in table.columns:
        if not column.is_text or (column.is_numeric and not len(column.numbers(column.mark or ".").faults)):
            continue
        if (names and column.name == names.name) or (
            len(table) > _MANY_LABELS and not _has_summary_near_end(column)
        ):
            continue
        for code, label in enumerate(column.labels.names):
            if label in SUMMARY or label in SUBTOTAL:
                found = _summaries_under(table, column, column.labels.codes == code, label, numbered)
                if found.any():
                    rows |= found
                    notes.skip(f"the row{'s' * int(found.sum() > 1)} {quoted(label)}", _SUMMARY)
    return rows


def _has_summary_near_end(column: Column) -> bool:
    ending = map(column.text, range(len(column.cells) - 20, len(column.cells)))
    return any(text in SUMMARY or text in SUBTOTAL for text in ending)


def _summaries_under(
    table: Table, column: Column, rows: Mask, label: str, replication: Column | None
) -> Mask:
    """Which of the rows with this label are summaries, and not a scenario that happens to be called `max`."""
    leads = column is next(c for c in table.columns if c.text(int(np.argmax(rows))))
    if column is replication or (column.is_numeric and leads and _is_mostly_numbers(column)):
        return rows
    if replication is not None:
        unnumbered: Mask = rows & replication.blank()
        first = replication.text(0)
        if unnumbered.any() or replication.text(int(np.argmax(rows))) in (first, "0", "1"):
            return unnumbered
    others = {words(name) for name in column.labels.names if name != label}
    parts = words(label).split()
    if {" ".join(parts[1:]), " ".join(parts[:-1])} & others - {""} and rows.sum() == 1:
        return rows
    at_end = rows.sum() == 1 and np.argmax(rows) >= max(len(table) - 2 * _MOST_SUMMARY_ROWS, 2)
    among_unique = len(column.labels.names) > len(table) / 2 and label in SUMMARY
    is_total = label in SUMMARY or parts[0] == "total"
    return (
        rows if leads and ((at_end and is_total) or (among_unique and not rows[0])) else np.zeros_like(rows)
    )


def _is_mostly_numbers(column: Column) -> bool:
    return any(map(is_number, column.sample))


def _unlabelled(table: Table, replication: int | None, notes: Notes) -> Mask:
    """Rows that equal the sum or mean of those above, and any that follow them without a number."""
    rows = np.zeros(len(table), dtype=bool)
    numbered = table.columns[replication] if replication is not None else None
    columns = [c for c in table.columns if c is not numbered and c.is_numeric]
    if numbered is not None and (blank := numbered.blank()).any():
        start = 0
        for row in np.flatnonzero(blank)[:_MANY_LABELS].tolist():
            follows = row > 0 and rows[row - 1]
            if not follows and _chance(table, columns, row, np.arange(start, row)) == 1:
                if _chance(table, columns, row, np.flatnonzero(~blank[:row])) == 1:
                    break
            rows[row], start = True, row + 1
    elif len(table) <= _MANY_LABELS * 50:
        for row in range(max(len(table) - _MOST_SUMMARY_ROWS, 2), len(table)):
            if not (numbered and _continues(numbered, row)):
                if _chance(table, columns, row, slice(row)) < _COINCIDENCE:
                    rows[row:] = True
                    break
    if rows.any():
        notes.skip("rows without a label", "they equal the sum or mean of the rows above")
    return rows


def _continues(replication: Column, row: int) -> bool:
    """Whether this row's number follows the one before, or is in the same run."""
    values = replication.numbers(".").values
    return not values[row] - values[row - 1] not in (0, 1) or math.isnan(values[row]) or values[row] <= 1


def _chance(table: Table, columns: list[Column], row: int, above: object) -> float:
    """Roughly how likely it is that data would match the sums or means this well. 1 if they do not match."""
    chance = 1.0
    for column in columns:
        values = table.read(column).values
        if math.isnan(values[row]):
            continue
        earlier = values[above]  # type: ignore[call-overload]
        own = _column_chance(earlier[~np.isnan(earlier)], values[row], _rounding(column.text(row)))
        if own is None:
            return 1.0
        chance *= own
    return chance


def _column_chance(above: Floats, value: float, rounding: float) -> float | None:
    if len(above) < 2:
        return None
    total, spread = float(above.sum()), float(above.std())
    tolerance = rounding + 1e-12 * abs(value)
    near = min(2 * tolerance / spread, 0.9) if spread else 0.9
    if abs(value - total) <= tolerance:
        beyond = abs(value) > 2 * np.abs(above).max()  # far outside the data, which a sum usually is
        return near * (0.01 ** min(np.count_nonzero(above) - 2, 3) if beyond else 1)
    return near if abs(value - total / len(above)) <= tolerance else None


def _rounding(text: str) -> float:
    """Half a unit in the last place shown."""
    shown = re.search(r"[.,]([0-9]+)(?:[eE]([+-]?[0-9]{1,2}))?\D*$", text)
    return 0.5 * 10.0 ** (int(shown[2] or 0) - len(shown[1])) if shown else 0.5
