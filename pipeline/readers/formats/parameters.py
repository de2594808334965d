"""Roles that several simulators' tables share: columns of parameters, and a column of steps."""

from collections.abc import Sequence

import numpy as np

from ..columns.codes import count
from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import REPLICATION
from ..reader import ReadRequest
from ..runs.roles import AN_ID, Roles, seed_column


def settle_steps(table: Table, roles: Roles, step: Column, request: ReadRequest) -> None:
    """Applies the study's own choices, and then decides the role of the step column.

    It is the time, unless each run has one row: it is then the run's length.
    """
    assert roles.runs is not None
    roles.override(table, request.spec)
    if count(roles.runs) == len(table):
        roles.time = None
        if any(column not in roles.taken and column is not step for column in table.columns):
            roles.skipped[step] = "the run's length; name it under `measures` to report it"
    elif roles.time is not step:
        roles.skipped[step] = AN_ID
    else:
        ends = np.zeros(count(roles.runs))
        np.fmax.at(ends, roles.runs, table.numbers(step).values)
        if ends.min() < ends.max():
            request.notes.fact(
                "Replications", f"the runs end at steps from {ends.min():.12g} to {ends.max():.12g}"
            )


def assign_parameters(table: Table, roles: Roles, parameters: Sequence[Column]) -> None:
    """Gives the parameters' columns their roles.

    A seed or a replication number among them makes no new scenario.
    """
    varied = [column for column in parameters if len(column.labels.names) > 1]
    others = set(table.columns) - set(varied)
    roles.seed = seed_column(table, others) or seed_column(table, set())
    if not roles.replication:
        roles.replication = next((c for c in table.named(REPLICATION, others) if c.is_numeric), None)
    roles.settings = [column for column in parameters if column not in (roles.seed, roles.replication)]
