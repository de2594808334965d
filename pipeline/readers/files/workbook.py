"""Reads one sheet of an .xlsx workbook. A formula counts by the value saved with it, and is never computed."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from openpyxl.reader.excel import ExcelReader

from ...errors import StudyError, suggest
from .. import limits
from ..columns.numerals import is_number, plain
from ..dataset import DataSpec
from ..notes import ReadingNotes, listed, option, quoted
from .decoding import TextFile
from .delimited import delimited_sheet
from .sheet import Sheet, SheetRow, is_filled
from .workbook_size import MeasuredArchive


def workbook_sheet(path: Path, name: str, spec: DataSpec, notes: ReadingNotes) -> Sheet:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            title, values = _values(path, name, spec.sheet)
    except (StudyError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise StudyError(f"{name}: this is not an .xlsx workbook, or it is damaged or cut off.") from error
    notes.fact("Sheet", title)
    native = any(isinstance(value, float) and not value.is_integer() for row in values for value in row)
    decimal = spec.decimal or ("." if native else None)
    width = max(map(len, values), default=0)
    limits.require_shape(name, len(values), width)
    texts = ([_text(value, decimal) for value in row] for row in values)
    rows = [
        SheetRow(line, cells + [""] * (width - len(cells)))
        for line, cells in enumerate(texts, 1)
        if is_filled(cells)
    ]
    if width == 1 and not native and not any(is_number(row.cells[0]) for row in rows):  # a CSV pasted whole
        lines = "".join(f"{_text(row[0], None) if row else ''}\n" for row in values)
        return delimited_sheet(TextFile(name, path, content=lines), spec)
    return Sheet(name, lambda: iter(rows), decimal, ragged=True)


def _values(path: Path, name: str, wanted: str | int | None) -> tuple[str, list[list[Any]]]:
    content = path.read_bytes()
    archive = MeasuredArchive(io.BytesIO(content), name)
    book = _book(content, archive, saved_values=False)
    title = _title(book, name, wanted)
    rows = list(_rows(book[title], name))
    if any(_is_formula(value) for row in rows for value in row):
        saved = _book(content, archive, saved_values=True)
        for row, cells in zip(rows, _cells(saved[title]), strict=False):
            for place, cell in enumerate(cells[: len(row)]):
                if cell.value is not None or cell.data_type in ("s", "str"):
                    row[place] = cell.value
    return title, rows


def _book(content: bytes, archive: zipfile.ZipFile, *, saved_values: bool) -> Any:
    reader = ExcelReader(io.BytesIO(content), read_only=True, keep_links=False, data_only=saved_values)
    reader.archive = archive
    try:
        reader.read()
    except ValueError as error:  # openpyxl rewords these, and a StudyError is one
        raise error.__cause__ if isinstance(error.__cause__, StudyError) else error from None
    return reader.wb


def _title(book: Any, name: str, wanted: str | int | None) -> str:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if wanted is None:
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        holding = [sheet.title for sheet in visible if len(visible) > 1 and _holds_data(sheet, name)]
        if len(holding) > 1:
            raise StudyError(
                f"{name}: the sheets {listed(holding)} all hold data. Choose one, as in "
                f"{option('sheet', holding[0])}."
            )
        filled = (sheet.title for sheet in visible if any(_rows(sheet, name)))
        return str(holding[0] if holding else next(filled, titles[0]))
    for title in titles:
        if title.strip().casefold() == str(wanted).strip().casefold():
            return title
    if isinstance(wanted, int) and 1 <= wanted <= len(titles):
        return titles[wanted - 1]
    raise StudyError(
        f"{name}: data.sheet: there is no sheet {quoted(str(wanted))}. {suggest(str(wanted), titles)}"
    )


def _holds_data(sheet: Any, name: str) -> bool:
    rows = zip(range(100), _rows(sheet, name), strict=False)
    return (
        sum(any(_is_formula(value) or is_number(_text(value, None)) for value in row) for _, row in rows) > 1
    )


def _cells(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some writers state them wrongly
    return sheet.iter_rows()


def _rows(sheet: Any, name: str) -> Iterator[list[Any]]:
    seen = 0
    for line, cells in enumerate(_cells(sheet), 1):
        seen += len(cells)
        limits.require_within(name, line, limits.MOST_WORKBOOK_ROWS, "rows")
        limits.require_within(name, seen, limits.MOST_WORKBOOK_CELLS, "cells")
        values = [cell.value for cell in cells]
        while values and values[-1] is None:
            values.pop()
        limits.require_shape(name, 1, len(values))
        yield values


def _is_formula(value: object) -> bool:
    return value.startswith("=") if isinstance(value, str) else type(value).__name__.endswith("Formula")


def _text(value: object, decimal: str | None) -> str:
    if isinstance(value, float):
        return str(plain(value)).replace(".", decimal or ".")
    if isinstance(value, bool):
        return str(value).lower()
    if _is_formula(value) and not isinstance(value, str):
        return "=formula"
    return "" if value is None else str(value)
