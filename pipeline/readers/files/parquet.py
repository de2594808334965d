"""Reads a Parquet file. Messages give a row's number, from 1, in place of a line."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from ...errors import StudyError
from .. import limits
from ..columns.cells import PADDING, clean
from ..columns.column import Column
from ..columns.numerals import TRUTH
from ..columns.table import Table
from ..dataset import DataSpec
from ..notes import ReadingNotes


def parquet_table(path: Path, name: str, spec: DataSpec, notes: ReadingNotes) -> Table:
    try:
        with pa.OSFile(str(path)) as stream:
            content = _content(stream, name)
        columns = []
        for title, cells in zip(content.column_names, content.columns, strict=True):
            if pa.types.is_nested(cells.type) or "binary" in str(cells.type):
                notes.skip(title, "lists, records or bytes")
            else:
                columns.append(_column(clean(title), cells))
    except StudyError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise StudyError(f"{name}: this Parquet file is damaged or cut off.") from error
    if not content.num_rows:
        raise StudyError(f"{name}: there are no rows of data.")
    return Table(name, columns, np.arange(1, content.num_rows + 1, dtype=np.int32), spec.decimal)


def _content(stream: Any, name: str) -> Any:
    about = pyarrow.parquet.read_metadata(stream)
    limits.require_shape(name, about.num_rows, about.num_columns)
    unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    limits.require_within(name, unpacked, limits.MOST_BYTES, "unpacked bytes")
    # A repeated text is stored once, so it is measured before it is written out for every row.
    texts = [column.path for column in about.schema if column.physical_type == "BYTE_ARRAY"]
    content = pyarrow.parquet.ParquetFile(stream, read_dictionary=texts).read(use_threads=False)
    content.validate(full=True)
    chunks = [
        chunk for cells in content.columns if pa.types.is_dictionary(cells.type) for chunk in cells.chunks
    ]
    limits.require_within(name, sum(map(_text_bytes, chunks)), limits.MOST_BYTES, "unpacked bytes")
    return content


def _text_bytes(chunk: Any) -> int:
    lengths = pc.binary_length(pc.cast(chunk.dictionary, pa.large_binary()))
    return int(pc.sum(lengths.take(chunk.indices)).as_py() or 0)


def _column(name: str, cells: Any) -> Column:
    kind = cells.type
    if pa.types.is_duration(kind):
        per_second = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[kind.unit]
        return Column(name, _floats(pc.cast(cells, pa.int64())) / per_second, "s")
    if pa.types.is_boolean(kind):
        return Column(name, _floats(cells), TRUTH)
    if pa.types.is_floating(kind) or (
        pa.types.is_integer(kind) and not (np.abs(_floats(cells)) >= 2**53).any()
    ):
        return Column(name, _floats(cells))
    return Column(name, pc.utf8_trim(pc.cast(cells, pa.string()).fill_null(""), PADDING))


def _floats(cells: Any) -> Any:
    return pc.cast(cells, pa.float64(), safe=False).to_numpy()
