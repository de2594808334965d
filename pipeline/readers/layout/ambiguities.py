"""Refuses a plain table that can be read in two ways, and names the key that settles it."""

import re
from collections import Counter

import numpy as np

from ...errors import StudyError
from ...recording.run import Floats
from ..columns.cells import Indices
from ..columns.codes import constant_within, count, first_rows, occurrences
from ..columns.column import Column
from ..columns.numerals import level_of
from ..columns.table import Table
from ..columns.vocabulary import COUNTER, INDEX, ONE_DESIGN, REPLICATION, SCENARIO, SEED, loose_spelling
from ..notes import listed, option, quoted
from ..reader import ReadRequest
from ..runs.grouping import replication_labels, scenario_codes
from ..runs.roles import Roles

_LEAST_STEPS = 5


def require_clear_layout(table: Table, roles: Roles, request: ReadRequest) -> None:
    _require_scenarios_with_runs(table, roles, request)
    _require_one_series_of_runs(table, roles, request)
    if request.spec.layout or request.wanted(table):
        return
    names = [c.name for c in table.columns if c not in roles.taken and c.is_numeric and c.sample]
    if len(names) < 2 or roles.complete:
        return
    if not roles.scenario and all(name in ONE_DESIGN for name in names):
        raise StudyError(
            f"{table.file}: the columns {listed(names, 3)} may be scenarios or measures. Set data.layout=wide "
            "for a column per scenario, or data.layout=long for a column per measure."
        )


def _require_scenarios_with_runs(table: Table, roles: Roles, request: ReadRequest) -> None:
    """Refuses numbered scenarios of one row each, as some scripts call each run a scenario or an experiment."""
    if roles.replication or request.spec.scenario is not None:
        return
    numbered = [c for c in roles.scenario if c.is_numeric and len(c.labels.names) > 2]
    if numbered and count(scenario_codes(table, roles)) == len(table):
        raise StudyError(
            f"{table.file}: each scenario has one row, so {quoted(numbered[0].name)} may number the "
            f"replications. Set {option('replication', numbered[0].name)} or "
            f"{option('scenario', *(column.name for column in roles.scenario))}."
        )


def _require_one_series_of_runs(table: Table, roles: Roles, request: ReadRequest) -> None:
    """Refuses to take runs called base_1, base_2, new_1 ... for replications of one scenario."""
    if not roles.replication or roles.scenario or request.spec.scenario is not None:
        return
    parts = (re.fullmatch(r"(.*\D)([0-9]{1,6})", name) for name in roles.replication.labels.names)
    series = Counter(part[1] for part in parts if part)
    if len(series) > 1 and min(series.values()) > 1:
        raise StudyError(
            f"{table.file}: the column {quoted(roles.replication.name)} seems to name scenarios as well "
            f"({listed(map(quoted, series), 3)}). Give them a column of their own, or set data.scenario=[] if "
            "all are runs of one."
        )


def require_no_steps(table: Table, roles: Roles, free: list[Column]) -> None:
    """Refuses a column that rises in even steps where none numbers the replications: it is probably no measure."""
    scenarios = scenario_codes(table, roles)
    if len(table) < _LEAST_STEPS * count(scenarios):
        return
    numeric = [column for column in free if column.is_numeric and column.sample]
    stepping = [column for column in numeric if _in_even_steps(table.read(column).values, scenarios)]
    if len(stepping) == 1 < len(numeric) and (roles.scenario or stepping[0] is numeric[0]):
        name, known = stepping[0].name, [column.name for column in roles.scenario]
        raise StudyError(
            f"{table.file}: {quoted(name)} goes in even steps, so it may be no measure. Set "
            f"{option('replication', name)}, {option('scenario', *known, name)} or {option('time', name)}; "
            f"if it is a measure, {option('scenario', *known)}."
        )


def _in_even_steps(values: Floats, scenarios: Indices) -> bool:
    places = occurrences(scenarios[:1000])
    step = values[np.argmax(places == 1)] - values[0]
    return bool(step > 0 and np.allclose(values[:1000], values[0] + step * places, rtol=0, atol=step * 1e-6))


def require_no_other_run_column(table: Table, roles: Roles, runs: Indices, request: ReadRequest) -> None:
    """Refuses a second column of run numbers, such as `run` beside `iteration`, that changes within one run."""
    if not roles.replication or (request.spec.replication and request.spec.scenario is not None):
        return
    firsts = first_rows(runs)
    for column in table.columns:
        if column in (roles.replication, roles.time, *roles.scenario) or (
            request.spec.replication and column.name not in SCENARIO
        ):
            continue
        numbers_runs = column.name in REPLICATION or column.name in SCENARIO or column.name in SEED
        is_label = numbers_runs and column.sample and column in roles.taken
        if is_label and not constant_within(column, runs, firsts):
            raise StudyError(
                f"{table.file}: {quoted(column.name)} changes within one {quoted(roles.replication.name)}. "
                "Say which columns are which with data.replication, data.scenario and data.time."
            )


def require_single_rows(table: Table, roles: Roles, runs: Indices, request: ReadRequest) -> None:
    """Refuses several rows to a replication that are not a log, but rows pasted twice or experiments stacked up."""
    if not roles.replication or request.spec.time is not None:
        return
    mostly_single = len(runs) < 100 * count(runs) and (np.bincount(runs) == 1).mean() >= 0.5
    if roles.time and not mostly_single:
        first = np.flatnonzero(runs == 0)
        if not (restart := _restart(table.read(roles.time).values[first])):
            return
        row, problem = first[restart], "starts again here"
    else:
        has_ids = any(
            column.name in COUNTER or (column.name and column.name in INDEX) for column in table.columns
        )
        comes_round = np.count_nonzero(np.diff(runs)) >= count(runs) and not has_ids
        if not comes_round and not mostly_single:
            return
        row, problem = np.argmax(occurrences(runs) > 0), "comes a second time here"
    settle = option("time", roles.time.name) if roles.time else "data.time=false"
    raise table.error(
        int(row),
        f"replication {quoted(roles.replication.text(int(row)))} {problem}. Delete what is repeated, name the "
        f"columns that tell scenarios apart in data.scenario, or set {settle} if these rows are one run's.",
    )


def _restart(times: Floats) -> int | None:
    """The row at which a clock that otherwise rises falls back to near its start, if there is one."""
    back = np.flatnonzero(times[1:] < times[:-1])
    if not 0 < len(back) < len(times) / 4 or not np.isfinite(times).all():
        return None
    early = max(times[1], times[0] + (times.max() - times[0]) / 4)
    return int(back[0]) + 1 if times[back + 1].max() <= early < times[back].min() else None


def require_distinct_names(table: Table, roles: Roles) -> None:
    """Refuses a scenario `Today` beside `today` as a typing slip, unless they share a replication number."""
    if not roles.label:
        return
    codes, names = roles.label.labels
    seen: dict[object, int] = {}
    for code, name in enumerate(names):
        other = seen.setdefault(level_of(loose_spelling(name)), code)
        if other == code:
            continue
        if roles.replication:
            numbers = replication_labels(table, roles.replication).codes
            if np.isin(numbers[codes == code], numbers[codes == other]).any():
                continue
        raise table.error(
            int(np.argmax(codes == code)),
            f"the scenario {quoted(name)} is nearly {quoted(names[other])}. Spell them alike, or set "
            f"{option('scenario', roles.label.name)} if they are two.",
        )
