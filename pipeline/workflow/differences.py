"""Finds where the numbers in an output folder differ from a fresh analysis."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.analyse import Analysis
from ..results.encoding import data_files, results_document

# Wording may improve from one release to the next; only numbers and names are compared.
_WORDING = ("message", "notes", "definitions", "reading", "model")


def differences(
    folder: Path, document: dict[str, Any], table: pd.DataFrame, fresh: Analysis
) -> Iterator[str]:
    """Describes each difference. `document` and `table` are the folder's results.json and replications."""
    if table.iloc[:, :2].to_numpy().tolist() == fresh.replications.iloc[:, :2].to_numpy().tolist():
        yield from _table_differences(table, fresh.replications)
    yield from _tree_differences(document, results_document(fresh.findings), "results.json")
    for name, text in data_files(fresh.findings, fresh.replications).items():
        if name.endswith(".csv") and (folder / name).is_file():
            written = (folder / name).read_text(encoding="utf-8", errors="replace").splitlines()
            lines = text.splitlines()
            # A later release may add columns at the end.
            same = len(written) == len(lines) and all(
                f"{b},".startswith(f"{a},") for a, b in zip(written, lines, strict=True)
            )
            if not same:
                yield f"{name} does not hold the numbers of results.json"


def _table_differences(stored: pd.DataFrame, fresh: pd.DataFrame) -> Iterator[str]:
    if list(stored.columns) != list(fresh.columns):
        return
    before, now = stored.iloc[:, 2:].to_numpy(float), fresh.iloc[:, 2:].to_numpy(float)
    for row, column in np.argwhere((before != now) & ~(np.isnan(before) & np.isnan(now))):
        place = f"scenario {stored.iat[row, 0]!s}, replication {stored.iat[row, 1]!s}, {stored.columns[column + 2]}"
        yield f"{place}: was {float(before[row, column])!r}, is now {float(now[row, column])!r}"


def _tree_differences(stored: Any, fresh: Any, place: str) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for key, value in stored.items():
            if key not in _WORDING:
                yield from _tree_differences(value, fresh.get(key), f"{place} > {key}")
    elif isinstance(stored, list) and isinstance(fresh, list):
        for position, (before, now) in enumerate(zip(stored, fresh, strict=False), 1):
            row = before if isinstance(before, dict) else {}
            names = [str(row[key]) for key in ("name", "scenario", "measure") if key in row]
            yield from _tree_differences(before, now, f"{place} > {', '.join(names) or position}")
        if len(stored) != len(fresh):
            yield f"{place}: had {len(stored)} entries, now has {len(fresh)}"
    elif stored != fresh:
        yield f"{place}: was {stored!r}, is now {fresh!r}"
