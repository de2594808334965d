"""The role of each column of a table: scenario, replication, seed, time, or else measure."""

from dataclasses import dataclass, field

from ..columns.cells import Indices
from ..columns.column import Column
from ..columns.table import Table
from ..columns.vocabulary import SEED
from ..dataset import DataSpec

AN_ID = "an id or index"


@dataclass
class Roles:
    """Which columns are not measures, and what each of them is."""

    label: Column | None = None  # its text names the scenario
    factors: list[Column] = field(default_factory=list)
    settings: list[Column] = field(default_factory=list)  # factors, if they turn out to vary
    replication: Column | None = None
    runs: Indices | None = None  # tells the runs of a scenario apart, where the replication does not
    seed: Column | None = None
    time: Column | None = None
    order: Column | None = None  # numbers the runs of the whole file, whose rows may be in any order
    last: bool = False  # a measure is its value at the last step, unless the study asks for a mean
    levels: list[Column] = field(default_factory=list)  # measures that are averaged over time
    skipped: dict[Column, str] = field(default_factory=dict)  # each with the reason
    plain: bool = False  # a table of unknown origin: 0 and 1 are true/false, and infinity is a mistake
    complete: bool = False  # as in our replications.csv, even a constant or empty column is a measure

    @property
    def scenario(self) -> list[Column]:
        return list(dict.fromkeys([*filter(None, [self.label]), *self.factors, *self.settings]))

    @property
    def taken(self) -> set[Column]:
        return {*self.scenario, *filter(None, [self.replication, self.seed, self.time]), *self.skipped}

    def override(self, table: Table, spec: DataSpec) -> None:
        """Replaces the reader's choices with those that the study's `data` keys make."""
        if spec.replication is not None:
            self.replication = table.require(spec.replication, "replication") if spec.replication else None
        if spec.time is not None:
            self.time = table.require(spec.time, "time") if spec.time else None
        if spec.scenario is not None:
            chosen = list(dict.fromkeys(table.require(name, "scenario") for name in spec.scenario))
            self.skipped.update({c: "left out of data.scenario" for c in self.scenario if c not in chosen})
            self.label = chosen[0] if len(chosen) == 1 else None
            self.factors, self.settings = chosen, []
        if spec.levels:
            self.levels = [table.require(name, "levels") for name in spec.levels]
        if self.replication in self.scenario:
            self.label = None if self.label is self.replication else self.label
            self.factors = [column for column in self.factors if column is not self.replication]
            self.settings = [column for column in self.settings if column is not self.replication]


def seed_column(table: Table, besides: set[Column]) -> Column | None:
    """The column of seeds: of those with such a name and whole numbers, the one with the most values."""
    seeds = [c for c in table.named(SEED, besides) if c.sample and c.is_numeric and _whole(table, c)]
    return max(seeds, key=lambda column: len(column.labels.names), default=None)


def _whole(table: Table, column: Column) -> bool:
    numbers = table.read(column)
    return not numbers.unit and not (numbers.values % 1 > 0).any()
