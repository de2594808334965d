"""A table from a script or a spreadsheet, in the long, wide or name/value layout."""

from dataclasses import replace

import numpy as np

from ...errors import StudyError
from ...recording.run import Floats
from ..column import Column
from ..files.header import without_empty_columns
from ..grouping import groups_of
from ..records import Group, Record
from ..roles import Request
from ..table import Table
from ..vocabulary import DESIGN, SCENARIO, SUMMARY
from .across import replication_columns, unstacked
from .doubts import require_clear_layout
from .labels import replication_column
from .long import long_roles
from .pivot import name_value_columns, pivoted
from .simmer import as_levels, is_resource_monitor
from .spreadsheet import with_labels_filled_down, without_side_statistics
from .totals import data_rows


def read_plain(table: Table, request: Request) -> list[Group]:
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
        request = _wanting(request, measures)
    elif across:
        request = _wanting(request, ["value"])
    roles = long_roles(table, request)
    require_clear_layout(table, roles, request)
    return groups_of(table, roles, request)


def _rows_of_cells(table: Table, request: Request) -> Table:
    first = table.columns[0]  # may name measures, such as `Total cost`
    names_measures = not first.is_numeric and first.name not in SCENARIO and first.name not in DESIGN
    table = data_rows(table, None, first if names_measures else None, request.notes)
    return unstacked(table, request)


def _rows_of_data(table: Table, request: Request) -> Table:
    pair = name_value_columns(table, request)
    table = data_rows(table, replication_column(table, request), pair[0] if pair else None, request.notes)
    return with_labels_filled_down(table, replication_column(table, request), request.notes)


def _with_named_labels(table: Table) -> Table:
    """Text that repeats in an unnamed first column is no index: it groups the rows."""
    first, *others = table.columns
    if first.name or first.is_numeric or table.named(SCENARIO) or len(first.labels.names) > len(table) / 2:
        return table
    return replace(table, columns=[Column("scenario", first.cells), *others])


def _wanting(request: Request, names: list[str]) -> Request:
    """Marks columns as measures, under the study's spelling where it has one."""
    spelled = {name.casefold() for name in request.needs.outputs}
    outputs = (*request.needs.outputs, *(name for name in names if name.casefold() not in spelled))
    return replace(request, needs=replace(request.needs, outputs=outputs))


def _read_wide(table: Table, request: Request) -> list[Group]:
    spec = request.spec
    if spec.scenario or spec.measure or spec.value:
        raise StudyError("data.scenario, data.measure and data.value have no effect with data.layout=wide.")
    levels = tuple(c.name for c in table.columns if c.name) if spec.levels == ("value",) else spec.levels
    request = Request(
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
            Record(outputs, record.rows, place if record.number is None else record.number, record.seed)
            for place, record in enumerate(whole.records, 1)
        ]
        while len(records) > 1 and np.isnan(values[records[-1].rows]).all():  # a shorter column
            records.pop()
        groups.append(Group(table.file, name, {}, {}, records))
    return groups


def _without_summary_columns(columns: dict[str, Floats], request: Request) -> dict[str, Floats]:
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
