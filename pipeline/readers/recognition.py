"""Recognises the format of each file by its content, and hands the file to that format's reader."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..catalogue import READERS, load
from ..errors import StudyError
from .columns.table import Table
from .files.decoding import TextFile, kind_of, open_text
from .files.delimited import delimited_sheet
from .files.header import headed_table
from .files.sheet import Sheet
from .reader import Reader, ReadRequest
from .runs.records import RunGroup


def read_files(files: dict[Path, str], request: ReadRequest) -> tuple[list[str], list[RunGroup]]:
    """The title of each file's format, and the groups of runs in them all. `files` maps paths to names."""
    readers: dict[str, Reader[Any]] = {name: load(place)(request) for name, place in READERS.items()}
    titles: list[str] = []
    groups: list[RunGroup] = []
    kinds = set()
    for path, name in files.items():
        try:
            kinds.add(kind := kind_of(path, name))
            reader, source = _choose(readers, _forms(path, name, kind, request), name, request)
            _require_effect(reader, name)
            groups += reader.read(source)
        except OSError as error:
            raise StudyError(f"{name}: cannot read the file: {error.strerror or error}.") from None
        titles.append(reader.title)
    if request.spec.sheet is not None and "workbook" not in kinds:
        raise StudyError("data.sheet has no effect, as none of the files is a workbook.")
    for reader in readers.values():
        groups += reader.finish()
    return titles, groups


def _forms(path: Path, name: str, kind: str, request: ReadRequest) -> Iterator[TextFile | Sheet | Table]:
    """The file as text, as rows and as a table. Each is parsed only if no reader took the one before."""
    spec, notes = request.spec, request.notes
    if kind == "parquet":
        from .files.parquet import parquet_table

        yield parquet_table(path, name, spec, notes)
        return
    if kind == "workbook":
        from .files.workbook import workbook_sheet

        sheet = workbook_sheet(path, name, spec, notes)
    else:
        text = open_text(path, name, spec.encoding)
        yield text
        sheet = delimited_sheet(text, spec)
    yield sheet
    yield headed_table(sheet, notes)


def _choose(
    readers: dict[str, Reader[Any]], forms: Iterator[object], file: str, request: ReadRequest
) -> tuple[Reader[Any], object]:
    """The file's reader, and the form in which it takes the file."""
    named = readers.get(request.spec.format)
    for source in forms:
        for reader in [named] if named else readers.values():
            if isinstance(source, reader.forms) and (named or reader.recognises(source)):
                return reader, source
    if named:
        raise StudyError(f"{file}: {named.title} files are not saved in this form. Leave out data.format.")
    return readers["table"], source


def _require_effect(reader: Reader[Any], file: str) -> None:
    for key in reader.keys_without_effect:
        if getattr(reader.request.spec, key) not in (None, ()):
            raise StudyError(
                f"{file}: data.{key} has no effect on {reader.title} files. Leave it out, or set "
                "data.format=table to read this as a plain table."
            )
