"""Gives roles to the columns of a plain table by their names."""

import numpy as np

from ...errors import StudyError
from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import CALENDAR, CLOCK, COUNTER, DESIGN, INDEX, REPLICATION, SCENARIO, SEED
from ..reader import ReadRequest
from ..runs.roles import AN_ID, Roles, seed_column

_LONG_COUNT = 8  # a first column that counts this far is an index, whatever its name
_EVIDENCE = 100_000  # rows that are enough to tell whole numbers from measurements


def replication_column(table: Table, request: ReadRequest) -> Column | None:
    spec = request.spec
    if spec.replication is not None:
        return table.require(spec.replication, "replication") if spec.replication else None
    given = [table.find(name) for name in (*(spec.scenario or ()), spec.time or "")]
    named = table.named(REPLICATION, [*given, *request.wanted(table)])
    return next((column for column in named if column.sample), None)


def roles_by_name(table: Table, request: ReadRequest) -> Roles:
    spec, wanted = request.spec, set(request.wanted(table))
    roles = Roles(plain=True, replication=replication_column(table, request))
    roles.complete = [column.name for column in table.columns[:2]] == ["scenario", "replication"]
    roles.override(table, spec)
    if spec.scenario is None:
        _add_scenario(table, roles, wanted)
    roles.seed = seed_column(table, wanted | set(roles.scenario))
    if not roles.replication and spec.replication is None and roles.seed and len(roles.seed.labels.names) > 1:
        roles.replication = roles.seed
    taken = roles.taken | wanted
    for place, column in enumerate(table.columns):
        if column in taken or not column.sample or not column.is_numeric:
            continue
        # halfwidth writes a measure with a decimal point, even one called `run`.
        ours = roles.complete and column.name and column.is_text and "." in column.sample[0]
        if not ours and _is_label(table, place):
            roles.skipped[column] = "a seed" if column.name in SEED else AN_ID
    return roles


def counts_rows(table: Table, column: Column) -> bool:
    """Whether the column often rises by exactly 1 from a row to the next."""
    return len(table) > 1 and bool((np.diff(table.read(column).values) == 1).mean() > 0.4)


def _add_scenario(table: Table, roles: Roles, wanted: set[Column]) -> None:
    if named := table.named(SCENARIO, roles.taken):
        roles.label, roles.factors = named[0], named[:1]
    else:
        roles.factors = [column for column in table.named(DESIGN, roles.taken | wanted) if column.sample]
        roles.label = roles.factors[0] if len(roles.factors) == 1 else None


def _is_label(table: Table, place: int) -> bool:
    """Whether a numeric column is an id, an index or a seed rather than a measure."""
    column = table.columns[place]
    name = column.name
    named = any(name in names for names in (INDEX, SEED, REPLICATION, SCENARIO)) or COUNTER.rank(name) == 0
    if place and not named and name not in COUNTER:
        return False
    values = table.read(column).values
    whole = not (values[:_EVIDENCE] % 1 > 0).any()
    if not name and not (whole and (not place or counts_rows(table, column))):
        raise StudyError(f"{table.file}: column {place + 1} holds numbers but has no name. Give it one.")
    if named or not whole:
        return whole
    if name in COUNTER:
        return counts_rows(table, column)
    may_be_index = len(table.columns) > 1 and name not in CLOCK and name not in CALENDAR
    return (
        may_be_index
        and len(table) >= _LONG_COUNT
        and values[0] in (0, 1)
        and bool((np.diff(values) == 1).all())
    )
