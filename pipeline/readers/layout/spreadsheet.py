"""Undoes two habits of spreadsheets: statistics beside the table, and a label written once for its block."""

from dataclasses import replace

import numpy as np

from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import SUMMARY
from ..notes import ReadingNotes


def without_side_statistics(table: Table, notes: ReadingNotes) -> Table:
    """Leaves out what stands beyond an empty column, if it names statistics and its rows are not the table's."""
    columns = table.columns
    start = next((place for place, column in enumerate(columns) if column.sample), len(columns))
    gap = next(
        (at for at in range(start, len(columns)) if not columns[at].name and not columns[at].sample), 0
    )
    side = columns[gap + 1 :] if gap else []
    if not any(text in SUMMARY for column in side for text in (column.name, *column.sample)):
        return table
    empty, side_empty = (np.logical_and.reduce([c.blank() for c in part]) for part in (columns[:gap], side))
    if (empty == side_empty).all():
        return table
    notes.skip("the cells beside the table", "its statistics")
    return replace(table, columns=columns[:gap], short_lines={}).without(empty)


def with_labels_filled_down(table: Table, replication: Column | None, notes: ReadingNotes) -> Table:
    """Repeats a label that merged cells left only in the row at which the replications start again."""
    if replication is None:
        return table
    columns = list(table.columns)
    for place, column in enumerate(columns[: columns.index(replication)]):
        blank = column.blank()
        in_blocks = not blank[0] and 1 < np.count_nonzero(~blank) <= len(table) / 2
        if in_blocks and (replication.labels.codes[~blank] == 0).all():
            columns[place] = column.take(np.maximum.accumulate(np.where(blank, 0, np.arange(len(table)))))
            notes.fact("Layout", f"an empty cell of {column.name} repeats the one above")
    return replace(table, columns=columns)
