"""Splits delimited text into rows: finds the separator, and removes a spreadsheet's quotes round whole lines."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...errors import StudyError
from .. import limits
from ..columns.numerals import is_number
from ..dataset import DataSpec
from ..notes import quoted
from .bulk import read_in_bulk
from .decoding import TextFile
from .sheet import Sheet, SheetRow, is_filled

BULK_BYTES = 1_000_000
_SEPARATORS = "\t;|,"  # a comma is the likeliest to be something else, so it loses a tie
_SPELLED = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " ", "pipe": "|"}
_WRAPPED = re.compile(r'"((?:[^"]++|"")*+)"[,;\t ]*\n?')
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n?', re.IGNORECASE)
_END = "\uffff"  # a last line of our own: a quote that is never closed swallows it


def delimited_sheet(text: TextFile, spec: DataSpec) -> Sheet:
    head = _head(text)
    if _is_wrapped(head):
        text = replace(text, content="".join(map(_unwrapped, text.lines())))
        head = _head(text)
    separator = _given(spec.separator) if spec.separator else _separator(head)
    large = text.content is None and text.path.stat().st_size > BULK_BYTES
    regular = separator != " " and not any(f'{separator} "' in line for line in head)
    return Sheet(
        text.file,
        partial(_rows, text, separator),
        spec.decimal,
        usual_mark="," if separator == ";" else ".",
        in_bulk=partial(read_in_bulk, text, separator, spec.scenario or ()) if large and regular else None,
    )


def _head(text: TextFile) -> list[str]:
    return list(itertools.islice((line for line in text.lines() if line.strip()), 60))


def _is_wrapped(head: list[str]) -> bool:
    inner = (match[1] for match in map(_WRAPPED.fullmatch, head) if match)
    return sum(bool(re.search(f"[{_SEPARATORS}]", line)) for line in inner) > len(head) * 0.4


def _unwrapped(line: str) -> str:
    match = _WRAPPED.fullmatch(line)
    return match[1].replace('""', '"') + "\n" if match else line


def _given(separator: str) -> str:
    character = _SPELLED.get(separator.casefold(), separator)
    if len(character) != 1 or character in '"\r\n\0' or not character.isascii():
        raise StudyError(f"data.separator: {quoted(separator)} is not one character, or tab or space.")
    return character


def _separator(head: list[str]) -> str:
    """The separator that splits the most lines into equally many cells, unless the file declares one."""
    if head and (declared := _DECLARED.fullmatch(head[0])):
        return _given(declared[1])
    bare = re.sub(r'"[^"]*"', "x", "".join(head)).replace(",\t", ",").splitlines() or [""]
    agreeing = {mark: _agreeing([line.count(mark) for line in bare]) for mark in _SEPARATORS}
    best = max(_SEPARATORS, key=agreeing.__getitem__)
    if best == "," and all(is_number(line.strip()) for line in bare if "," in line):
        return ";" if agreeing[best] else _blank_or_none(bare)  # one column, with commas in its numbers
    return best if agreeing[best] else _blank_or_none(bare)


def _blank_or_none(lines: list[str]) -> str:
    split = [line.split() for line in lines if not is_number(line.strip())]
    with_numbers = sum(any(map(is_number, cells)) for cells in split)
    aligned = _agreeing([len(cells) - 1 for cells in split])
    return " " if min(aligned, with_numbers + 1) > max(len(lines) / 2, 1) else ","


def _agreeing(counts: list[int]) -> int:
    return max(Counter(count for count in counts if count > 0).values(), default=0)


def _rows(text: TextFile, separator: str) -> Iterator[SheetRow]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.MOST_LINE_CHARACTERS))
    lines = text.lines()
    if separator == " ":  # NumPy's savetxt puts "# " before the header
        lines = (line.strip().removeprefix("# ").lstrip() + "\n" for line in lines)
    reader = csv.reader(itertools.chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and (
                cells[-1].endswith(_END) or (reader.line_num > line and _holds_rows(cells, separator))
            ):
                break
            if is_filled(cells) and not _is_markup(line, cells):
                yield SheetRow(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise StudyError(f"{text.file}:{line}: a quote opens here and is not closed. Is the file cut off?")


def _is_markup(line: int, cells: list[str]) -> bool:
    """Whether a row is Excel's declaration of the separator, or the fence or rule of a Markdown table."""
    if cells[0] == "" and "---" in "".join(cells):
        return all(re.fullmatch(r"(:?-+:? *)?", cell) for cell in cells)
    return cells[0].startswith("```") or (line == 1 and cells[0].casefold().startswith("sep="))


def _holds_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell of several lines is really rows between two stray quotes."""
    return any("\n" in cell and cell.count(separator) >= max(len(cells) - 1, 2) for cell in cells)
