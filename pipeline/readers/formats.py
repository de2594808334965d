"""Recognises each file by its content, and hands it to its reader."""

from pathlib import Path

from .files.decoding import kind_of, open_text
from .files.delimited import delimited_sheet
from .files.header import headed_table
from .records import Group
from .roles import Request
from .tables.plain import read_plain


def read_files(files: dict[Path, str], request: Request) -> tuple[list[str], list[Group]]:
    groups = []
    for path, name in files.items():
        kind_of(path, name)
        sheet = delimited_sheet(open_text(path, name, request.spec.encoding), request.spec)
        groups += read_plain(headed_table(sheet, request.notes), request)
    return ["table"], groups
