"""NetLogo's BehaviorSpace, in its table and spreadsheet forms."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...errors import StudyError
from ..columns.cells import clean
from ..columns.codes import combine, first_rows, occurrences
from ..columns.column import Column
from ..columns.table import Table
from ..files.header import without_empty_columns
from ..files.sheet import Sheet, SheetRow
from ..layout.totals import data_rows
from ..notes import quoted
from ..reader import Reader, ReadRequest
from ..runs.grouping import groups_of, replication_labels
from ..runs.records import RunGroup
from ..runs.roles import AN_ID, Roles
from .parameters import assign_parameters, settle_steps

RUN, STEP = "[run number]", "[step]"
_LENGTHS = ("[steps]", "[total steps]")
_ALL_STEPS = "[all run data]"
_SECTIONS = (_ALL_STEPS, "[initial & final values]", "[final value]", "[final values]")


class NetLogoReader(Reader[Sheet | Table]):
    """Reads an export as NetLogo wrote it (a `Sheet`), or its table after another program has saved it."""

    title = "NetLogo BehaviorSpace"
    forms = (Sheet, Table)

    def recognises(self, source: Sheet | Table) -> bool:
        if isinstance(source, Table):
            return any(column.name.casefold() == RUN for column in source.columns)
        starts = [row.cells[0].casefold() for row in source.head[:12]]
        return RUN in starts or any(start.startswith("behaviorspace results") for start in starts)

    def read(self, source: Sheet | Table) -> list[RunGroup]:
        if isinstance(source, Table):
            return _read_steps(without_empty_columns(source), self.request)
        return _read_steps(_table_of_steps(source, self.request), self.request)


def _table_of_steps(sheet: Sheet, request: ReadRequest) -> Table:
    header = next((row for row in sheet.head if row.cells[0].casefold() == RUN), None)
    if header is None:
        raise StudyError(
            f"{sheet.file}: no row starts with {RUN}. BehaviorSpace's stats and lists outputs have no value for "
            "each run, so export the table instead; if this is the table, it is cut off."
        )
    if STEP not in map(str.casefold, header.cells):
        return _unfolded_spreadsheet(sheet, header.line)
    table = without_empty_columns(sheet.table(header.cells, header.line))
    return data_rows(table, table.columns[0], None, request.notes, by_arithmetic=False)


def _read_steps(table: Table, request: ReadRequest) -> list[RunGroup]:
    """Reads a table whose columns are the run number, the parameters, the step and the measures, in that order."""
    place = table.columns.index(table.require(STEP, "format"))
    run, step = table.require(RUN, "format"), table.columns[place]
    parameters = [column for column in table.columns[:place] if column is not run]
    runs = replication_labels(table, run).codes
    _require_one_experiment(table, run, parameters, step)
    ids = [run, *filter(None, [table.find("behaviorspace-run-number")])]
    roles = Roles(runs=runs, time=step, last=True, order=run, skipped=dict.fromkeys(ids, AN_ID))
    assign_parameters(table, roles, parameters)
    settle_steps(table, roles, step, request)
    if not roles.replication:
        request.notes.fact("Replications", "the runs with equal parameters, in order of run number")
    return groups_of(table, roles, request)


def _require_one_experiment(table: Table, run: Column, parameters: list[Column], step: Column) -> None:
    runs = run.labels.codes
    firsts = first_rows(runs)
    moments = combine([runs, step.labels.codes], len(table))
    rows = np.zeros(len(table), dtype=bool)
    for column in parameters:
        rows |= column.labels.codes != column.labels.codes[firsts][runs]
    problem = "has other parameters here than above"
    if len(first_rows(moments)) < len(table) - len(firsts):  # a last step may be written twice
        rows, problem = occurrences(moments) > 0, "comes twice"
    if rows.any():
        row = int(np.argmax(rows))
        raise table.error(
            row,
            f"run {run.text(row)} {problem}. Keep each experiment in a file of its own, and name them all.",
        )


def _unfolded_spreadsheet(sheet: Sheet, start: int) -> Table:
    """Converts the spreadsheet form, in which runs stand side by side, to the table form."""
    rows = (row for row in sheet.rows() if row.line >= start)
    numbers = next(rows)
    labelled: dict[str, SheetRow] = {}
    for row in rows:
        labelled[label := clean(row.cells[0])] = row
        if label.casefold() in _SECTIONS:
            break
    by_label = {label.casefold(): row for label, row in labelled.items()}
    lengths = next((by_label[label] for label in _LENGTHS if label in by_label), None)
    section = next((label for label in _SECTIONS if label in by_label), None)
    data = list(rows)
    if lengths is None or (section and not data) or (not section and "[reporter]" in by_label):
        raise StudyError(f"{sheet.file}: this BehaviorSpace spreadsheet is cut off before its data.")
    parameters = dict(itertools.takewhile(lambda item: not item[0].startswith("["), labelled.items()))
    blocks = _blocks(sheet, numbers, by_label[section] if section else None, data)
    names = [clean(cell) for cell in by_label[section].cells[blocks[0]]] if section else []
    has_step = bool(names) and names[0].casefold() in (STEP, "step")

    def unfolded() -> Iterator[SheetRow]:
        for block in blocks:
            run, length, *settings = (
                _cell(row, block.start) for row in (numbers, lengths, *parameters.values())
            )
            own = [SheetRow(row.line, row.cells[block]) for row in data] or [SheetRow(lengths.line, [])]
            if section == _ALL_STEPS:
                own = [row for row in own if any(row.cells)]
                _require_all_steps(
                    sheet, own, run, None if has_step else length, by_label.get("[final]"), block
                )
            for step, row in enumerate(own if section == _ALL_STEPS else own[-1:]):
                when = [] if has_step else [str(step) if section == _ALL_STEPS else length]
                yield SheetRow(row.line, [run, *settings, *when, *row.cells])

    return replace(sheet, ragged=True).table_of([RUN, *parameters, STEP, *names[has_step:]], unfolded())


def _blocks(sheet: Sheet, numbers: SheetRow, names: SheetRow | None, data: list[SheetRow]) -> list[slice]:
    """The columns of each run."""
    labels = [*map(clean, numbers.cells)]
    starts = [at for at in range(1, len(labels)) if labels[at] and labels[at] != labels[at - 1]]
    end = max(at for at, label in enumerate(labels) if label) + 1
    blocks = [*map(slice, starts, [*starts[1:], end])]
    if not blocks:
        raise StudyError(f"{sheet.file}:{numbers.line}: the experiment has no finished runs.")
    if names and any(names.cells[block] != names.cells[blocks[0]] for block in blocks):
        raise StudyError(
            f"{sheet.file}:{names.line}: the runs do not all have the same reporters in this row."
        )
    if not sheet.ragged and (short := next((row for row in data if len(row.cells) < end), None)):
        raise StudyError(f"{sheet.file}:{short.line}: this row lacks some runs. The file seems cut off.")
    return blocks


def _require_all_steps(
    sheet: Sheet, rows: list[SheetRow], run: str, length: str | None, final: SheetRow | None, block: slice
) -> None:
    """Refuses a run whose data stop early, or an early step would be taken for its last."""
    whole = bool(rows) and (length is None or not length.isdecimal() or str(len(rows) - 1) == length)
    if whole and length is None and final:
        whole = _cell(rows[-1], 0) == _cell(final, block.start)
    if not whole:
        raise StudyError(
            f"{sheet.file}: the data of run {quoted(run)} stop before its end. Is the file cut off?"
        )


def _cell(row: SheetRow, place: int) -> str:
    return clean(row.cells[place]) if place < len(row.cells) else ""
