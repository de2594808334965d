"""The long layout: works out the roles in a table with a row for each replication, customer or time step."""

import re

import numpy as np

from ..columns.cells import Indices
from ..columns.codes import count
from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import CLOCK, COUNTER, ENTITY, INDEX, ONE_ENTITY, REMARK
from ..reader import ReadRequest
from ..runs.grouping import run_codes, scenario_codes
from ..runs.roles import AN_ID, Roles
from .ambiguities import (
    require_distinct_names,
    require_no_other_run_column,
    require_no_steps,
    require_single_rows,
)
from .named_roles import counts_rows, roles_by_name
from .repeated_replications import add_crossed_factors
from .scenario_columns import find_params, find_planned_columns
from .time_column import choose_time, clock_columns, is_one_run, share_rising

_MOMENT = re.compile(r"\d:\d\d:\d\d|^\d{4}-\d\d-\d\d")  # a date or a time of day
_EVENT_TIMES = 3  # the rank from which a clock's name is that of an event, and never of a duration


def long_roles(table: Table, request: ReadRequest) -> Roles:
    roles = roles_by_name(table, request)
    guess_scenario = request.spec.scenario is None
    clocks = clock_columns(table, roles, request)
    free = [column for column in _factor_candidates(table, roles, request) if column not in clocks]
    if guess_scenario and roles.replication:
        add_crossed_factors(table, roles, free, clocks)
    elif guess_scenario and not request.needs.single_run:
        if request.spec.replication is None and not request.spec.time:
            require_no_steps(table, roles, free)
        find_planned_columns(table, roles, np.arange(len(table)), free)
    scenarios = scenario_codes(table, roles)
    if not roles.replication:
        one_run = is_one_run(table, roles, clocks, scenarios, request)
        roles.runs = np.zeros(len(table), dtype=np.int32) if one_run else None
        request.notes.fact("Replications", "one run, of all a scenario's rows" if one_run else "one to a row")
    runs = run_codes(table, roles, scenarios)
    if count(runs) < len(table):
        _settle_log(table, roles, clocks, runs, request)
    else:
        _settle_single_rows(table, roles, clocks, scenarios)
    if guess_scenario:
        if roles.replication:
            find_planned_columns(table, roles, runs, _factor_candidates(table, roles, request))
        require_distinct_names(table, roles)
        find_params(table, roles, runs, _factor_candidates(table, roles, request))
    return roles


def _factor_candidates(table: Table, roles: Roles, request: ReadRequest) -> list[Column]:
    """The columns that could still be factors."""
    taken = roles.taken | set(request.wanted(table)) | set(roles.levels)
    return [
        column
        for column in table.columns
        if column not in taken
        and not any(column.name in names for names in (REMARK, INDEX, ENTITY))
        and column.text(0) not in ONE_ENTITY
        and not _MOMENT.search(column.text(0))
    ]


def _settle_log(
    table: Table, roles: Roles, clocks: list[Column], runs: Indices, request: ReadRequest
) -> None:
    roles.time = roles.time or choose_time(table, clocks, runs, request)
    for column in _factor_candidates(table, roles, request):
        if (CLOCK.rank(column.name) or 0) >= _EVENT_TIMES:
            roles.skipped[column] = "a clock time"
    require_no_other_run_column(table, roles, runs, request)
    require_single_rows(table, roles, runs, request)


def _settle_single_rows(table: Table, roles: Roles, clocks: list[Column], scenarios: Indices) -> None:
    """Corrects roles where a replication has one row: `order` is then a quantity, and `day` may be an index."""
    if roles.replication:
        for column in table.named(COUNTER, table.named(INDEX)):
            if column in roles.skipped and not counts_rows(table, column):
                del roles.skipped[column]
        return
    for column in clocks:
        values = table.read(column).values
        if len(table) > 2 and (values % 1 == 0).all() and share_rising(values, scenarios) == 1:
            roles.skipped[column] = AN_ID
