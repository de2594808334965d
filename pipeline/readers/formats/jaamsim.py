"""JaamSim's .dat file of run outputs."""

import re
from dataclasses import replace

import numpy as np

from ...errors import StudyError
from ..columns.cells import Mask
from ..columns.codes import constant_within, first_rows
from ..columns.column import Column
from ..columns.numerals import numeral
from ..columns.table import Table
from ..layout.scenario_columns import find_params, find_planned_columns, name_by_factors
from ..layout.totals import data_rows
from ..notes import listed, option
from ..reader import Reader, ReadRequest
from ..runs.grouping import groups_of
from ..runs.records import RunGroup
from ..runs.roles import AN_ID, Roles
from .parameters import assign_parameters

_EXPRESSION = re.compile(r"\[[^\]]+\]\.\w|^this\.\w")
_RUN_LABEL = re.compile(
    r"(?:\[Simulation\]|this)\.(RunIndex|RunNumber|ScenarioIndex|ScenarioNumber|ReplicationNumber)(\(\d+\))?",
    re.IGNORECASE,
)
_SUMMARY = "JaamSim's means and half-widths, not replications"


class JaamSimReader(Reader[Table]):
    """Reads a row for each replication. An output is followed by an unnamed column for its half-width."""

    title = "JaamSim"
    forms = (Table,)

    def recognises(self, table: Table) -> bool:
        names = [column.name for column in table.columns]
        half_widths = any(column.sample for column in table.columns if not column.name)
        return any(map(_EXPRESSION.search, names)) or (
            names[:2] == ["Scenario", "Replication"] and half_widths
        )

    def read(self, table: Table) -> list[RunGroup]:
        unnamed = [place for place, column in enumerate(table.columns) if not column.name and place]
        spaced = len(unnamed) > 1 or any(table.columns[place].sample for place in unnamed)
        first_output = table.columns[unnamed[0] - 1].name if spaced else None
        table = _replications(table, self.request)
        roles = Roles(label=table.find("Scenario"), replication=table.find("Replication"))
        _add_run_labels(table, roles, self.request)
        names = [column.name for column in table.columns]
        parameters = [
            c for c in table.columns[: names.index(first_output or names[0])] if c not in roles.taken
        ]
        if parameters:
            _add_parameters(table, roles, parameters)
        elif first_output is None and self.request.spec.scenario is None:
            _require_not_a_log(table, roles)
            free = [c for c in table.columns if c not in roles.taken and c not in self.request.wanted(table)]
            find = find_params if roles.scenario else find_planned_columns
            find(table, roles, np.arange(len(table)), free)
        roles.override(table, self.request.spec)
        roles.runs = np.arange(len(table))
        _require_one_row_each(table, roles)
        return groups_of(table, roles, self.request)


def _replications(table: Table, request: ReadRequest) -> Table:
    """The table without its summary rows and their half-width columns."""
    scenario, replication = table.find("Scenario"), table.find("Replication")
    if scenario and not replication:
        raise StudyError(
            f"{table.file}: this holds only each scenario's summary. Run JaamSim with PrintReplications TRUE."
        )
    half_widths = [~column.blank() for column in table.columns[1:] if not column.name]
    if replication:
        summaries = replication.blank()
    else:
        summaries = np.logical_or.reduce(half_widths) if np.any(half_widths) else _rows_of_means(table)
    columns = [column for column in table.columns if column.name]
    if summaries.all():
        raise StudyError(f"{table.file}: every row is a summary. Run JaamSim with PrintReplications TRUE.")
    if summaries.any():
        request.notes.skip("the summary rows", _SUMMARY)
        if not scenario:
            columns.insert(0, Column("Scenario", np.cumsum(summaries) - summaries + 1.0))
    table = replace(table, columns=columns).without(summaries)
    return data_rows(table, table.find("Replication"), None, request.notes, by_arithmetic=False)


def _rows_of_means(table: Table) -> Mask:
    """Finds summary rows that have no label or half-width: each is the mean of the rows since the last."""
    rows = np.zeros(len(table), dtype=bool)
    numeric = [column.labels for column in table.columns if column.is_numeric and column.sample]
    if not numeric or any(_RUN_LABEL.fullmatch(column.name) for column in table.columns):
        return rows
    # A mean is written without the unit that its replications carry.
    columns = [np.array([numeral(name).point or 0.0 for name in names])[codes] for codes, names in numeric]
    values = np.nan_to_num(np.column_stack(columns))
    total, start = np.zeros(len(numeric)), 0
    for row, own in enumerate(values):
        is_mean = row - start > 1 and (np.abs(own * (row - start) - total) <= 1e-12 * np.abs(total)).all()
        if is_mean and ((own != values[row - 1]) & (own % 1 > 0)).any():
            rows[row], total, start = True, np.zeros(len(numeric)), row + 1
        else:
            total = total + own
    return rows


def _add_run_labels(table: Table, roles: Roles, request: ReadRequest) -> None:
    """Gives roles to outputs such as `RunIndex`, by which runs were labelled in releases before 2021."""
    kinds = {c: match[1].casefold() for c in table.columns if (match := _RUN_LABEL.fullmatch(c.name))}
    roles.skipped = dict.fromkeys(kinds, AN_ID)
    if roles.replication:
        return
    varying = {column: kind for column, kind in kinds.items() if len(column.labels.names) > 1}
    indices = [column for column, kind in varying.items() if kind == "runindex"]
    numbers = [column for column, kind in varying.items() if kind == "replicationnumber"]
    if request.spec.replication:
        numbers = [table.require(request.spec.replication, "replication")]
    if not numbers and len(indices) > 1:
        raise StudyError(
            f"{table.file}: one of {listed(column.name for column in indices)} counts the replications. "
            f"Say which, as in {option('replication', indices[-1].name)}."
        )
    roles.replication = next(iter(numbers or indices), None)
    factors = [c for c, kind in varying.items() if kind.startswith("scenario") or c in indices]
    roles.factors = [] if roles.label else [column for column in factors if column is not roles.replication]


def _add_parameters(table: Table, roles: Roles, parameters: list[Column]) -> None:
    assign_parameters(table, roles, parameters)
    if not roles.label:
        return
    codes = roles.label.labels.codes
    steady = [column for column in roles.settings if constant_within(column, codes, first_rows(codes))]
    roles.skipped |= {
        c: "a parameter that differs between replications" for c in roles.settings if c not in steady
    }
    roles.settings = steady
    name_by_factors(table, roles, steady)
    roles.factors = []


def _require_not_a_log(table: Table, roles: Roles) -> None:
    """Refuses the file of a JaamSim logger, which has the same headings but a row for each event."""
    clock = table.columns[0]
    if "simtime" in clock.name.casefold() and not roles.replication and len(set(clock.sample)) > 1:
        raise StudyError(
            f"{table.file}: this is a log over time, not a table of runs. Set data.format=table and "
            f"{option('time', clock.name)}."
        )


def _require_one_row_each(table: Table, roles: Roles) -> None:
    if not roles.replication:
        return
    seen = set()
    for row in range(len(table)):
        key = tuple(column.text(row) for column in (*roles.scenario, roles.replication))
        if key in seen:
            raise table.error(
                row,
                f"replication {key[-1]} comes a second time. Name the columns that tell scenarios apart in "
                "data.scenario.",
            )
        seen.add(key)
