"""Works out the roles in a table with a row to a replication, a customer or a time step."""

import numpy as np

from ...errors import StudyError
from ..column import Column, Rows
from ..grouping import replication_labels, run_codes, scenario_codes
from ..notes import option, quoted
from ..roles import Request, Roles, seed_column
from ..table import Table, combine, count, first_rows
from ..vocabulary import CLOCK, COUNTER, DESIGN, INDEX, REMARK, REPLICATION, SCENARIO, SEED
from .clock import choose_time, clock_columns, is_one_run, share_rising
from .doubts import require_distinct_names, require_no_other_run_column, require_single_rows
from .factors import crossed_factors, few_valued
from .params import find_params, find_planned_columns


def replication_column(table: Table, request: Request) -> Column | None:
    spec = request.spec
    if spec.replication is not None:
        return table.require(spec.replication, "replication") if spec.replication else None
    given = [table.find(name) for name in (*(spec.scenario or ()), spec.time or "")]
    named = table.named(REPLICATION, [*given, *request.wanted(table)])
    return next((column for column in named if column.sample), None)


def long_roles(table: Table, request: Request) -> Roles:
    roles = _roles_by_name(table, request)
    clocks = (
        clock_columns(table, roles.taken | set(request.wanted(table))) if request.spec.time is None else []
    )
    if roles.replication and request.spec.scenario is None:
        _add_crossed_factors(table, roles, clocks, request)
    if not roles.replication and request.spec.scenario is None and not request.needs.single_run:
        find_planned_columns(table, roles, np.arange(len(table)), _free(table, roles, request, clocks))
    scenarios = scenario_codes(table, roles)
    if not roles.replication:
        one_run = is_one_run(table, roles, clocks, scenarios, request)
        roles.runs = np.zeros(len(table), dtype=np.int32) if one_run else None
        request.notes.fact("Replications", "one run, of all a scenario's rows" if one_run else "one to a row")
    runs = run_codes(table, roles, scenarios)
    if count(runs) < len(table):
        roles.time = roles.time or choose_time(table, clocks, runs, request)
        free = _free(table, roles, request, [])
        roles.skipped.update({c: "a clock time" for c in free if (CLOCK.rank(c.name) or 0) > 2})
        require_no_other_run_column(table, roles, runs, request)
        require_single_rows(table, roles, runs, request)
    elif not roles.replication:
        roles.skipped.update({c: "it numbers the rows" for c in clocks if _counts_up(table, c, scenarios)})
    if request.spec.scenario is None:
        if roles.replication:
            find_planned_columns(table, roles, runs, _free(table, roles, request, []))
        require_distinct_names(table, roles)
        find_params(table, roles, runs, _free(table, roles, request, []))
    return roles


def _roles_by_name(table: Table, request: Request) -> Roles:
    spec, wanted = request.spec, set(request.wanted(table))
    roles = Roles(plain=True, replication=replication_column(table, request))
    roles.complete = [column.name for column in table.columns[:2]] == ["scenario", "replication"]
    roles.override(table, spec)
    if spec.scenario is None:
        named = table.named(SCENARIO, roles.taken) or table.named(DESIGN, roles.taken | wanted)
        named = [c for c in named if c.sample or c.name in SCENARIO]
        roles.label = next(iter(named), None)
        roles.factors = named[:1]
        if len(named) > 1 and named[0].name not in SCENARIO:
            roles.label, roles.factors = None, named
    roles.seed = seed_column(table, wanted | set(roles.scenario))
    if not roles.replication and spec.replication is None and roles.seed and len(roles.seed.labels.names) > 1:
        roles.replication = roles.seed
    for place, column in enumerate(table.columns):
        if (
            column not in roles.taken
            and column not in wanted
            and (why := _why_not_a_measure(table, place, roles))
        ):
            roles.skipped[column] = why
    return roles


def _why_not_a_measure(table: Table, place: int, roles: Roles) -> str | None:
    column = table.columns[place]
    if not column.is_numeric or not column.sample:
        return None
    values = table.read(column).values
    if not column.name and (values % 1 > 0).any():
        raise StudyError(f"{table.file}: column {place + 1} holds numbers but has no name. Give it one.")
    labels = any(column.name in names for names in (INDEX, SEED, REPLICATION, SCENARIO))
    if not labels and column.name not in COUNTER and (place or roles.replication or len(table.columns) == 1):
        return None
    if (values != np.floor(values))[np.isfinite(values)].any():
        return None
    if labels:
        return "a seed" if column.name in SEED else "an id or index"
    if column.name in COUNTER:
        counts = (
            (np.diff(values) == 1).mean() > 0.4 or COUNTER.rank(column.name) == 0
            if len(values) > 1
            else False
        )
    else:
        is_time = bool(clock_columns(table, set(table.columns) - {column}))
        counts = not is_time and len(values) >= 5 and values[0] in (0, 1) and (np.diff(values) == 1).all()
    return "an id or index" if counts else None


