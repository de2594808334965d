"""Encodes a batch of replications as one Parquet file, with a row for each, and decodes it."""

import json
from array import array
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..recording.run import Floats, Run, SeedUse, Slices
from .layout import checksum

Row = tuple[str, int, Run]  # the run key, the replication's index, its outputs
Header = Mapping[str, Any]

UNREADABLE = (pa.ArrowException, OSError, ValueError, LookupError, TypeError)
_PARTS = ("traces", "fine", "cycles")


def encode(header: Header, rows: Sequence[Row]) -> bytes:
    runs = [run for _, _, run in rows]
    values = np.array([value for run in runs for value in run.values.values()], dtype=np.float64)
    slices = [list(_slice_numbers(run)) for run in runs]
    columns = {
        "setting": _texts([key for key, _, _ in rows]),
        "replication": _numbers(pa.int64(), np.array([index for _, index, _ in rows], dtype=np.int64)),
        "outputs": _texts([_describe(run) for run in runs]),
        "values": _lists([len(run.values) for run in runs], values),
        "slices": _lists(
            [sum(map(len, parts)) for parts in slices],
            np.concatenate([np.empty(0), *(part for parts in slices for part in parts)]),
        ),
    }
    table, text = pa.Table.from_arrays(list(columns.values()), list(columns)), json.dumps(header)
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink, table.schema, use_dictionary=["setting", "outputs"], write_statistics=False, store_schema=False
    ) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"halfwidth": text, "halfwidth_checksum": checksum(text.encode())})
    return bytes(sink.getvalue())


def read_header(source: bytes | Path) -> Header:
    """The header of a batch, with its number of replications. It reads only the end of the file."""
    if isinstance(source, Path):
        with source.open("rb") as file:
            footer = pq.read_metadata(file)
    else:
        footer = pq.read_metadata(pa.BufferReader(source))
    text = footer.metadata[b"halfwidth"]
    if footer.metadata[b"halfwidth_checksum"] != checksum(text).encode():
        raise ValueError("the header is damaged")
    return {**json.loads(text), "replications": footer.num_rows}


def decode(content: bytes) -> Iterator[Row]:
    table = pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
    for part in table.to_batches():
        keys, indices, outputs, values = (part[name].to_pylist() for name in part.schema.names[:4])
        flat = part["slices"].flatten()
        numbers = np.frombuffer(
            flat.buffers()[1] or b"", np.float64, len(flat), flat.offset * 8 * bool(len(flat))
        )
        start = 0
        for key, index, described, row in zip(keys, indices, outputs, values, strict=True):
            kinds, names, sliced, seeded, seeds = _parse(described)
            run = Run(dict(kinds), dict(zip(names, row, strict=True)), seeded=seeded, seeds=seeds)
            for where, name, origin, width, observations, count in sliced:
                sums, weights = numbers[start + 1 : start + 1 + 2 * count].reshape(2, count).copy()
                getattr(run, where)[name] = Slices(
                    origin, width, sums, weights, observations, float(numbers[start])
                )
                start += 1 + 2 * count
            yield key, index, run


def _describe(run: Run) -> str:
    sliced = tuple(
        (part, name, slices.start, slices.width, int(slices.observations), len(slices.sums))
        for part in _PARTS
        for name, slices in getattr(run, part).items()
    )
    # The cache would take 0 for 0.0, so only plain numbers, the common and cheap case, go through it.
    as_json = _as_json if sliced else _as_json_cached
    return as_json(tuple(run.kinds.items()), tuple(run.values), sliced, run.seeded, run.seeds)


def _as_json(
    kinds: tuple[tuple[str, str], ...], values: tuple[str, ...], slices: object, seeded: bool, seeds: object
) -> str:
    outputs = {"kinds": dict(kinds), "values": values, "slices": slices, "seeded": seeded}
    return json.dumps(outputs if seeds is None else {**outputs, "seeds": seeds})


_as_json_cached = lru_cache(maxsize=64)(_as_json)


@lru_cache(maxsize=64)
def _parse(described: str) -> tuple[Any, Any, Any, bool, tuple[SeedUse, ...] | None]:
    outputs = json.loads(described)
    seeds = tuple(SeedUse(*use) for use in outputs["seeds"]) if "seeds" in outputs else None
    return outputs["kinds"], outputs["values"], outputs["slices"], outputs["seeded"], seeds


def _slice_numbers(run: Run) -> Iterator[Floats]:
    for part in _PARTS:
        for slices in getattr(run, part).values():
            yield from (np.array([slices.variance]), slices.sums, slices.weights)


# Arrays are built from buffers because pyarrow's converters import pandas.
def _numbers(kind: Any, numbers: np.ndarray[Any, Any]) -> Any:
    return pa.Array.from_buffers(kind, len(numbers), [None, pa.py_buffer(numbers)])


def _offsets(lengths: Sequence[int]) -> Any:
    return pa.py_buffer(np.cumsum(array("q", [0, *lengths]), dtype=np.int64))


def _texts(texts: Sequence[str]) -> Any:
    """An Arrow array of strings. They must be ASCII, as JSON and keys are, so that a character is a byte."""
    buffers = [None, _offsets([len(text) for text in texts]), pa.py_buffer("".join(texts).encode("ascii"))]
    return pa.Array.from_buffers(pa.large_string(), len(texts), buffers)


def _lists(lengths: Sequence[int], numbers: Floats) -> Any:
    items = [_numbers(pa.float64(), numbers)]
    return pa.Array.from_buffers(
        pa.large_list(pa.float64()), len(lengths), [None, _offsets(lengths)], children=items
    )
