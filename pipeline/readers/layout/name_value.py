"""Turns name/value rows into a column for each measure."""

from dataclasses import replace

import numpy as np

from ...errors import StudyError
from .. import limits
from ..columns.cells import Indices, Labels
from ..columns.codes import combine, constant_within, count, first_rows, occurrences
from ..columns.column import Column
from ..columns.numerals import TRUTH
from ..columns.table import Table
from ..columns.vocabulary import MEASURE, VALUE, loose_spelling, names_a_role
from ..notes import quoted
from ..reader import ReadRequest


def name_value_columns(table: Table, request: ReadRequest) -> tuple[Column, Column] | None:
    spec = request.spec
    given = [table.find(name) for name in (*(spec.scenario or ()), spec.replication or "")]
    names = [table.require(spec.measure, "measure")] if spec.measure else []
    values = [table.require(spec.value, "value")] if spec.value else table.named(VALUE)
    may_find_names = not names and values and spec.layout != "wide"
    if may_find_names and (spec.value or values[0] not in request.wanted(table)):
        names = [
            column
            for column in table.named(MEASURE, given)
            if not column.is_numeric and len(set(column.sample)) <= len(column.sample) / 2
        ]
    if names and values:
        return names[0], values[0]
    if spec.measure or spec.value:
        raise StudyError(f"{table.file}: name/value rows need both data.measure and data.value.")
    return None


def pivoted(table: Table, names: Column, values: Column, request: ReadRequest) -> Table:
    if (blank := names.blank()).any():
        raise table.error(
            int(np.argmax(blank)), f"the column {quoted(names.name)} names no measure in this row."
        )
    _require_one_spelling(table, names)
    request.notes.fact("Layout", f"name/value rows, in the columns {names.name} and {values.name}")
    others = [column for column in table.columns if column not in (names, values)]
    keys = [column for column in others if _is_key(table, column, names.labels, request)]
    units = next((column for column in others if column.name.casefold() in ("unit", "units")), None)
    for column in others:
        if column not in keys and column is not units:
            request.notes.skip(column.name or "a column without a name", "beside the name/value columns")
    key = combine([column.labels.codes for column in keys], len(table))
    rows = combine([key, occurrences(combine([key, names.labels.codes], len(table)))], len(table))
    limits.require_shape(table.file, count(rows), len(names.labels.names))
    measures = []
    for code, name in enumerate(names.labels.names):
        own = np.flatnonzero(names.labels.codes == code)
        measures.append(_measure(table, name, values, units, own, rows))
    kept = replace(table, columns=keys).take(first_rows(rows))
    return replace(kept, columns=[*kept.columns, *measures])


def _require_one_spelling(table: Table, names: Column) -> None:
    """Refuses a rare `Wait` among rows of `wait`, which would take a value from it.

    Two real measures come about equally often.
    """
    codes, labels = names.labels
    sizes = np.bincount(codes)
    seen: dict[str, int] = {}
    for code in np.argsort(-sizes, kind="stable").tolist():
        usual = seen.setdefault(loose_spelling(labels[code]), code)
        if sizes[code] < sizes[usual]:
            raise table.error(
                int(np.argmax(codes == code)),
                f"the measure {quoted(labels[code])} is nearly {quoted(labels[usual])}. Spell them alike, or "
                "rename one.",
            )


def _is_key(table: Table, column: Column, names: Labels, request: ReadRequest) -> bool:
    """Whether a column says which run a row belongs to.

    Such a column's values are shared by several measures, unlike those of an index, a unit or a second statistic.
    """
    spec = request.spec
    given = [table.find(name) for name in (*(spec.scenario or ()), spec.replication or "", spec.time or "")]
    if column in given or names_a_role(column.name):
        return True
    if len(names.names) == 1:
        return not column.is_numeric or len(column.labels.names) <= len(table) / 2
    if constant_within(column, names.codes, first_rows(names.codes)):
        return False
    return count(combine([column.labels.codes, names.codes], len(table))) >= 1.5 * len(column.labels.names)


def _measure(
    table: Table, name: str, values: Column, units: Column | None, own: Indices, rows: Indices
) -> Column:
    part = replace(table, columns=[values.take(own)], lines=table.lines[own], decimal=table.mark(values))
    numbers = part.numbers(part.columns[0])
    if len(infinite := np.flatnonzero(np.isinf(numbers.values))):
        raise part.error(infinite[0], f"{quoted(name)} is infinite here, so it has no mean.")
    unit = numbers.unit
    if units and unit != TRUTH:
        unit, *more = units.take(own).labels.names
        if more:
            raise part.error(0, f"{quoted(name)} is given in both {unit} and {more[0]}. Save it in one unit.")
    spread = np.full(count(rows), np.nan)
    spread[rows[own]] = numbers.values
    return Column(name, spread, unit)
