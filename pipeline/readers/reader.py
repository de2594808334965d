"""The base class of the readers, one for each file format, and what they are given."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

from .columns.column import Column
from .columns.table import Table
from .dataset import DataSpec, Needs
from .files.decoding import TextFile
from .files.sheet import Sheet
from .notes import ReadingNotes
from .runs.records import RunGroup

Source = TypeVar("Source", bound=TextFile | Sheet | Table)

LAYOUT_KEYS = ("layout", "measure", "value")
ROW_KEYS = ("replication", "time", "levels")


@dataclass(frozen=True)
class ReadRequest:
    """What every reader is given beside its file: the `data` keys, the study's needs, and the notes to add to."""

    spec: DataSpec
    needs: Needs
    notes: ReadingNotes

    def wanted(self, table: Table) -> dict[Column, str]:
        """The columns that the study names as measures, each with the study's spelling."""
        exact = {column.name: column for column in reversed(table.columns)}
        loose = {table.find(name): name for name in self.needs.outputs if name not in exact}
        found = {column: name for column, name in loose.items() if column}
        return found | {exact[name]: name for name in self.needs.outputs if name in exact}


class Reader(ABC, Generic[Source]):
    """Reads one file format. One instance is given all of a study's files of that format.

    A file is offered in up to three forms, in this order: a `TextFile` (lines), a `Sheet` (rows of cells) and a
    `Table` (named columns). A workbook starts as a `Sheet`, and Parquet as a `Table`. The first reader that
    recognises a form reads the file; if `data.format` names one, it is given the first of its `forms` at once.
    """

    title: str  # the format's name in reports and messages
    forms: tuple[type[Source], ...]
    keys_without_effect: tuple[str, ...] = LAYOUT_KEYS  # of `data`: a study that sets one is refused

    def __init__(self, request: ReadRequest) -> None:
        self.request = request

    @abstractmethod
    def recognises(self, source: Source) -> bool:
        """Whether the content is of this format. This is asked of every file, so it must be quick."""

    @abstractmethod
    def read(self, source: Source) -> list[RunGroup]:
        """The file's runs, a group for each scenario.

        Most readers state the `Roles` of a table's columns, apply the study's own choices with
        `Roles.override`, and return `groups_of(table, roles, self.request)`; both are in `readers/runs/`. A reader
        of lines first builds a `Table` of `Column`s, from `readers/columns/`.
        """

    def finish(self) -> list[RunGroup]:
        """The groups that can be made only after the last file, where one experiment spans several."""
        return []
