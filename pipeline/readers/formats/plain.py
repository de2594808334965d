"""A table from a script or a spreadsheet, in the long, wide or name/value layout."""

from dataclasses import replace

from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import DESIGN, SCENARIO
from ..files.header import without_empty_columns
from ..layout.ambiguities import require_clear_layout
from ..layout.long import long_roles
from ..layout.name_value import name_value_columns, pivoted
from ..layout.named_roles import replication_column
from ..layout.replication_columns import replication_columns, unstacked
from ..layout.simmer import as_levels, is_resource_monitor
from ..layout.spreadsheet import with_labels_filled_down, without_side_statistics
from ..layout.totals import data_rows
from ..layout.wide import read_wide
from ..reader import Reader, ReadRequest
from ..runs.grouping import groups_of
from ..runs.records import RunGroup


class PlainTableReader(Reader[Table]):
    """Reads any table that no other reader recognises, working out its layout from its content."""

    title = "table"
    forms = (Table,)
    keys_without_effect = ()

    def recognises(self, table: Table) -> bool:
        return False  # or it would take the files of the readers listed after it

    def read(self, table: Table) -> list[RunGroup]:
        request = self.request
        table = without_empty_columns(without_side_statistics(table, request.notes))
        across = bool(replication_columns(table, request))
        table = _rows_of_cells(table, request) if across else _rows_of_data(table, request)
        table = _with_named_labels(table)
        if request.spec.layout == "wide":
            return read_wide(table, request)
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
    """Names an unnamed first column `scenario` if it holds text that repeats, and so is not an index."""
    first, *others = table.columns
    if first.name or first.is_numeric or table.named(SCENARIO) or len(first.labels.names) > len(table) / 2:
        return table
    return replace(table, columns=[Column("scenario", first.cells), *others])


def _with_measures(request: ReadRequest, names: list[str]) -> ReadRequest:
    """Marks columns as measures, under the study's spelling where it has one."""
    spelled = {name.casefold() for name in request.needs.outputs}
    outputs = (*request.needs.outputs, *(name for name in names if name.casefold() not in spelled))
    return replace(request, needs=replace(request.needs, outputs=outputs))
