"""Finds the columns that describe a scenario rather than measure it."""

import numpy as np

from ...errors import StudyError
from ..columns.cells import Indices
from ..columns.codes import combine, constant_within, count, first_rows
from ..columns.column import Column
from ..columns.table import Table
from ..notes import listed, option, quoted
from ..runs.grouping import replication_labels, scenario_codes
from ..runs.roles import AN_ID, Roles
from .factor_patterns import few_valued, looks_planned


def find_planned_columns(table: Table, roles: Roles, runs: Indices, free: list[Column]) -> None:
    """Looks for factors by the pattern of their levels, where no replication number comes twice.

    One regular column of text names the scenarios. Any other such column is ambiguous, and stops the reading.
    """
    if roles.scenario and roles.replication:
        return
    firsts = first_rows(runs)
    scenarios = scenario_codes(table, roles)
    columns = [
        column
        for column in few_valued(free)
        if constant_within(column, runs, firsts)
        and not constant_within(column, scenarios, first_rows(scenarios))
    ]
    if roles.replication and columns:
        numbers = replication_labels(table, roles.replication)
        if all(isinstance(name, int) for name in numbers.names):
            firsts = np.array(sorted(firsts.tolist(), key=lambda row: numbers.names[numbers.codes[row]]))
    texts = [c for c in columns if not c.is_numeric and _is_grouping(c.labels.codes[firsts], roles)]
    numeric = [c for c in columns if c.is_numeric and _is_numeric_factor(table, c, firsts)]
    if len(texts) == 1 and not roles.scenario and _is_regular(texts[0].labels.codes[firsts]):
        roles.label, roles.factors = texts[0], texts
        named = texts[0].labels.codes
        texts, numeric = [], [c for c in numeric if not constant_within(c, named, first_rows(named))]
    ambiguous = [column for column in columns if column in texts or column in numeric]
    if ambiguous and any(
        column.is_numeric and column not in ambiguous for column in table.columns if column not in roles.taken
    ):
        known = [column.name for column in roles.scenario]
        raise StudyError(
            f"{table.file}: {listed(quoted(column.name) for column in ambiguous)} may tell scenarios apart. "
            f"If so, set {option('scenario', *known, *(column.name for column in ambiguous))}; "
            f"if not, {option('scenario', *known)}."
        )


def _is_grouping(codes: Indices, roles: Roles) -> bool:
    if roles.replication or roles.scenario:
        return looks_planned(codes, least=2)
    return count(codes) <= len(codes) / 2


def _is_regular(codes: Indices) -> bool:
    sizes = np.bincount(codes)
    return looks_planned(codes, least=2) or sizes.min() == sizes.max()


def _is_numeric_factor(table: Table, column: Column, firsts: Indices) -> bool:
    return looks_planned(column.labels.codes[firsts], least=10 if _is_binary(table, column) else 3)


def _is_binary(table: Table, column: Column) -> bool:
    return set(table.levels(column).names) <= {0, 1}


def find_params(table: Table, roles: Roles, runs: Indices, free: list[Column]) -> None:
    """Takes for params the columns that differ between scenarios and never within one.

    They also name scenarios that have only a number.
    """
    scenarios = scenario_codes(table, roles)
    firsts = first_rows(scenarios)
    if len(firsts) < 2 or count(runs) < 2 * len(firsts):
        return
    found = [
        column
        for column in few_valued(free)
        if not (roles.complete and column.is_numeric) and constant_within(column, scenarios, firsts)
    ]
    if roles.label and not roles.label.is_numeric:  # an event that always or never happens is a finding
        found = [column for column in found if not _is_binary(table, column)]
    measures = [
        c for c in table.columns if c not in roles.taken and c not in found and c.is_numeric and c.sample
    ]
    if not measures:
        return
    if roles.label:
        name_by_factors(table, roles, found)
        roles.factors += [column for column in found if column not in roles.factors]
    else:
        roles.factors = [column for column in table.columns if column in roles.factors or column in found]


def name_by_factors(table: Table, roles: Roles, factors: list[Column]) -> None:
    """Names scenarios by their factors rather than by a bare number, if both tell the same scenarios apart."""
    label = roles.label
    if not label or not factors or not all(isinstance(name, int) for name in table.levels(label).names):
        return
    if count(combine([column.labels.codes for column in factors], len(table))) == len(label.labels.names):
        roles.skipped[label] = AN_ID
        roles.label, roles.factors = None, list(factors)
