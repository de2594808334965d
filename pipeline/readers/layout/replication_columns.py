"""Turns a column for each replication into rows."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from .. import limits
from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import DESIGN, MEASURE, ONE_REPLICATION, REPLICATION, SCENARIO, SUMMARY, words
from ..reader import ReadRequest


def replication_columns(table: Table, request: ReadRequest) -> list[Column]:
    """The columns that each hold a replication: `Rep 1`, `Rep 2` ..., or 1, 2 ... after a column of names."""
    spec = request.spec
    layout_is_given = spec.layout or spec.replication is not None or spec.value
    if layout_is_given or not table.columns or table.named(REPLICATION):
        return []
    first = table.columns[0]
    found = [column for column in table.columns if column.name in ONE_REPLICATION]
    names_rows = any(first.name in names for names in (SCENARIO, DESIGN, MEASURE))
    if not found and names_rows:
        found = [column for column in table.columns if column.name.isdecimal()]
        if any(column.name != str(place) for place, column in enumerate(found, 1)):
            return []
    return found if len(found) > 1 and set(found).isdisjoint(request.wanted(table)) else []


def unstacked(table: Table, request: ReadRequest) -> Table:
    """The table with a row for each cell of those columns, under the new columns `replication` and `value`."""
    across = replication_columns(table, request)
    request.notes.fact("Layout", f"a column for each replication, from {across[0].name} to {across[-1].name}")
    keys, own = [], set(across)
    for place, column in enumerate(table.columns):
        if column in own:
            continue
        if column.is_numeric and (column.name in SUMMARY or place > table.columns.index(across[0])):
            request.notes.skip(column.name, "beside the replications' columns")
        else:
            keys.append(column)
    limits.require_shape(table.file, len(table) * len(across), len(keys) + 2)
    kept = replace(table, columns=keys).take(np.tile(np.arange(len(table)), len(across)))
    numbers = [float(re.findall(r"\d+", words(column.name))[0]) for column in across]
    replication = Column("replication", np.repeat(numbers, len(table)))
    return replace(kept, columns=[*kept.columns, replication, _joined(table, across)])


def _joined(table: Table, across: list[Column]) -> Column:
    if all(column.is_text for column in across):  # each row may be in a unit of its own
        return Column("value", pa.chunked_array([chunk for c in across for chunk in c.cells.chunks]))
    return Column("value", np.concatenate([table.numbers(column).values for column in across]))
