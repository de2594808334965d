"""The resource monitor of R's simmer, whose rows are changes of state and so must be weighted by time."""

from dataclasses import replace

import numpy as np

from ..columns.column import Column
from ..columns.table import Table
from ..reader import ReadRequest

_LEVELS = ("server", "queue", "system")
_LIMITS = ("capacity", "queue_size", "limit")


def is_resource_monitor(table: Table) -> bool:
    return all(table.find(name) for name in ("resource", "time", "server", "queue", "capacity", "queue_size"))


def as_levels(table: Table, request: ReadRequest) -> tuple[Table, ReadRequest]:
    """Gives each of several resources its own columns, named `resource column`, and marks them as levels."""
    resource = table.require("resource", "format")
    states = [column for name in _LEVELS if (column := table.find(name))]
    limits = [c for name in _LIMITS if (c := table.find(name)) and c not in request.wanted(table)]
    for column in limits:
        request.notes.skip(column.name, "a limit of the resource")
    others = [column for column in table.columns if column not in (*states, *limits)]
    codes, names = resource.labels
    if len(names) > 1 and resource not in map(table.find, request.spec.scenario or ()):
        others.remove(resource)
        states = [
            Column(f"{name} {column.name}", np.where(codes == code, table.numbers(column).values, np.nan))
            for code, name in enumerate(names)
            for column in states
        ]
    spec = request.spec
    levels = spec.levels or tuple(column.name for column in states)
    spec = replace(spec, levels=levels, time="time" if spec.time is None else spec.time)
    return replace(table, columns=[*others, *states]), replace(request, spec=spec)
