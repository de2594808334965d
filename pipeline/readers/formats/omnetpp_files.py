"""Parses OMNeT++'s scalar files (.sca) and CSV-R exports into runs."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ...errors import StudyError
from ..columns.cells import clean
from ..columns.numerals import numeral
from ..files.sheet import Sheet, SheetRow
from ..notes import ReadingNotes, quoted

_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*+)"|([^\s"]\S*)|(")')
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
_RUN_ATTRIBUTE_MODULES = (".", "_runattrs_")
_RECORD_COLUMNS = ("run", "type", "module", "name", "attrname", "attrvalue")
_VALUE_COLUMN = {"scalar": ("value",), "statistic": ("mean",), "histogram": ("mean",)}
_WIDTHS = {"run": 2, "version": 2, "attr": 3, "itervar": 3, "field": 3, "statistic": 3, "scalar": 4}
_IGNORED = ("bin", "config", "param", "file")


@dataclass
class OmnetRun:
    """One run's attributes, iteration variables and results. `repeated` results came with two values."""

    file: str
    line: int
    id: str
    attributes: dict[str, str] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)
    results: dict[str, float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    repeated: set[str] = field(default_factory=set)

    def record(self, module: str, name: str, value: float) -> None:
        if module in _RUN_ATTRIBUTE_MODULES:
            return
        earlier = self.results.setdefault(measure := f"{module} {name}", value)
        if earlier != value and not (math.isnan(earlier) and math.isnan(value)):
            self.repeated.add(measure)


def is_scalar_file(lines: Iterable[str]) -> bool:
    starts = (line.split() for line in lines if line.strip() and not line.lstrip().startswith("#"))
    first, second = next(starts, []), next(starts, [""])
    if len(first) == 2 and first[0] == "version" and first[1].isdecimal():
        return True
    return first[:1] == ["run"] and second[0] in ("attr", "scalar")


def is_records_export(head: list[SheetRow]) -> bool:
    return _records_header(head) is not None


def parse_scalar_file(file: str, lines: Iterable[str], notes: ReadingNotes) -> list[OmnetRun]:
    runs: list[OmnetRun] = []
    item: list[str] | None = None  # what the next `attr` or `field` belongs to, if not to the run
    empty = False
    for number, (kind, *rest) in _entries(file, lines):
        if kind == "run":
            runs.append(OmnetRun(file, number, rest[0]))
            item = None
        elif kind == "version":
            continue
        elif not runs:
            raise StudyError(f"{file}:{number}: this line comes before any `run` line.")
        elif kind == "itervar" or (kind == "attr" and item is None):
            (runs[-1].variables if kind == "itervar" else runs[-1].attributes)[rest[0]] = rest[1]
        elif kind == "attr":
            if item and rest[0] == "unit":
                runs[-1].units[" ".join(item)] = rest[1]
        elif kind == "field":
            empty = rest[1] == "0" if rest[0] == "count" else empty
            if item and rest[0] == "mean":
                runs[-1].record(item[0], item[1], math.nan if empty else _number(file, number, rest[1]))
        else:
            item, empty = rest[:2] if kind in ("scalar", "statistic") else [], False
            if kind == "scalar":
                runs[-1].record(rest[0], rest[1], _number(file, number, rest[2]))
            elif kind == "vector":
                notes.skip("vectors", "only scalars and statistics are read")
    return runs


def _entries(file: str, lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, 1):
        tokens = line.split()
        if not tokens or tokens[0].startswith("#") or tokens[0] in _IGNORED or tokens[0].isdecimal():
            continue
        kind = tokens[0]
        if kind in ("par", "vector"):
            yield number, [kind]
            continue
        if '"' in line:
            tokens = [_token(file, number, match) for match in _TOKEN.finditer(line)]
        if kind not in _WIDTHS or len(tokens) != _WIDTHS[kind]:
            raise StudyError(
                f"{file}:{number}: {quoted(line.strip())} is not a line of an OMNeT++ scalar file of "
                "version 2 or 3. Is the file cut off?"
            )
        yield number, tokens


def _token(file: str, line: int, match: re.Match[str]) -> str:
    if match[3]:
        raise StudyError(f"{file}:{line}: a quote opens here and is not closed. Is the file cut off?")
    return match[2] or re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), match[1])


