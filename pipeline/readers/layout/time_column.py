"""Finds the time column of a log, and tells a log from a table of replications."""

import numpy as np

from ...errors import StudyError
from ...recording.run import Floats
from ..columns.cells import Indices
from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import CALENDAR, CLOCK, ENTITY, words
from ..notes import option, quoted
from ..reader import ReadRequest
from ..runs.roles import Roles

_LONG_SERIES = 50


def clock_columns(table: Table, roles: Roles, request: ReadRequest) -> list[Column]:
    """The columns that could be the time, the likeliest first."""
    if request.spec.time is not None:
        return []
    besides = roles.taken | set(request.wanted(table))
    named = [
        c for names in (CLOCK, CALENDAR) for c in table.named(names, besides) if c.sample and c.is_numeric
    ]
    complete = [column for column in named if _is_complete(table, column)]
    # A warm-up in rows instead of time would be a different warm-up, so a gap in the only clock is reported.
    return complete or (named if request.needs.steady else [])


def _is_complete(table: Table, column: Column) -> bool:
    numbers = table.read(column)
    return len(numbers.faults) > 0 or bool(numbers.values.min() >= 0)  # a fault is reported once it is chosen


def share_rising(values: Floats, runs: Indices) -> float:
    """Of the steps from a row to the next of the same run, the share that do not go back."""
    if (runs[1:] != runs[:-1]).mean() > 0.3:
        order = np.argsort(runs[:200_000], kind="stable")
        values, runs = values[order], runs[order]
    within = runs[1:] == runs[:-1]
    return 1 - float((within & (values[1:] < values[:-1])).sum()) / max(int(within.sum()), 1)


def choose_time(table: Table, clocks: list[Column], runs: Indices, request: ReadRequest) -> Column | None:
    rising = [column for column in clocks if share_rising(table.read(column).values, runs) == 1]
    if rising or not clocks:
        return next(iter(rising), None)
    first = clocks[0]
    may_be_a_duration = words(first.name).startswith("time") or words(first.name) == "t"
    if request.needs.steady and may_be_a_duration and len(set(first.sample)) == len(first.sample):
        raise StudyError(
            f"{table.file}: the column {quoted(first.name)} does not rise down the rows, so it may be a "
            f"duration. Set {option('time', first.name)} if it is the clock, or data.time=false for row order."
        )
    return first


def is_one_run(
    table: Table, roles: Roles, clocks: list[Column], scenarios: Indices, request: ReadRequest
) -> bool:
    """Whether a scenario's rows are observations within one run, in a table with no replication column."""
    spec, needs = request.spec, request.needs
    if needs.single_run or spec.time:
        return True
    if spec.replication is False or len(table) < 3:
        return False
    rising = [
        c for c in clocks if len(set(c.sample)) > 2 and share_rising(table.read(c).values, scenarios) > 0.95
    ]
    signs = [column for column in rising if column.name in CLOCK]
    if signs and needs.steady:
        return True
    signs += table.named(ENTITY, roles.taken | set(request.wanted(table)))
    if signs:
        sign = f"the column {quoted(signs[0].name)} suggests"
    elif (rising or len(table) >= _LONG_SERIES) and (column := _correlated(table, roles, clocks, scenarios)):
        sign = f"each value of {quoted(column.name)} resembles the one before, which suggests"
    else:
        return False
    raise StudyError(
        f"{table.file}: {sign} that the rows are observations within a run, but no column numbers the "
        "replications. Name one in data.replication, set steady_state.method=batch_means for one long run, or "
        "set data.replication=false if each row is an independent replication."
    )


def _correlated(table: Table, roles: Roles, clocks: list[Column], scenarios: Indices) -> Column | None:
    """The first measure whose lag-1 autocorrelation within scenarios is too high for independent rows."""
    order = np.argsort(scenarios[:200_000], kind="stable")
    codes, taken = scenarios[order], roles.taken | set(clocks)
    for column in table.columns:
        if column in taken or not column.is_numeric:
            continue
        values = table.read(column).values[order]
        own, values = codes[np.isfinite(values)], values[np.isfinite(values)]
        if len(values) >= 30:
            centred = values - (np.bincount(own, values) / np.maximum(np.bincount(own), 1))[own]
            spread = (centred * centred).sum()
            varies = spread > 1e-20 * (values * values).sum()
            if varies and (centred[1:] * centred[:-1]).sum() / spread > max(0.3, 4.5 / np.sqrt(len(values))):
                return column
    return None
