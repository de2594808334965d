"""Tells what kind of file it is, and opens text in its encoding."""

import codecs
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal, TextIO

from ...errors import StudyError
from ...text import detect_encoding
from .. import limits
from ..notes import quoted

_CHUNK = 1 << 20
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as .xlsx or CSV",
    b"SQLite format 3": "an SQLite database. Export it as CSV (from OMNeT++, as CSV-R with opp_scavetool)",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF-": "a PDF. Export the data as CSV",
}
_MULTIBYTE = re.compile(rb"(?<![\x80-\xff])(?:[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2})(?![\x80-\xff])")
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}")


@dataclass(frozen=True)
class TextFile:
    """A text file's lines. `content`, if given, is read in its place: text taken out of quotes or a workbook."""

    file: str
    path: Path
    encoding: str = "utf-8"
    content: str | None = None

    @cached_property
    def head(self) -> list[str]:
        """The first lines, by which to recognise a format."""
        return list(itertools.islice(self.lines(), 200))

    def lines(self) -> Iterator[str]:
        with self._open() as stream:
            try:
                while line := stream.readline(limits.MOST_LINE_CHARACTERS + 1):
                    if len(line) > limits.MOST_LINE_CHARACTERS:  # spares a call for each line
                        limits.require_within(
                            self.file, len(line), limits.MOST_LINE_CHARACTERS, "characters in a line"
                        )
                    yield line.lstrip("\ufeff")
            except UnicodeError:
                raise StudyError(
                    f"{self.file}: it is cut off, or is not {self.encoding} text. Set data.encoding."
                ) from None

    def _open(self) -> TextIO:
        if self.content is not None:
            return io.StringIO(self.content, newline=None)
        return self.path.open(encoding=self.encoding)


def kind_of(path: Path, name: str) -> Literal["text", "workbook", "parquet"]:
    if not path.is_file():
        problem = "this is a folder. Name the files in it" if path.is_dir() else "there is no such file"
        raise StudyError(f"{name}: {problem}.")
    limits.require_within(name, path.stat().st_size, limits.MOST_BYTES, "bytes")
    start = next(_chunks(path), b"")
    if start.startswith(b"PK\x03\x04"):
        return "workbook"
    if start.startswith(b"PAR1") and not start[4:5].isalnum() and start[4:5] not in b",;\t":
        return "parquet"
    for magic, problem in _REFUSED.items():
        if start.startswith(magic):
            raise StudyError(f"{name}: this file is {problem}.")
    return "text"


def open_text(path: Path, name: str, encoding: str | None) -> TextFile:
    start = next(_chunks(path), b"")
    detected = detect_encoding(start)
    chosen = _known(encoding) if encoding else detected
    if chosen in ("utf-8", "utf-16") and detected.startswith(chosen):
        chosen = detected
    try:
        sample = start[:8192].decode(chosen, errors="replace")
    except (UnicodeError, LookupError):
        raise StudyError(f"data.encoding: {quoted(chosen)} is not an encoding of text files.") from None
    if len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", sample)) > max(len(sample) / 20, 2):
        raise StudyError(f"{name}: this is a binary file, not text, an .xlsx workbook or Parquet.")
    if not encoding and detected in ("utf-8", "utf-8-sig", "cp1252"):
        chosen = _settled_encoding(path, name, detected)
    text = TextFile(name, path, chosen)
    if any("ARENA Simulation Results" in line for line in text.head[:10]):
        raise StudyError(
            f"{name}: Arena's text report cuts its numbers short. Use Tools > Report Database > "
            "Export Summary Statistics to CSV File."
        )
    return text


def _known(encoding: str) -> str:
    try:
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise StudyError(f"data.encoding: {quoted(encoding)} is unknown. Try utf-8 or cp1252.") from None


def _settled_encoding(path: Path, name: str, detected: str) -> str:
    """Chooses between UTF-8 and Windows-1252 from the whole file, as a letter outside ASCII may come anywhere."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for chunk in _chunks(path):
            if not chunk.isascii() or decoder.getstate()[0]:
                decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        _require_western(path, name)
        return "cp1252"
    return detected


def _require_western(path: Path, name: str) -> None:
    line = 1
    for chunk in _chunks(path):
        for pattern, problem in (
            (_MULTIBYTE, "the file mixes UTF-8 with another encoding. Save it again as UTF-8"),
            (
                _NOT_WESTERN,
                "the text is neither UTF-8 nor Windows-1252. Name its encoding, as in data.encoding=gbk",
            ),
        ):
            if not chunk.isascii() and (found := pattern.search(chunk)):
                line += chunk.count(b"\n", 0, found.start())
                raise StudyError(f"{name}:{line}: {problem}.")
        line += chunk.count(b"\n")


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        while chunk := stream.read(_CHUNK):
            yield chunk
