"""Simulates a finished study afresh, and compares every number with its output folder."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.analyse import Analysis
from ..errors import StudyError
from ..observer import Observer
from ..results.encoding import data_files, results_document
from ..results.findings import Manifest
from ..results.folder import read_document, read_results
from ..study.files.source import open_source
from ..study.multirun import build_multirun
from ..study.request import make_request
from ..study.study import Study, build_study
from .evaluate import evaluate
from .provenance import RunCounts, versions
from .run import combine_jobs

# Wording may improve from one release to the next; only numbers and names are compared.
_WORDING = ("message", "notes", "definitions", "reading", "model")
_FOUND_BY_CHECKS = ("state_leak", "fixed_seed", "shared_seed", "no_effect")


@dataclass(frozen=True)
class Verification:
    numbers: int
    counts: RunCounts
    difference: str | None
    changes: tuple[str, ...]


def verify(folder: Path, observer: Observer) -> Verification:
    stored, document = read_results(folder), read_document(folder, "results.json")
    if not (folder / "study.yaml").is_file():
        raise StudyError(f"{folder} holds no study.yaml, so its study cannot be run again.")
    request = make_request(open_source(folder / "study.yaml"), (), ("engine=local", "scheduler=null"))
    if request.is_multirun:
        multirun = build_multirun(request.composer, request.overrides)
        studies = [_without_store(job.study) for job in multirun.jobs]
        analysis, counts = combine_jobs(multirun, [evaluate(study, observer) for study in studies])
    else:
        studies = [_without_store(build_study(request.composer.source, request.first))]
        analysis, counts = evaluate(studies[0], observer)
    warnings = analysis.findings.warnings
    changes = list(_changes(stored.manifest, counts))
    if "checked" not in read_document(folder, "manifest.json"):  # it is older than the checks on a model
        document = {key: value for key, value in document.items() if key != "warnings"}
        changes += [f"{w.code}: {w.message}" for w in warnings if w.code in _FOUND_BY_CHECKS]
    difference = next(_differences(folder, document, stored.replications, analysis), None)
    if difference and (doubts := [w for w in warnings if w.code in ("not_reproducible", "state_leak")]):
        changes += [text for w in doubts if (text := f"{w.code}: {w.message}") not in changes]
    elif difference and (notes := [note for note in counts.notes if note not in stored.manifest.notes]):
        changes += notes
    elif difference and not changes:
        changes.append(
            "The code, inputs and versions are as recorded, so a file in this folder was probably edited."
        )
    return Verification(
        _count(document) + stored.replications.iloc[:, 2:].size, counts, difference, tuple(changes)
    )


def _without_store(study: Study) -> Study:
    return replace(study, execution=replace(study.execution, store=None))


def _differences(
    folder: Path, document: dict[str, Any], table: pd.DataFrame, fresh: Analysis
) -> Iterator[str]:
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
            names = (
                [str(before[k]) for k in ("name", "scenario", "measure") if k in before]
                if isinstance(before, dict)
                else []
            )
            yield from _tree_differences(before, now, f"{place} > {', '.join(names) or position}")
        if len(stored) != len(fresh):
            yield f"{place}: had {len(stored)} entries, now has {len(fresh)}"
    elif stored != fresh:
        yield f"{place}: was {stored!r}, is now {fresh!r}"


def _changes(manifest: Manifest, counts: RunCounts) -> Iterator[str]:
    now = versions()
    for name, version in manifest.versions.items():
        if now.get(name, version) != version:
            yield f"The version of {name} was {version} and is now {now[name]}."
    for name in dict.fromkeys((*manifest.dependencies, *counts.dependencies)):
        before, current = manifest.dependencies.get(name), counts.dependencies.get(name)
        if before != current and name not in manifest.versions:
            state = (
                "is no longer used"
                if current is None
                else "is newly used"
                if before is None
                else "has changed"
            )
            yield f"{name} {state}: its fingerprint differs."


def _count(tree: Any) -> int:
    if isinstance(tree, dict | list):
        return sum(map(_count, tree.values() if isinstance(tree, dict) else tree))
    return int(isinstance(tree, int | float) and not isinstance(tree, bool))