def _free(table: Table, roles: Roles, request: Request, clocks: list[Column]) -> list[Column]:
    taken = roles.taken | set(request.wanted(table)) | set(clocks) | set(roles.levels)
    return [column for column in table.columns if column not in taken and column.name not in REMARK]


def _counts_up(table: Table, column: Column, scenarios: Rows) -> bool:
    values = table.read(column).values
    return bool((values % 1 == 0).all()) and len(table) > 2 and share_rising(values, scenarios) == 1


def _add_crossed_factors(table: Table, roles: Roles, clocks: list[Column], request: Request) -> None:
    """Where a replication's number comes more than once, other columns may say in which scenario."""
    assert roles.replication
    scenarios, numbers = scenario_codes(table, roles), replication_labels(table, roles.replication).codes
    runs = combine([scenarios, numbers], len(table))
    candidates = few_valued(_free(table, roles, request, clocks)) if count(runs) < len(table) else []
    if not candidates:
        return
    ids = [column for column in roles.skipped if column.name in COUNTER]
    order = roles.time or next(iter([*clocks, *ids]), None)
    found = None
    if not roles.time and not (order and order.name not in CLOCK and _steps_evenly(table, order, runs)):
        found = (
            crossed_factors(table, candidates, scenarios, numbers)
            if count(numbers) > 1 or not order
            else None
        )
    if found and not (order and _steps_evenly(table, order, runs)):
        _require_not_a_clock(table, found, runs)
    else:
        found = _factors_of_logs(table, candidates, scenarios, numbers, order)
    if found:
        roles.factors += found
        roles.label = found[0] if roles.factors == found[:1] and not found[0].is_numeric else None


def _steps_evenly(table: Table, column: Column, runs: Rows) -> bool:
    """Whether every run passes through much the same few values, as it does through time steps."""
    values = table.read(column).values
    first, last = (np.unique(values[runs == run]) for run in (0, count(runs) - 1))
    return len(first) > 1 and count(runs) > 1 and np.isin(first, last).mean() > 0.5


def _factors_of_logs(
    table: Table, candidates: list[Column], scenarios: Rows, numbers: Rows, order: Column | None
) -> list[Column] | None:
    runs = combine([scenarios, numbers], len(table))
    starts = np.diff(runs, prepend=-1) != 0
    if order:
        values = table.read(order).values
        if (
            len(np.unique(values[runs == 0])) <= 0.7 * (runs == 0).sum()
        ):  # a run passes each time more than once
            moments = combine([numbers, order.labels.codes], len(table))
            if found := crossed_factors(table, candidates, scenarios, moments):
                return found
        if share_rising(values, runs) > 0.7:
            starts[1:] |= values[1:] < values[:-1]
    elif starts.sum() == count(runs):
        for column in candidates:  # text that holds for long stretches of each run
            changes = np.diff(column.labels.codes, prepend=-1) != 0
            if not column.is_numeric and (starts | changes).sum() == count(runs) * len(column.labels.names):
                starts |= changes
    if starts.sum() == count(runs) or starts.mean() > 0.5:
        return None
    steady = [c for c in candidates if not (np.diff(c.labels.codes) != 0)[~starts[1:]].any()]
    return crossed_factors(table, steady, scenarios, numbers, np.flatnonzero(starts))


def _require_not_a_clock(table: Table, factors: list[Column], runs: Rows) -> None:
    """A column that steps evenly through many values within each replication may be time by another name."""
    for column in factors:
        if column.is_numeric and len(column.labels.names) > 6 and runs[0] == runs[1]:
            values = table.read(column).values
            steps = np.diff(values[first_rows(column.labels.codes)])
            if values[1] > values[0] and np.allclose(steps, steps[0]):
                raise StudyError(
                    f"{table.file}: the column {quoted(column.name)} may be a factor or the time. Set "
                    f"{option('scenario', *(c.name for c in factors))} or {option('time', column.name)}."
                )
