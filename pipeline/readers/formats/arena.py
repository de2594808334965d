"""Arena's summary statistics: a row for each measure, a column for each replication, a file for each scenario."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ...errors import StudyError
from .. import limits
from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import SUMMARY
from ..files.header import without_empty_columns
from ..layout.totals import data_rows
from ..notes import quoted
from ..reader import LAYOUT_KEYS, ROW_KEYS, Reader, ReadRequest
from ..runs.grouping import groups_of
from ..runs.records import RunGroup
from ..runs.roles import Roles

_REPLICATION = re.compile(r"rep ?([0-9]{1,9})", re.IGNORECASE)


class ArenaReader(Reader[Table]):
    """Reads the CSV export, transposed into a row for each replication."""

    title = "Arena summary statistics"
    forms = (Table,)
    keys_without_effect = (*LAYOUT_KEYS, *ROW_KEYS, "scenario")

    def recognises(self, table: Table) -> bool:
        return bool(table.find("Statistic Name")) and any(
            _REPLICATION.fullmatch(c.name) for c in table.columns
        )

    def read(self, table: Table) -> list[RunGroup]:
        table = without_empty_columns(table)
        table = _statistics(table, self.request)
        numbers = {c: int(match[1]) for c in table.columns if (match := _REPLICATION.fullmatch(c.name))}
        if not numbers or len(set(numbers.values())) < len(numbers):
            raise StudyError(
                f"{table.file}: Arena's summary statistics need one column each for Rep 1, Rep 2 ..."
            )
        limits.require_shape(table.file, len(numbers), len(table))
        values = np.column_stack([table.numbers(column).values for column in numbers])
        replication = Column("Rep", np.array(list(numbers.values()), dtype=np.float64))
        measures = [Column(name, row) for name, row in zip(_names(table), values, strict=True)]
        turned = replace(table, columns=[replication, *measures], lines=np.ones(len(numbers), dtype=np.int32))
        groups = groups_of(turned, Roles(replication=replication), self.request)
        self.request.notes.fact("Layout", "a row for each measure, a column for each replication")
        return groups


def _statistics(table: Table, request: ReadRequest) -> Table:
    """The table without sums added in a spreadsheet.

    A statistic of Arena's may be called `Total`, but has a type.
    """
    table = data_rows(table, None, table.require("Statistic Name", "format"), request.notes)
    name, kind = table.require("Statistic Name", "format"), table.find("Statistic Type")
    untyped = np.flatnonzero(kind.blank()).tolist() if kind else []
    sums = np.zeros(len(table), dtype=bool)
    for row in (row for row in untyped if row and name.text(row) in SUMMARY):
        sums[row] = True
        request.notes.skip(f"the row {quoted(name.text(row))}", "a summary of other rows")
    return table.without(sums)


def _names(table: Table) -> list[str]:
    """The measures' names. One that Arena uses for two types of statistic gets the type added."""
    column, kind = table.require("Statistic Name", "format"), table.find("Statistic Type")
    names = [column.text(row) for row in range(len(table))]
    if "" in names:
        raise table.error(names.index(""), "this row has no Statistic Name.")
    uses = Counter(names)
    return [
        f"{name} ({kind.text(row)})" if kind and uses[name] > 1 else name for row, name in enumerate(names)
    ]
