"""Cuts a large text file into blocks of lines, and has Arrow parse several at once."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.csv

from .. import limits
from ..columns.numerals import MISSING
from .decoding import TextFile

BLOCK_BYTES = 1 << 22
_MOST_THREADS = 4


@dataclass(frozen=True)
class BlockParser:
    """Parses the blocks of a text file in parallel.

    `numeric` says which columns to try as numbers. `mark` is the decimal mark, or None if no cell has shown it.
    """

    separator: str
    numeric: list[bool]
    mark: str | None

    def blocks(self, text: TextFile, after: int) -> Iterator[list[Any]]:
        """The columns of each block below the line `after`, as Arrow arrays of numbers or of text."""
        threads = min(pa.cpu_count(), _MOST_THREADS)
        coming: deque[Future[list[Any]]] = deque()
        with ThreadPoolExecutor(threads) as pool:
            for place, lines in enumerate(_cut(text)):
                coming.append(pool.submit(self._columns, lines, 0 if place else after))
                if len(coming) > 2 * threads:
                    yield coming.popleft().result()
            while coming:
                yield coming.popleft().result()

    def _columns(self, lines: bytearray, skip: int) -> list[Any]:
        if self.mark or b"." not in lines:
            try:
                columns = self._parse(lines, skip, self.numeric)
            except pa.ArrowInvalid:
                pass
            else:
                # Only as text can an empty row be told from a row of missing values.
                if any(cells.type == pa.float64() and not cells.null_count for cells in columns):
                    return columns
        return self._parse(lines, skip, [False] * len(self.numeric))

    def _parse(self, lines: bytearray, skip: int, numeric: list[bool]) -> list[Any]:
        types = {str(place): pa.float64() if own else pa.string() for place, own in enumerate(numeric)}
        table = pyarrow.csv.read_csv(
            pa.BufferReader(lines),
            pyarrow.csv.ReadOptions(
                column_names=list(types), skip_rows=skip, block_size=len(lines) + 1, use_threads=False
            ),
            pyarrow.csv.ParseOptions(delimiter=self.separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=types, null_values=MISSING, decimal_point=self.mark or "."
            ),
        )
        return [
            cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks() for cells in table.columns
        ]


def _cut(text: TextFile) -> Iterator[bytearray]:
    """The file in UTF-8, in pieces that end where a line does."""
    encoding = "utf8" if text.encoding.startswith("utf-8") else text.encoding
    with (
        pa.OSFile(str(text.path)) as file,  # a path would be unpacked according to its extension
        pa.transcoding_input_stream(file, encoding, "utf8") as stream,
    ):
        rest = bytearray()
        while True:
            lines = bytearray(len(rest) + BLOCK_BYTES)
            lines[: len(rest)] = rest
            if not (added := stream.readinto(memoryview(lines)[len(rest) :])):
                break
            del lines[len(rest) + added :]
            end = lines.rfind(b"\n") + 1 or lines.rfind(b"\r", 0, -1) + 1
            rest = lines[end:]
            limits.require_within(text.file, len(rest), limits.MOST_LINE_CHARACTERS, "characters in a line")
            if end:
                del lines[end:]
                yield lines
        if rest:
            yield rest
