"""Splits a table into scenarios and runs, once the roles of its columns are known."""

import re
from typing import Any

import numpy as np

from .. import limits
from ..columns.cells import Indices, Labels, relabel
from ..columns.codes import combine, constant_within, count, first_rows
from ..columns.column import Column
from ..columns.numerals import is_missing, level_of
from ..columns.table import Table
from ..columns.vocabulary import SCENARIO
from ..notes import listed, quoted
from ..reader import ReadRequest
from .measures import outputs_of
from .records import RunGroup, RunRecord
from .roles import Roles


def groups_of(table: Table, roles: Roles, request: ReadRequest) -> list[RunGroup]:
    """The table's runs, a group for each scenario."""
    scenarios = scenario_codes(table, roles)
    limits.require_within(table.file, count(scenarios), limits.MOST_SCENARIOS, "scenarios")
    runs = run_codes(table, roles, scenarios)
    limits.require_within(table.file, count(runs), limits.MOST_RUNS, "replications")
    firsts = first_rows(runs)
    outputs = outputs_of(table, roles, request, series=len(firsts) < len(table))
    numbers = _at(replication_labels(table, roles.replication), firsts) if roles.replication else None
    has_one_seed = roles.seed and constant_within(roles.seed, runs, firsts)
    seeds = _at(table.levels(roles.seed), firsts) if roles.seed and has_one_seed else None
    groups = _empty_groups(table, roles, first_rows(scenarios))
    rows = _rows_of_runs(runs, firsts) if outputs.series else firsts.tolist()
    owners = scenarios[firsts].tolist()
    order = list(range(len(firsts)))
    if roles.order:
        order = np.argsort(table.read(roles.order).values[firsts], kind="stable").tolist()
    for run in order:
        record = RunRecord(
            outputs, rows[run], numbers[run] if numbers else None, seeds[run] if seeds else None
        )
        groups[owners[run]].records.append(record)
    _note_roles(table, roles, request)
    return [groups[owner] for owner in dict.fromkeys(owners[run] for run in order)]


def scenario_codes(table: Table, roles: Roles) -> Indices:
    keys = [(c.labels if c is roles.label else table.levels(c)).codes for c in roles.scenario]
    return keys[0] if len(keys) == 1 else combine(keys, len(table))


def run_codes(table: Table, roles: Roles, scenarios: Indices) -> Indices:
    if roles.runs is not None:
        return combine([scenarios, roles.runs], len(table))
    if roles.replication:
        return combine([scenarios, replication_labels(table, roles.replication).codes], len(table))
    return np.arange(len(table))


def replication_labels(table: Table, column: Column) -> Labels:
    """The replications' labels: whole numbers where the file has them, also in `Rep 3`, and otherwise text."""
    labels = table.levels(column)
    counted = sum(isinstance(name, int) for name in labels.names)
    for code, name in enumerate(labels.names):
        odd = isinstance(name, str) and (is_missing(name) or counted * 2 >= len(labels.names))
        if name is None or isinstance(name, float) or odd:
            row = int(np.argmax(labels.codes == code))
            raise table.error(
                row,
                f"{quoted(column.text(row))} in the column {quoted(column.name)} is not a replication's number. "
                "Correct or delete the row, or choose another column with data.replication.",
            )
    parts = [re.fullmatch(r"(\D*)([0-9]{1,15})", str(name)) for name in labels.names]
    if not counted and all(parts) and len({part[1] for part in parts if part}) == 1:
        return relabel(labels, [int(part[2]) for part in parts if part])
    return labels


def _at(labels: Labels, rows: Indices) -> list[Any]:
    return [labels.names[code] for code in labels.codes[rows].tolist()]


def _empty_groups(table: Table, roles: Roles, firsts: Indices) -> list[RunGroup]:
    factors = [c for c in roles.factors if not (c is roles.label and c.name in SCENARIO)]
    levels = {column: _at(table.levels(column), firsts) for column in (*factors, *roles.settings)}
    groups = []
    for place, row in enumerate(firsts):
        label = roles.label.text(row) if roles.label else None
        if roles.label and not label:
            raise table.error(
                row,
                f"the column {quoted(roles.label.name)} names no scenario in this row. Fill it in, or choose "
                "another column with data.scenario.",
            )
        if label and roles.label in factors and level_of(label) == label:  # perhaps with a decimal comma
            label = str(levels[roles.label][place])
        params, settings = (
            {column.name: levels[column][place] for column in columns if levels[column][place] is not None}
            for columns in (factors, roles.settings)
        )
        groups.append(RunGroup(table.file, label, params, settings, []))
    return groups


def _rows_of_runs(runs: Indices, firsts: Indices) -> list[Any]:
    if (runs[1:] >= runs[:-1]).all():
        return [*map(slice, firsts.tolist(), [*firsts[1:].tolist(), len(runs)])]
    narrow = runs.astype(np.uint16) if len(firsts) < 2**16 else runs  # sorted by radix, in linear time
    return np.split(np.argsort(narrow, kind="stable"), np.cumsum(np.bincount(runs))[:-1])


def _note_roles(table: Table, roles: Roles, request: ReadRequest) -> None:
    varying = [c for c in roles.scenario if c not in roles.settings or len(c.labels.names) > 1]
    if varying:
        names = listed(column.name for column in varying)
        request.notes.fact("Scenarios", f"the column{'s' * (len(varying) > 1)} {names}")
    if roles.replication:
        request.notes.fact("Replications", f"the column {roles.replication.name}")
    if roles.seed and roles.seed is not roles.replication and roles.seed not in request.wanted(table):
        request.notes.skip(roles.seed.name, "a seed")
