"""Writes and reads the output folder."""

import csv
import json
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import TypeAdapter

from ..errors import StudyError
from ..text import unguard_cell
from .encoding import FORMAT, data_files, json_text, plain
from .findings import Findings, Manifest
from .ownership import EARLIER, MARKER, STAGING, result_files
from .replacement import Replacement
from .study_results import StudyResults, replication_table


def write_folder(
    folder: Path,
    results: StudyResults,
    study_files: dict[str, str],
    report: Callable[[Path], None],
    outdated: Sequence[Path] = (),
) -> None:
    """Writes the output folder, replacing an earlier run's files and removing those `outdated`.

    `report` writes into the folder that it is given. After an OSError, all files are as they were.
    """
    files = {**study_files, **data_files(results.findings, results.replications)}
    files["manifest.json"] = json_text({"format": FORMAT, **plain(results.manifest)}) + "\n"
    staging = folder / STAGING
    try:
        shutil.rmtree(staging, ignore_errors=True)
        for name, text in files.items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).write_bytes(text.encode("utf-8", "backslashreplace"))
        report(staging)
        _move_into(folder, staging, outdated)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def read_document(folder: Path, name: str) -> dict[str, Any]:
    try:
        document = json.loads((folder / name).read_bytes())
        version = int(document["format"])
    except (FileNotFoundError, NotADirectoryError):
        raise StudyError(f"{folder} holds no {name}. Name the output folder of a finished run.") from None
    except (OSError, ValueError, LookupError, TypeError):
        raise _damaged(folder / name) from None
    if version > FORMAT:
        raise StudyError(
            f"{folder / name} has format {version}, but this halfwidth reads up to {FORMAT}. Upgrade halfwidth."
        )
    return dict(document)


def read_results(folder: Path | str) -> StudyResults:
    folder = Path(folder)
    documents = read_document(folder, "results.json"), read_document(folder, "manifest.json")
    try:
        findings = TypeAdapter(Findings).validate_python(documents[0])
        manifest = TypeAdapter(Manifest).validate_python(documents[1])
    except ValueError:
        raise _damaged(folder) from None
    return StudyResults(findings, _read_replications(folder / "replications.csv", findings), manifest)


def _move_into(folder: Path, staging: Path, outdated: Sequence[Path]) -> None:
    staged = sorted(staging.rglob("*"), key=lambda file: file.name == "manifest.json")
    targets = {file: folder / file.relative_to(staging) for file in staged if file.is_file()}
    earlier = (*result_files(folder), *outdated, *filter(Path.is_file, targets.values()))
    replacement = Replacement(folder, EARLIER)
    try:
        replacement.set_aside(dict.fromkeys(earlier))
        for file, target in targets.items():
            replacement.move(file, target)
        (folder / MARKER).unlink()
    except BaseException:
        replacement.undo()
        raise
    replacement.finish()


def _read_replications(path: Path, findings: Findings) -> pd.DataFrame:
    """Reads replications.csv with Python's float(), which restores every bit; pandas' reader does not promise to."""
    measures = [measure.name for measure in findings.measures]
    try:
        with path.open(encoding="utf-8-sig", newline="") as stream:
            _, *rows = csv.reader(stream)
        scenarios, numbers, *columns = zip(*rows, strict=True)
        values = {
            name: [float(cell or "nan") for cell in cells]
            for name, cells in zip(measures, columns, strict=True)
        }
        table = replication_table(list(map(unguard_cell, scenarios)), list(map(int, numbers)), values)
    except (OSError, ValueError, csv.Error):
        raise _damaged(path) from None
    if len(table) != sum(scenario.replications for scenario in findings.scenarios):
        raise _damaged(path)
    return table


def _damaged(path: Path) -> StudyError:
    return StudyError(f"{path} is not as halfwidth wrote it. Run the folder's study.yaml to write it again.")
