"""An OMNeT++ experiment: the runs of all its files, grouped by configuration and iteration variables."""

import math
import re
from typing import Any

import numpy as np

from ...errors import StudyError, suggest
from ...naming import scenario_name
from .. import limits
from ..columns.numerals import level_of
from ..columns.table import Table
from ..columns.vocabulary import SEED
from ..files.decoding import TextFile
from ..files.delimited import delimited_sheet
from ..files.sheet import Sheet
from ..notes import listed, quoted
from ..reader import LAYOUT_KEYS, ROW_KEYS, Reader, ReadRequest
from ..runs.records import OutputColumns, RunGroup, RunRecord
from .omnetpp_files import (
    OmnetRun,
    is_records_export,
    is_scalar_file,
    parse_records_export,
    parse_scalar_file,
)

_ASSIGNMENT = re.compile(r'\$(\w+)=((?:"(?:[^"\\]|\\.)*+"|(?!, ?\$\w+=).)*+)')


class OmnetReader(Reader[TextFile | Sheet | Table]):
    """Collects the runs of every scalar file and CSV-R export, and groups them after the last."""

    title = "OMNeT++"
    forms = (TextFile, Sheet, Table)  # a Table only to say why Parquet will not do
    keys_without_effect = (*LAYOUT_KEYS, *ROW_KEYS)

    def __init__(self, request: ReadRequest) -> None:
        super().__init__(request)
        self._runs: list[OmnetRun] = []
        self._files: list[str] = []

    def recognises(self, source: TextFile | Sheet | Table) -> bool:
        if isinstance(source, TextFile):
            return is_scalar_file(source.head)
        return isinstance(source, Sheet) and is_records_export(source.head)

    def read(self, source: TextFile | Sheet | Table) -> list[RunGroup]:
        if isinstance(source, Table):
            raise StudyError(
                f"{source.file}: OMNeT++ results are read from .sca files and CSV-R, not from Parquet."
            )
        notes = self.request.notes
        if isinstance(source, Sheet):
            self._runs += parse_records_export(source, notes)
        elif is_scalar_file(source.head):
            self._runs += parse_scalar_file(source.file, source.lines(), notes)
        else:
            self._runs += parse_records_export(delimited_sheet(source, self.request.spec), notes)
        self._files.append(source.file)
        return []

    def finish(self) -> list[RunGroup]:
        return _groups(self._runs, self._files, self.request) if self._files else []


def _groups(runs: list[OmnetRun], files: list[str], request: ReadRequest) -> list[RunGroup]:
    runs = sorted(_with_results(runs, files, request), key=_place)
    if len(runs) > 1 and request.spec.scenario is None and not any(r.attributes or r.variables for r in runs):
        raise StudyError(
            f"{files[0]}: the runs have no attributes to say which scenario each belongs to. Export them with "
            "their runattr rows, or set data.scenario=[] if all are runs of one."
        )
    outputs = _outputs(runs, request)
    variables = [_variables(run) for run in runs]
    seeds = [tuple(own.pop(name) for name in list(own) if name in SEED) for own in variables]
    several = len(set(map(_configuration, runs))) > 1
    groups: dict[str, RunGroup] = {}
    seen: dict[tuple[object, ...], OmnetRun] = {}
    for row, (run, own, seed) in enumerate(zip(runs, variables, seeds, strict=True)):
        repetition = level_of(
            run.attributes.get("repetition") or run.attributes.get("replication", "").lstrip("#")
        )
        earlier = seen.setdefault((_configuration(run), scenario_name(None, own), repetition, seed), run)
        if earlier is not run and repetition != "":
            raise StudyError(
                f"{run.file}:{run.line}: repetition {repetition} of {quoted(scenario_name(_configuration(run), own))} "
                f"is also in {earlier.file}. Leave out the files of the older experiment."
            )
        params = _chosen(own, variables, request)
        name = scenario_name(_configuration(run) if several or not params else None, params)
        number = repetition if isinstance(repetition, int) else None
        record = RunRecord(outputs, row, number, seed or run.attributes.get("seedset"))
        groups.setdefault(name, RunGroup(run.file, name, params, {}, [])).records.append(record)
    names = listed(dict.fromkeys(name for group in groups.values() for name in group.params))
    by = ["the configuration"] * (several or not names) + [f"the iteration variables {names}"] * bool(names)
    request.notes.fact("Scenarios", " and ".join(by))
    request.notes.fact("Replications", "the run attribute repetition")
    return list(groups.values())


