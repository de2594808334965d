"""Takes the measures from the columns that have no other role."""

import numpy as np

from ...errors import StudyError
from ...recording.run import Floats
from ..columns.cells import Numbers
from ..columns.column import Column
from ..columns.numerals import TRUTH
from ..columns.table import Table
from ..notes import listed, quoted
from ..reader import ReadRequest
from .records import OutputColumns
from .roles import Roles


def outputs_of(table: Table, roles: Roles, request: ReadRequest, *, series: bool) -> OutputColumns:
    wanted, taken = request.wanted(table), roles.taken
    found: dict[Column, Numbers] = {}
    for column in table.columns:
        name = column.name or "a column without a name"
        if column in wanted:
            found[column] = _finite(table, column)
        elif column in roles.skipped and column not in (roles.replication, roles.time, *roles.scenario):
            request.notes.skip(name, roles.skipped[column])
        elif column not in taken:
            numbers = _numbers_or_why_not(table, column, roles, optional=bool(wanted))
            if isinstance(numbers, str):
                request.notes.skip(name, numbers)
            else:
                found[column] = numbers
    names = {column: wanted.get(column, column.name) for column in found}
    _require_distinct(table, [(names[column], numbers.values) for column, numbers in found.items()])
    outputs = OutputColumns(
        table.file,
        columns={names[column]: numbers.values for column, numbers in found.items()},
        units={names[c]: numbers.unit for c, numbers in found.items() if numbers.unit not in ("", TRUTH)},
        flags={
            names[c]
            for c, numbers in found.items()
            if not series or roles.last
            if _is_flag(c, numbers, roles)
        },
        series=series,
        times=_times(table, roles.time) if series and roles.time else None,
        levels={names[column] for column in roles.levels if column in names},
        last=roles.last and roles.time is not None and not request.needs.steady,
    )
    _note_values(outputs, roles, request)
    return outputs


def _numbers_or_why_not(table: Table, column: Column, roles: Roles, *, optional: bool) -> Numbers | str:
    """A column's numbers, or the reason to skip it.

    A cell that is no number raises StudyError, unless `optional` says that the study names other measures.
    """
    if not column.is_numeric:
        return "text"
    try:
        numbers = table.numbers(column)
        if np.isfinite(values := numbers.values).all():
            return numbers
        if np.isnan(values).all() and not roles.complete:
            return "no values"
        if np.isinf(values).any() and (not roles.plain or not np.isfinite(values).any()):
            return "infinite values"
        return _finite(table, column)
    except StudyError:
        if optional:
            return "some cells are not numbers"
        raise


def _finite(table: Table, column: Column) -> Numbers:
    numbers = table.numbers(column)
    if len(rows := np.flatnonzero(np.isinf(numbers.values))):
        raise table.error(
            rows[0],
            f"{quoted(column.text(rows[0]))} in the column {quoted(column.name)} is infinite, so there is no "
            "mean. Correct it, or name the other measures under `measures`.",
        )
    return numbers


def _require_distinct(table: Table, measures: list[tuple[str, Floats]]) -> None:
    if not measures:
        columns = listed(quoted(column.name) for column in table.columns)
        raise StudyError(
            f"{table.file}: none of the columns {columns} is a measure. If one is, name it under `measures`."
        )
    seen: dict[str, Floats] = {}
    for name, values in measures:
        first = seen.setdefault(name, values)
        if first is not values and not np.array_equal(first, values, equal_nan=True):
            raise StudyError(f"{table.file}: two columns are named {quoted(name)}. Give each its own name.")


def _is_flag(column: Column, numbers: Numbers, roles: Roles) -> bool:
    if numbers.unit == TRUTH:
        return True
    if not roles.plain or not np.isin(numbers.values[~np.isnan(numbers.values)], (0, 1)).all():
        return False
    if roles.complete and column.is_text:
        return bool(column.sample) and set(column.sample) <= {"0", "1"}
    return bool((numbers.values == 0).any() and (numbers.values == 1).any())


def _times(table: Table, column: Column) -> Floats:
    times = table.numbers(column).values
    if not (times.min() >= 0 and times.max() < np.inf):
        row = int(np.argmin((times >= 0) & (times < np.inf)))
        raise table.error(
            row,
            f"the time {quoted(column.text(row))} in the column {quoted(column.name)} is not a number from 0 "
            "up. Correct it, or choose another column with data.time.",
        )
    return times


def _note_values(outputs: OutputColumns, roles: Roles, request: ReadRequest) -> None:
    notes = request.notes
    if request.spec.levels and outputs.times is None:
        raise StudyError(
            f"{outputs.file}: data.levels needs several rows to a replication and a time column (data.time)."
        )
    if not outputs.series:
        if request.spec.time:
            raise StudyError(f"{outputs.file}: data.time has no effect, as each replication has one row.")
        return
    notes.fact("Time", f"the column {roles.time.name}" if roles.time else "the order of the rows, from 1")
    if outputs.last:
        notes.fact("Values", "a run's value at its last step, unless a measure names a statistic")
    elif len(outputs.levels) < len(outputs.columns):
        notes.fact("Values", "the mean of a replication's rows, unless a measure names another statistic")
    if outputs.levels:
        levels = listed(name for name in outputs.columns if name in outputs.levels)
        notes.fact("Values", f"{levels}: the mean over time, up to the horizon or else the last row")
