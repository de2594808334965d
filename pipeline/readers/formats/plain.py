"""A table from a script or a spreadsheet, in the long, wide or name/value layout."""

from dataclasses import replace

import numpy as np

from ...errors import StudyError
from ...recording.run import Floats
from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import DESIGN, SCENARIO, SUMMARY
from ..files.header import without_empty_columns
from ..layout.ambiguities import require_clear_layout
from ..layout.long import long_roles
from ..layout.name_value import name_value_columns, pivoted
from ..layout.named_roles import replication_column
from ..layout.replication_columns import replication_columns, unstacked
from ..layout.simmer import as_levels, is_resource_monitor
from ..layout.spreadsheet import with_labels_filled_down, without_side_statistics
from ..layout.totals import data_rows
from ..runs.grouping import groups_of
from ..runs.records import RunGroup, RunRecord
from ..runs.roles import ReadRequest


def read_plain(table: Table, request: ReadRequest) -> list[RunGroup]:
    table = without_empty_columns(without_side_statistics(table, request.notes))
    across = bool(replication_columns(table, request))
    table = _with_named_labels((_rows_of_cells if across else _rows_of_data)(table, request))
    if request.spec.layout == "wide":
        return _read_wide(table, request)
    if is_resource_monitor(table):
        table, request = as_levels(table, request)
    elif pair := name_value_columns(table, request):
        table = pivoted(table, *pair, request)
        measures = [column.name for column in table.columns[-len(pair[0].labels.names) :]]
        request = _with_measures(request, measures)
    elif across:
        request = _with_measures(request, ["value"])
    roles = long_roles(table, request)
    require_clear_layout(table, roles, request)
    return groups_of(table, roles, request)


def _rows_of_cells(table: Table, request: ReadRequest) -> Table:
    first = table.columns[0]  # may name measures, such as `Total cost`
    names_measures = not first.is_numeric and first.name not in SCENARIO and first.name not in DESIGN
    table = data_rows(table, None, first if names_measures else None, request.notes)
    return unstacked(table, request)


def _rows_of_data(table: Table, request: ReadRequest) -> Table:
    pair = name_value_columns(table, request)
    table = data_rows(table, replication_column(table, request), pair[0] if pair else None, request.notes)
    return with_labels_filled_down(table, replication_column(table, request), request.notes)


def _with_named_labels(table: Table) -> Table:
    """Text that repeats in an unnamed first column is no index: it groups the rows."""
    first, *others = table.columns
    if first.name or first.is_numeric or table.named(SCENARIO) or len(first.labels.names) > len(table) / 2:
        return table
    return replace(table, columns=[Column("scenario", first.cells), *others])


def _with_measures(request: ReadRequest, names: list[str]) -> ReadRequest:
    """Marks columns as measures, under the study's spelling where it has one."""
    spelled = {name.casefold() for name in request.needs.outputs}
    outputs = (*request.needs.outputs, *(name for name in names if name.casefold() not in spelled))
    return replace(request, needs=replace(request.needs, outputs=outputs))


def _read_wide(table: Table, request: ReadRequest) -> list[RunGroup]:
    spec = request.spec
    if spec.scenario or spec.measure or spec.value:
        raise StudyError("data.scenario, data.measure and data.value have no effect with data.layout=wide.")
    levels = tuple(c.name for c in table.columns if c.name) if spec.levels == ("value",) else spec.levels
    request = ReadRequest(
        replace(spec, scenario=(), levels=levels), replace(request.needs, outputs=()), request.notes
    )
    request.notes.fact("Layout", "wide, with a column for each scenario")
    (whole,) = groups_of(table, long_roles(table, request), request)
    together = whole.records[0].outputs
    groups = []
    for name, values in _without_summary_columns(together.columns, request).items():
        outputs = replace(
            together,
            columns={"value": values},
            units={"value": together.units[name]} if name in together.units else {},
            flags={"value"} if name in together.flags else set(),
            levels={"value"} if name in together.levels else set(),
        )
        records = [
            RunRecord(outputs, record.rows, place if record.number is None else record.number, record.seed)
            for place, record in enumerate(whole.records, 1)
        ]
        while len(records) > 1 and np.isnan(values[records[-1].rows]).all():  # a shorter column
            records.pop()
        groups.append(RunGroup(table.file, name, {}, {}, records))
    return groups


def _without_summary_columns(columns: dict[str, Floats], request: ReadRequest) -> dict[str, Floats]:
    """A column headed `Average` beside the scenarios is not another one, if it is their average or sum."""
    others = [values for name, values in columns.items() if name not in SUMMARY]
    total = np.sum(others, axis=0)
    kept = {}
    for name, values in columns.items():
        if (
            name in SUMMARY
            and len(others) > 1
            and any(
                np.allclose(values, total / parts, rtol=1e-3, equal_nan=True) for parts in (1, len(others))
            )
        ):
            request.notes.skip(name, "a summary of other columns")
        else:
            kept[name] = values
    return kept
