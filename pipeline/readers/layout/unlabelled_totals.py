"""Finds totals that carry no label, by their being the sum or mean of the rows above."""

import math
import re

import numpy as np

from ...recording.run import Floats
from ..columns.cells import Indices, Mask
from ..columns.column import Column
from ..columns.table import Table

_MOST_SUMMARY_ROWS = 6
_NO_EVIDENCE = 0.9999  # a match, but one that any row would make
_COINCIDENCE = 1e-4  # a match less likely than this is no accident


def unlabelled_summaries(table: Table, replication: Column | None) -> Mask:
    """The rows that are totals or means, and those directly after them, such as a standard deviation."""
    columns = [column for column in table.columns if column is not replication and column.is_numeric]
    if replication and (blank := replication.blank()).any():
        return _among_unnumbered(table, columns, blank)
    rows = np.zeros(len(table), dtype=bool)
    for row in range(max(len(table) - _MOST_SUMMARY_ROWS, 2), len(table)):
        if not (replication and _continues(replication, row)) and (
            _chance(table, columns, row, slice(row)) < _COINCIDENCE
        ):
            rows[row:] = True
            break
    return rows


def _among_unnumbered(table: Table, columns: list[Column], blank: Mask) -> Mask:
    rows = np.zeros(len(table), dtype=bool)
    start = 0
    for row in np.flatnonzero(blank).tolist():
        if not (
            (row and rows[row - 1])
            or _chance(table, columns, row, slice(start, row)) < 1
            or _chance(table, columns, row, np.flatnonzero(~blank[:row])) < 1
        ):
            break  # reported as a row without a replication
        rows[row], start = True, row + 1
    return rows


def _continues(replication: Column, row: int) -> bool:
    """Whether this row's number starts a count, repeats the one before or follows it."""
    values = replication.numbers(".").values
    return bool(math.isnan(values[row]) or values[row] <= 1 or values[row] - values[row - 1] in (0, 1))


def _chance(table: Table, columns: list[Column], row: int, above: slice | Indices) -> float:
    """Roughly how likely it is that data would match the sums or means this well. 1 if they do not match."""
    chance = 1.0
    for column in columns:
        values = table.read(column).values
        if math.isnan(values[row]):
            continue
        earlier = values[above]
        own = _column_chance(earlier[~np.isnan(earlier)], values[row], _rounding(column.text(row)))
        if own is None:
            return 1.0
        chance *= own
    return chance


def _column_chance(above: Floats, value: float, rounding: float) -> float | None:
    if len(above) < 2:
        return None
    total, tolerance = float(above.sum()), rounding + 1e-12 * abs(value)
    is_sum = abs(value - total) <= tolerance
    if not is_sum and not abs(value - total / len(above)) <= tolerance:
        return None
    spread = float(above.std())
    near = min(2 * tolerance / spread, _NO_EVIDENCE) if spread else _NO_EVIDENCE
    if is_sum and abs(value) > 2 * np.abs(above).max():  # far outside the data, as a sum usually is
        return near * 0.01 ** min(int(np.count_nonzero(above)) - 2, 3)
    return near


def _rounding(text: str) -> float:
    """Half a unit in the last place shown."""
    shown = re.search(r"[.,]([0-9]{1,30})(?:[eE]([+-]?[0-9]{1,2}))?\D*$", text)
    return 0.5 * 10.0 ** (int(shown[2] or 0) - len(shown[1])) if shown else 0.5
