"""Sorts a simulator's parameters into factors and labels of replications."""

from collections.abc import Sequence

from ..column import Column
from ..roles import Roles, seed_column
from ..table import Table
from ..vocabulary import REPLICATION


def assign_parameters(table: Table, roles: Roles, parameters: Sequence[Column]) -> None:
    """A seed or a replication's number is varied like a parameter, but makes no new scenario."""
    varied = [column for column in parameters if len(column.labels.names) > 1]
    others = set(table.columns) - set(varied)
    roles.seed = seed_column(table, others) or seed_column(table, set())
    if not roles.replication:
        roles.replication = next((c for c in table.named(REPLICATION, others) if c.is_numeric), None)
    roles.settings = [column for column in parameters if column not in (roles.seed, roles.replication)]