def _number(file: str, line: int, text: str, mark: str = ".") -> float:
    if re.fullmatch(r"-?1\.#(IND|QNAN|INF)0*|-?nan\(ind\)", text):  # as Windows compilers print them
        return math.inf if "INF" in text else math.nan
    read = numeral(text)
    value = read.value(mark)
    if value is None or read.unit or (mark == "." and "," in text):
        hint = " If the comma is a decimal mark, set data.decimal=comma." if "," in text else ""
        hint = " The decimal mark of this file is a comma." if mark == "," else hint
        raise StudyError(f"{file}:{line}: {quoted(text)} is not a number.{hint}")
    return value


def _records_header(head: list[SheetRow]) -> SheetRow | None:
    return next((row for row in head[:12] if set(_RECORD_COLUMNS) <= set(map(str.casefold, row.cells))), None)


def parse_records_export(sheet: Sheet, notes: ReadingNotes) -> list[OmnetRun]:
    header = _records_header(sheet.head)
    if header is None:
        raise StudyError(
            f"{sheet.file}: this is neither an OMNeT++ scalar file nor a CSV-R export with a header."
        )
    names = [name.casefold() for name in header.cells]
    width = max(place for place, name in enumerate(names) if name) + 1
    mark = sheet.decimal or ("," if sheet.usual_mark == "," and _has_decimal_commas(sheet, names) else ".")
    runs: dict[str, OmnetRun] = {}
    widths: dict[str, int] = {}
    for row in (row for row in sheet.rows() if row.line > header.line):
        cells = {name: cell.strip() for name, cell in zip(names, row.cells, strict=False)}
        usual = widths.setdefault(cells.get("type", ""), len(row.cells))  # some exports do not pad their rows
        whole = cells.keys() >= {*_RECORD_COLUMNS, *_VALUE_COLUMN.get(cells.get("type", ""), ())}
        if not whole or len(row.cells) < min(usual, width) or any(map(clean, row.cells[width:])):
            raise StudyError(
                f"{sheet.file}:{row.line}: this row does not fit the header. Is the file cut off?"
            )
        run = runs.setdefault(cells["run"], OmnetRun(sheet.file, row.line, cells["run"]))
        _add_record(run, cells, row.line, mark, notes)
    return [run for run in runs.values() if run.attributes or run.results]


def _has_decimal_commas(sheet: Sheet, names: list[str]) -> bool:
    rows = (dict(zip(names, row.cells, strict=False)) for row in sheet.rows())
    results = (row for row in rows if row.get("type") in _VALUE_COLUMN)
    return any("," in row.get("value", "") + row.get("mean", "") for row in results)


def _add_record(run: OmnetRun, cells: dict[str, str], line: int, mark: str, notes: ReadingNotes) -> None:
    kind, module, name = cells["type"].casefold(), cells["module"], cells["name"]
    if kind in ("runattr", "itervar"):
        (run.variables if kind == "itervar" else run.attributes)[cells["attrname"]] = cells["attrvalue"]
    elif kind == "attr" and cells["attrname"] == "unit":
        run.units[f"{module} {name}"] = cells["attrvalue"]
    elif kind == "scalar":
        run.record(module, name, _number(run.file, line, cells.get("value", ""), mark))
    elif kind in ("statistic", "histogram"):
        mean = "" if cells.get("count") in ("0", "0.0") else cells.get("mean", "")
        run.record(module, name, _number(run.file, line, mean, mark))
    elif kind == "vector":
        notes.skip("vectors", "only scalars and statistics are read")
    elif kind not in ("attr", "config", "param", "type", ""):
        raise StudyError(f"{run.file}:{line}: {quoted(cells['type'])} is not a type of CSV-R record.")
