"""Stops where a plain table can be read in two ways, and names the option that settles it."""

import unicodedata

import numpy as np

from ...errors import StudyError
from ...recording.run import Floats
from ..cells import Rows
from ..grouping import replication_labels
from ..notes import listed, option, quoted
from ..numerals import level_of
from ..roles import Request, Roles
from ..table import Table, constant_within, count, first_rows, occurrences
from ..vocabulary import COUNTER, INDEX, ONE_DESIGN, ONE_REPLICATION, REPLICATION, SCENARIO, SEED


def require_clear_layout(table: Table, roles: Roles, request: Request) -> None:
    _require_scenarios_with_runs(table, roles, request)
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


def _require_scenarios_with_runs(table: Table, roles: Roles, request: Request) -> None:
    """Some scripts call each run a scenario."""
    label = roles.label
    if not label or roles.replication or request.spec.scenario or not label.is_numeric:
        return
    if len(label.labels.names) == len(table) > 2:
        raise StudyError(
            f"{table.file}: each {quoted(label.name)} has one row, so it may number the replications. "
            f"Set {option('replication', label.name)} or {option('scenario', label.name)}."
        )


def require_replications_in_rows(table: Table, request: Request) -> None:
    names = [column.name for column in table.named(ONE_REPLICATION)]
    if len(names) > 1 and not request.spec.layout:
        raise StudyError(
            f"{table.file}: the columns {listed(names, 3)} seem to be replications, which must go down the "
            "rows. Transpose the table, or set data.layout=long if they are measures."
        )


def require_no_other_run_column(table: Table, roles: Roles, runs: Rows, request: Request) -> None:
    """A second column such as `run` beside `iteration` must not change within what is taken for one run."""
    if not roles.replication or (request.spec.replication and request.spec.scenario is not None):
        return
    firsts = first_rows(runs)
    for column in table.columns:
        if column in (roles.replication, roles.time) or (
            request.spec.replication and column.name not in SCENARIO
        ):
            continue
        numbers_runs = column.name in REPLICATION or column.name in SCENARIO or column.name in SEED
        if (
            numbers_runs
            and column.sample
            and column in roles.taken
            and not constant_within(column, runs, firsts)
        ):
            raise StudyError(
                f"{table.file}: {quoted(column.name)} changes within one {quoted(roles.replication.name)}. "
                "Say which columns are which with data.replication, data.scenario and data.time."
            )


def require_single_rows(table: Table, roles: Roles, runs: Rows, request: Request) -> None:
    """Several rows to a replication must be a log, not rows pasted twice or experiments stacked up."""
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
    """Where a clock that otherwise rises falls back to near its start."""
    back = np.flatnonzero(times[1:] < times[:-1])
    if not 0 < len(back) < len(times) / 4:
        return None
    early = max(times[1], times[0] + (times.max() - times[0]) / 4)
    return int(back[0]) + 1 if times[back + 1].max() <= early < times[back].min() else None


def require_distinct_names(table: Table, roles: Roles) -> None:
    """`Today` among rows of `today` is a slip, unless both have the same replication."""
    if not roles.label:
        return
    codes, names = roles.label.labels
    seen: dict[object, int] = {}
    for code, name in enumerate(names):
        other = seen.setdefault(level_of(unicodedata.normalize("NFKC", name).casefold().rstrip(".")), code)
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
