"""Simulates a finished study afresh, and compares every number with its output folder."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..errors import StudyError
from ..observer import Observer
from ..results.findings import Manifest
from ..results.folder import read_document, read_results
from ..study.files.source import open_source
from ..study.multirun import build_multirun
from ..study.request import make_request
from ..study.study import Study, build_study
from .differences import differences
from .evaluate import evaluate
from .provenance import RunCounts, versions
from .run import combine_jobs

_FOUND_BY_CHECKS = ("state_leak", "fixed_seed", "shared_seed", "no_effect")
_CAUSE_DIFFERENCES = ("not_reproducible", "state_leak")


@dataclass(frozen=True)
class Verification:
    """What `verify` found: how many numbers it compared, the first that differs, and what has changed since."""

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
    is_before_checks = "checked" not in read_document(folder, "manifest.json")
    if is_before_checks:  # its release had other warnings
        del document["warnings"]
    if (
        analysis.findings.details.sweep is None
    ):  # a job's saved study lists its scenarios, and not their levels
        document["details"].pop("sweep", None)
    difference = next(differences(folder, document, stored.replications, analysis), None)
    changes = list(_changes(stored.manifest, counts, same_tracking=not is_before_checks))
    codes = (_FOUND_BY_CHECKS if is_before_checks else ()) + (_CAUSE_DIFFERENCES if difference else ())
    changes += [f"{w.code}: {w.message}" for w in analysis.findings.warnings if w.code in codes]
    if difference:
        changes += [note for note in counts.notes if note not in stored.manifest.notes]
    if difference and not changes:
        cause = "a file in this folder was probably edited"
        if is_before_checks:
            cause += ", or the model changes an array after recording it, which halfwidth then got wrong"
        changes.append(f"The code, inputs and versions are as recorded, so {cause}.")
    return Verification(
        _count_numbers(document) + stored.replications.iloc[:, 2:].size, counts, difference, tuple(changes)
    )


def _without_store(study: Study) -> Study:
    return replace(study, execution=replace(study.execution, store=None))


def _changes(manifest: Manifest, counts: RunCounts, *, same_tracking: bool) -> Iterator[str]:
    """Without `same_tracking`, an entry on one side alone only shows that the releases record different things."""
    now = versions()
    for name, version in manifest.versions.items():
        if now.get(name, version) != version:
            yield f"The version of {name} was {version} and is now {now[name]}."
    for name in dict.fromkeys((*manifest.dependencies, *counts.dependencies)):
        before, current = manifest.dependencies.get(name), counts.dependencies.get(name)
        if before == current or name in manifest.versions or not (same_tracking or (before and current)):
            continue
        if current is None:
            state = "is no longer used"
        elif before is None:
            state = "is newly used"
        else:
            state = "has changed"
        yield f"{name} {state}: its fingerprint differs."


def _count_numbers(tree: Any) -> int:
    if isinstance(tree, dict | list):
        return sum(map(_count_numbers, tree.values() if isinstance(tree, dict) else tree))
    return int(isinstance(tree, int | float) and not isinstance(tree, bool))
