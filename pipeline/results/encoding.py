"""Findings as the text of results.json and of the CSV tables."""

import csv
import dataclasses
import io
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from ..text import guard_cell
from .findings import Findings
from .tables import Comparison, Estimate

FORMAT = 1


def plain(value: Any) -> Any:
    """Converts a value to what strict JSON can hold: lists, dicts, text and finite numbers."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else str(value)  # only a param can be infinite
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return plain(vars(value) if dataclasses.is_dataclass(value) else value.item())


def results_document(findings: Findings) -> dict[str, Any]:
    return {"format": FORMAT, **plain(findings)}


def json_text(value: Any, indent: str = "") -> str:
    """JSON with each table row on one line, so that two files can be compared with diff."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        entries = (f"{inner}{_compact(key)}: {json_text(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(entries) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(inner + _compact(row) for row in value) + f"\n{indent}]"
    return _compact(value)


def data_files(findings: Findings, replications: pd.DataFrame) -> dict[str, str]:
    document = results_document(findings)
    files = {"results.json": json_text(document) + "\n"}
    for name, row_type in (("estimates", Estimate), ("comparisons", Comparison)):
        header = [field.name for field in dataclasses.fields(row_type)]
        files[f"{name}.csv"] = _csv(header, (row.values() for row in document[name]))
    files["replications.csv"] = _csv(
        list(replications.columns), replications.itertuples(index=False, name=None)
    )
    return files


def _compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _csv(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_cells(header))
    writer.writerows(map(_cells, rows))
    return text.getvalue()


def _cells(row: Iterable[Any]) -> Iterator[Any]:
    for value in row:
        yield guard_cell(value) if isinstance(value, str) else None if value != value else value