def _with_results(runs: list[OmnetRun], files: list[str], request: ReadRequest) -> list[OmnetRun]:
    """The runs that have results. Any other is noted as skipped, unless it is the vector file of one that has."""
    finished = [run for run in runs if run.results]
    if not finished:
        raise StudyError(
            f"{files[0]}: there are no scalars or statistics. Give the .sca files of finished runs."
        )
    ids = {run.id for run in finished}
    for run in runs:
        if run.id not in ids:
            request.notes.skip(f"the run {run.id}", "it recorded no results")
    if empty := sorted(set(files) - {run.file for run in runs}):
        raise StudyError(f"{empty[0]}: there is no run in this file. Is it cut off?")
    return finished


def _place(run: OmnetRun) -> tuple[str, int]:
    number = level_of(run.attributes.get("runnumber", ""))
    return _configuration(run), number if isinstance(number, int) else 0


def _configuration(run: OmnetRun) -> str:
    return run.attributes.get("configname") or run.attributes.get("experiment") or "General"


def _variables(run: OmnetRun) -> dict[str, Any]:
    """A run's iteration variables. Unnamed ones are found only in `iterationvars`, and keep their $, as in `$0`."""
    text = run.attributes.get("iterationvars") or run.attributes.get("measurement", "")
    found = dict(_ASSIGNMENT.findall(text)) or run.variables
    return {
        f"${name}" if name.isdecimal() else name: level_of(value.strip())
        for name, value in found.items()
        if name != "repetition"
    }


def _chosen(own: dict[str, Any], variables: list[dict[str, Any]], request: ReadRequest) -> dict[str, Any]:
    if request.spec.scenario is None:
        return own
    for name in request.spec.scenario:
        if not any(name in other for other in variables):
            raise StudyError(
                f"data.scenario: there is no iteration variable {quoted(name)}. {suggest(name, own)}"
            )
    return {name: own[name] for name in request.spec.scenario if name in own}


def _outputs(runs: list[OmnetRun], request: ReadRequest) -> OutputColumns:
    names = dict.fromkeys(name for run in runs for name in run.results)
    wanted = [name for name in request.needs.outputs if name in names]
    if len(names) > limits.MOST_COLUMNS and wanted:
        names = dict.fromkeys(wanted)
    limits.require_within(
        runs[0].file, len(names), limits.MOST_COLUMNS, "results (name some under `measures`)"
    )
    limits.require_shape(runs[0].file, len(runs), len(names))
    repeated = {name for run in runs for name in run.repeated}
    columns = {}
    for name in names:
        values = np.array([run.results.get(name, math.nan) for run in runs])
        why = "recorded more than once in a run" if name in repeated else None
        why = why or ("infinite values" if np.isinf(values).any() else None)
        if why and name in wanted:
            raise StudyError(f"{runs[0].file}: {quoted(name)} cannot be a measure: {why}.")
        if why or (np.isnan(values).all() and name not in wanted):
            request.notes.skip(name, why or "no values")
        else:
            columns[name] = values
    if not columns:
        raise StudyError(f"{runs[0].file}: none of the scalars or statistics has a usable value.")
    units = {name: unit for run in runs for name, unit in run.units.items() if name in columns and unit}
    return OutputColumns(runs[0].file, columns, units, flags=set())
