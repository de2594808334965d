"""Recognises each file by its content, and hands it to its reader."""

import itertools
from pathlib import Path

from ..errors import StudyError
from .columns.table import Table
from .dataset import DataSpec
from .files.decoding import TextFile, kind_of, open_text
from .files.delimited import delimited_sheet
from .files.header import headed_table, without_empty_columns
from .files.sheet import Sheet
from .formats.arena import is_arena, read_arena
from .formats.jaamsim import is_jaamsim, read_jaamsim
from .formats.mesa import is_mesa, read_mesa
from .formats.netlogo import RUN, is_netlogo, read_netlogo, read_steps
from .formats.omnetpp import omnetpp_groups
from .formats.omnetpp_files import (
    OmnetRun,
    is_records_export,
    is_scalar_file,
    parse_records_export,
    parse_scalar_file,
)
from .formats.plain import read_plain
from .runs.records import RunGroup
from .runs.roles import ReadRequest

_TABLES = {
    "arena": (is_arena, read_arena),
    "mesa": (is_mesa, read_mesa),
    "jaamsim": (is_jaamsim, read_jaamsim),
}
_TITLES = {
    "table": "table",
    "netlogo": "NetLogo BehaviorSpace",
    "omnetpp": "OMNeT++",
    "jaamsim": "JaamSim",
    "arena": "Arena summary statistics",
    "mesa": "Mesa batch_run",
}
_LAYOUT_KEYS = ("layout", "measure", "value")
_ROW_KEYS = ("replication", "time", "levels")
_WITHOUT_EFFECT = {
    "table": (),
    "omnetpp": (*_LAYOUT_KEYS, *_ROW_KEYS),
    "arena": (*_LAYOUT_KEYS, *_ROW_KEYS, "scenario"),
}


def read_files(files: dict[Path, str], request: ReadRequest) -> tuple[list[str], list[RunGroup]]:
    """The name of each file's format, and the groups of runs in them all."""
    formats: dict[str, str] = {}
    groups: list[RunGroup] = []
    runs: list[OmnetRun] = []  # an OMNeT++ experiment is spread over its files
    kinds = set()
    for path, name in files.items():
        try:
            kinds.add(kind := kind_of(path, name))
            formats[name] = _read(_open(path, name, kind, request), request, groups, runs)
        except OSError as error:
            raise StudyError(f"{name}: cannot read the file: {error.strerror or error}.") from None
    if request.spec.sheet is not None and "workbook" not in kinds:
        raise StudyError("data.sheet has no effect, as none of the files is a workbook.")
    if omnetpp := [name for name, found in formats.items() if found == "omnetpp"]:
        groups += omnetpp_groups(runs, omnetpp, request)
    return [_TITLES[found] for found in formats.values()], groups


def _open(path: Path, name: str, kind: str, request: ReadRequest) -> TextFile | Sheet | Table:
    if kind == "workbook":
        from .files.workbook import workbook_sheet

        return workbook_sheet(path, name, request.spec, request.notes)
    if kind == "parquet":
        from .files.parquet import parquet_table

        return parquet_table(path, name, request.spec, request.notes)
    return open_text(path, name, request.spec.encoding)


def _read(
    source: TextFile | Sheet | Table, request: ReadRequest, groups: list[RunGroup], runs: list[OmnetRun]
) -> str:
    spec = request.spec

    def takes(name: str, recognised: bool, file: str) -> bool:
        chosen = spec.format == name or (spec.format == "auto" and recognised)
        if chosen:
            _require_effect(spec, name, file)
        return chosen

    if isinstance(source, TextFile):
        start = list(itertools.islice(source.lines(), 200))
        if any("ARENA Simulation Results" in line for line in start[:10]):
            raise StudyError(
                f"{source.name}: Arena's text report cuts its numbers short. Use Tools > Report Database > "
                "Export Summary Statistics to CSV File."
            )
        if is_scalar_file(start) and takes("omnetpp", True, source.name):
            runs += parse_scalar_file(source.name, source.lines(), request.notes)
            return "omnetpp"
        source = delimited_sheet(source, spec)
    if isinstance(source, Sheet):
        if takes("omnetpp", is_records_export(source.head), source.file):
            runs += parse_records_export(source, request.notes)
            return "omnetpp"
        if takes("netlogo", is_netlogo(source.head), source.file):
            groups += read_netlogo(source, request)
            return "netlogo"
        source = headed_table(source, request.notes)
    if takes("netlogo", any(column.name.casefold() == RUN for column in source.columns), source.file):
        groups += read_steps(without_empty_columns(source), request)
        return "netlogo"
    for name, (recognises, read) in _TABLES.items():
        if takes(name, recognises(source), source.file):
            groups += read(source if name == "jaamsim" else without_empty_columns(source), request)
            return name
    if spec.format == "omnetpp":
        raise StudyError(
            f"{source.file}: OMNeT++ results are read from .sca files and CSV-R, not from Parquet."
        )
    groups += read_plain(source, request)
    return "table"


def _require_effect(spec: DataSpec, name: str, file: str) -> None:
    for key in _WITHOUT_EFFECT.get(name, _LAYOUT_KEYS):
        if getattr(spec, key) not in (None, ()):
            raise StudyError(
                f"{file}: data.{key} has no effect on {_TITLES[name]} files. Leave it out, or set "
                "data.format=table to read this as a plain table."
            )
