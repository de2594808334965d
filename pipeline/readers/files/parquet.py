"""A Parquet file. Its rows are numbered from 1 where a message would give a line."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from ...errors import StudyError
from .. import limits
from ..cells import PADDING, clean
from ..column import Column
from ..dataset import DataSpec
from ..notes import Notes
from ..numerals import TRUTH
from ..table import Table


def parquet_table(path: Path, name: str, spec: DataSpec, notes: Notes) -> Table:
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
    file = pyarrow.parquet.ParquetFile(stream, arrow_extensions_enabled=False)
    about = file.metadata
    limits.require_shape(name, about.num_rows, about.num_columns)
    unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    limits.require_within(name, unpacked, limits.MOST_BYTES, "unpacked bytes")
    batches, size = [], 0
    for batch in file.iter_batches(batch_size=8192):  # a repeated text is stored once, so sizes can mislead
        batch.validate(full=True)
        limits.require_within(name, size := size + batch.nbytes, limits.MOST_BYTES, "unpacked bytes")
        batches.append(batch)
    return pa.Table.from_batches(batches, file.schema_arrow)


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
