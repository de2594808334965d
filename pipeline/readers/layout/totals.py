"""Takes out the rows that are not data: totals, means, repeated headers and closing notes."""

import re

import numpy as np

from ...errors import StudyError
from ..columns.cells import Indices, Mask
from ..columns.column import Column
from ..columns.numerals import is_number
from ..columns.table import Table
from ..columns.vocabulary import SUBTOTAL, SUMMARY, words
from ..notes import ReadingNotes, quoted
from .unlabelled_totals import unlabelled_summaries

_FOOTER_ROWS = 20  # rows at the end of a table, in which summaries and notes are looked for
_MANY_ROWS = 20_000


def data_rows(
    table: Table,
    replication: Column | None,
    names: Column | None,
    notes: ReadingNotes,
    *,
    by_arithmetic: bool = True,
) -> Table:
    """The table without the rows that are not data.

    `names` is a column of measures' names, if there is one: in it, `total` and `mean` do not mark a summary.
    """
    numbered, named = (table.columns.index(column) if column else None for column in (replication, names))

    def at(place: int | None) -> Column | None:
        return None if place is None else table.columns[place]

    table = table.without(_repeated_headers(table, notes) | _closing_notes(table, notes))
    summaries = _labelled(table, at(numbered), at(named), notes)
    # Between `min` and `max`, as in pandas' describe(), the rows are quantiles.
    only_summaries = len(table) and summaries[0] and summaries[-1] and summaries.mean() > 0.5
    table = table.without(summaries | bool(only_summaries))
    may_hide_totals = by_arithmetic and len(table) and names is None
    if may_hide_totals and (rows := unlabelled_summaries(table, at(numbered))).any():
        notes.skip("rows without a label", "they equal the sum or mean of the rows above")
        table = table.without(rows)
    if not len(table):
        raise StudyError(f"{table.file}: every row is a summary. The replications themselves are needed.")
    table.require_whole_rows()
    return table


def _faults(column: Column) -> Indices:
    return column.numbers("," if column.mark == "," else ".").faults


def _repeated_headers(table: Table, notes: ReadingNotes) -> Mask:
    named = [column for column in table.columns if column.name]
    rows = np.zeros(len(table), dtype=bool)
    if first := next((column for column in named if column.is_numeric and not is_number(column.name)), None):
        for row in _faults(first)[:_MANY_ROWS]:
            rows[row] = all(column.text(row) == column.name for column in named)
    if rows.any():
        notes.skip("further copies of the header", "not data")
    return rows


def _closing_notes(table: Table, notes: ReadingNotes) -> Mask:
    """The last rows, if they hold nothing but prose in the first column."""
    rows = np.zeros(len(table), dtype=bool)
    for row in range(len(table) - 1, max(len(table) - _FOOTER_ROWS, 0), -1):
        texts = [column.text(row) for column in table.columns]
        if len(texts) < 2 or any(texts[1:]) or is_number(texts[0]) or _begins_a_label(table.columns[0], row):
            break
        if not re.search(r"^[#`*]|\w[:.]? \w", texts[0]):
            break
        rows[row] = True
        notes.skip("the lines below the table", "notes")
    return rows


def _begins_a_label(column: Column, row: int) -> bool:
    """Whether the cell is the start of a label above it, as is left of a row that was cut off."""
    text = column.text(row)
    return any(column.text(above).startswith(text) for above in range(max(row - 50, 0), row))


def _labelled(table: Table, replication: Column | None, names: Column | None, notes: ReadingNotes) -> Mask:
    """The summary rows that have a label, such as `Total` or `Mean`."""
    rows = np.zeros(len(table), dtype=bool)
    for column in table.columns:
        if column is names or not len(places := _text_rows(column)):
            continue
        codes, labels = column.take(places).labels
        own = np.zeros(len(table), dtype=bool)
        for code, label in enumerate(labels):
            if label in SUMMARY or label in SUBTOTAL:
                own[_summaries_among(table, column, places[codes == code], replication)] = True
        own |= _rest_of_the_footer(column, own)
        for label in dict.fromkeys(map(column.text, np.flatnonzero(own))):
            notes.skip(f"the row {quoted(label)}", "a summary of other rows")
        rows |= own
    return rows


def _text_rows(column: Column) -> Indices:
    """The rows that could hold a summary's label. A long column of text is searched only if it ends with one."""
    if column.is_numeric:
        return _faults(column)
    length = len(column.cells)
    ending = map(column.text, range(max(length - _FOOTER_ROWS, 0), length))
    return np.arange(
        length if length < _MANY_ROWS or any(t in SUMMARY or t in SUBTOTAL for t in ending) else 0
    )


def _summaries_among(table: Table, column: Column, rows: Indices, replication: Column | None) -> Indices:
    """Which of the rows with one label are summaries, and not a scenario that happens to be called `max`."""
    label, none = column.text(rows[0]), rows[:0]
    leads = column is next(c for c in table.columns if c.text(rows[0]))
    if column is replication:
        return rows
    if replication:
        unnumbered: Indices = rows[replication.blank()[rows]]
        if len(unnumbered) or replication.text(rows[0]) in (replication.text(0), "0", "1"):
            return unnumbered
    if column.is_numeric:
        heading = rows[0] < len(table) - 1 and sum(bool(c.text(rows[0])) for c in table.columns) == 1
        return rows if leads and not heading else none  # a heading's total is in a later row
    parts = words(label).split()
    others = {words(name) for name in column.labels.names if name != label} - {""}
    if len(rows) == 1 and {" ".join(parts[1:]), " ".join(parts[:-1])} & others:
        return rows
    is_total = label in SUMMARY or parts[0] == "total"
    at_end = len(rows) == 1 and rows[0] >= max(len(table) - _FOOTER_ROWS, 2)
    between_blocks = len(rows) > 1 and rows[0] > 1 and np.diff(rows).min() > 2 and _ends_blocks(column, rows)
    return rows if leads and is_total and (at_end or between_blocks) else none


def _ends_blocks(column: Column, rows: Indices) -> bool:
    """Whether the rows above differ in label each time, unlike scenarios that take turns."""
    return len({column.text(row - 1) for row in rows}) > 1 or len(column.labels.names) > 2 * len(rows) + 1


def _rest_of_the_footer(column: Column, summaries: Mask) -> Mask:
    """The rows below a closing summary that have labels of their own, such as `t value`, and so belong to it."""
    rows = np.zeros_like(summaries)
    if summaries.any():
        footer = range(len(rows) - 1, max(len(rows) - _FOOTER_ROWS, 0), -1)
        for row in footer:
            text = column.text(row)
            if summaries[row]:
                rows[row:] = True
            elif is_number(text) or (not column.is_numeric and _is_repeated(column, row)):
                break
    return rows


def _is_repeated(column: Column, row: int) -> bool:
    codes = column.labels.codes
    return bool(column.text(row)) and int((codes == codes[row]).sum()) > 1
