"""The wide layout: a column for each scenario, of one measure that is called `value`."""

from dataclasses import replace

import numpy as np

from ...errors import StudyError
from ...recording.run import Floats
from ..columns.table import Table
from ..columns.vocabulary import SUMMARY
from ..reader import ReadRequest
from ..runs.grouping import groups_of
from ..runs.records import RunGroup, RunRecord
from .long import long_roles


def read_wide(table: Table, request: ReadRequest) -> list[RunGroup]:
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
    """Drops a column with a heading such as `Average` if it is the mean or the sum of the scenarios' columns."""
    others = [values for name, values in columns.items() if name not in SUMMARY]
    total = np.sum(others, axis=0)
    kept = {}
    for name, values in columns.items():
        matches = (np.allclose(values, total / n, rtol=1e-3, equal_nan=True) for n in (1, len(others)))
        if name in SUMMARY and len(others) > 1 and any(matches):
            request.notes.skip(name, "a summary of other columns")
        else:
            kept[name] = values
    return kept
