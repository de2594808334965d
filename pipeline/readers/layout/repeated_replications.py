"""Finds the factors of a table in which a replication's number comes more than once."""

import numpy as np

from ...errors import StudyError
from ..columns.cells import Indices, Mask
from ..columns.codes import combine, count, first_rows
from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import COUNTER
from ..notes import option, quoted
from ..runs.grouping import replication_labels, scenario_codes
from ..runs.roles import Roles
from .factor_patterns import crossed_factors, few_valued, looks_planned
from .time_column import share_rising

_FEW_LEVELS = 6  # more than this within one replication may as well be customers or time steps


def add_crossed_factors(table: Table, roles: Roles, free: list[Column], clocks: list[Column]) -> None:
    assert roles.replication
    if not (candidates := few_valued(free)):
        return
    scenarios, numbers = scenario_codes(table, roles), replication_labels(table, roles.replication).codes
    runs = combine([scenarios, numbers], len(table))
    if count(runs) == len(table):
        return
    ids = [column for column in roles.skipped if column.name in COUNTER]
    order = roles.time or next(iter([*clocks, *ids]), None)
    found = None
    if not roles.time and not (order and _orders_a_log(table, order, runs)):
        found = crossed_factors(table, candidates, scenarios, numbers)
    if found:
        _require_unambiguous(table, found, runs)
    else:
        found = _factors_of_logs(table, candidates, scenarios, numbers, order)
    if found:
        roles.factors += found
        roles.label = found[0] if roles.factors == found[:1] and not found[0].is_numeric else None


def _orders_a_log(table: Table, column: Column, runs: Indices) -> bool:
    """Whether the column rises through a long run, or takes the same values in every run as time steps do."""
    values = table.read(column).values
    if len(table) > _FEW_LEVELS * count(runs) and runs[0] == runs[1] and share_rising(values, runs) > 0.9:
        return True
    first, last = (np.unique(values[runs == run]) for run in (0, count(runs) - 1))
    return len(first) > 1 and count(runs) > 1 and bool(np.isin(first, last).mean() > 0.5)


def _factors_of_logs(
    table: Table, candidates: list[Column], scenarios: Indices, numbers: Indices, order: Column | None
) -> list[Column] | None:
    """The factors of a log: columns whose levels repeat the same times, or each fill a block of rows."""
    runs = combine([scenarios, numbers], len(table))
    starts = restarts = np.diff(runs, prepend=-1) != 0
    if order:
        values = table.read(order).values
        if len(np.unique(values[runs == 0])) <= 0.7 * (runs == 0).sum():
            moments = combine([numbers, order.labels.codes], len(table))
            if found := crossed_factors(table, candidates, scenarios, moments):
                return found
        restarts = starts | (np.diff(values, prepend=0) < 0)
    changes = {column: np.diff(column.labels.codes, prepend=-1) != 0 for column in candidates}
    steady = [
        column
        for column, own in changes.items()
        if own.mean() <= 1 / 2
        and (restarts[own].mean() > 0.7 or (not order and _comes_in_blocks(column, starts | own, runs)))
    ]
    starts = np.logical_or.reduce([starts, *(changes[column] for column in steady)])
    if not steady or starts.sum() == count(runs):
        return None
    return crossed_factors(table, steady, scenarios, numbers, np.flatnonzero(starts))


def _comes_in_blocks(column: Column, starts: Mask, runs: Indices) -> bool:
    """Whether each of several runs has one block of rows at each level."""
    least_runs = 3 if column.is_numeric else 2
    return count(runs) >= least_runs and bool(starts.sum() == count(runs) * len(column.labels.names))


def _require_unambiguous(table: Table, factors: list[Column], runs: Indices) -> None:
    settle = option("scenario", *(column.name for column in factors))
    for column in (column for column in factors if column.is_numeric):
        values = table.read(column).values
        levels = values[first_rows(column.labels.codes)]
        steps = np.diff(levels)
        if (
            len(levels) > _FEW_LEVELS
            and runs[0] == runs[1]
            and values[1] > values[0]
            and np.allclose(steps, steps[0])
        ):
            raise StudyError(
                f"{table.file}: the column {quoted(column.name)} may be a factor or the time. "
                f"Set {settle} or {option('time', column.name)}."
            )
        if len(table) < 16 and set(levels) == {0, 1} and not looks_planned(column.labels.codes, least=1):
            raise StudyError(
                f"{table.file}: the column {quoted(column.name)} may be a factor or a measure. "
                f"Set {settle}, or name it under `measures`."
            )
