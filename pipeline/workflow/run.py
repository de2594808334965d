"""Runs a study or a sweep under Hydra, and writes its output folder."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..analysis.analyse import Analysis
from ..analysis.combine import combine
from ..errors import HalfwidthError, ModelError, StudyError
from ..observer import Observer
from ..results.bundle import Bundle
from ..results.folder import write_folder
from ..results.ownership import MARKER, remove_jobs
from ..study.destination import output_folder
from ..study.launch import launch_jobs, launch_run, launcher_of
from ..study.multirun import Multirun, build_multirun
from ..study.request import Request
from ..study.saving import multirun_files, study_files
from ..study.study import Study, build_study
from .evaluate import evaluate
from .provenance import Effort, Occasion, occasion_of, total_effort

_JobOutcome = tuple[Analysis, Effort] | HalfwidthError


@dataclass(frozen=True)
class Finished:
    """`failures` are those of a sweep's jobs; the bundle then holds the others, and says that it is not whole."""

    bundle: Bundle
    folder: Path
    failures: tuple[HalfwidthError, ...] = ()


def run_request(request: Request, observer: Observer) -> Finished:
    return (_run_sweep if request.is_multirun else _run_study)(request, observer, occasion_of(request))


def _run_study(request: Request, observer: Observer, occasion: Occasion) -> Finished:
    study = build_study(request.composer.source, request.first)
    with output_folder(request, study) as folder:

        def task() -> Bundle:
            analysis, effort = evaluate(study, observer, _replay_words(request))
            remove_jobs(folder)
            return _write(
                folder, analysis, occasion, effort, study_files(study, folder), study.spec.report.formats
            )

        return Finished(launch_run(request, folder, task), folder)


def _run_sweep(request: Request, observer: Observer, occasion: Occasion) -> Finished:
    multirun = build_multirun(request.composer, request.overrides)
    first = multirun.jobs[0].study
    launcher = launcher_of(request, len(multirun.jobs))
    studies = tuple(_for_launch(job.study, launcher.cores_per_job) for job in multirun.jobs)
    task = _Jobs(studies, occasion, observer if launcher.in_process else Observer(), _replay_words(request))
    with output_folder(request, first) as folder:
        (folder / MARKER).touch()
        remove_jobs(folder)  # an earlier run's own files stay until there are new ones
        try:
            outcomes = launch_jobs(request, folder, launcher, task)
            failures = tuple(outcome for outcome in outcomes if isinstance(outcome, HalfwidthError))
            if len(failures) == len(outcomes):
                raise failures[0]
        except (StudyError, ModelError):
            remove_jobs(folder)
            (folder / MARKER).unlink()
            raise
        analysis, effort = combine_jobs(multirun, outcomes)
        files = multirun_files(request, multirun, folder)
        return Finished(
            _write(folder, analysis, occasion, effort, files, first.spec.report.formats), folder, failures
        )


def combine_jobs(multirun: Multirun, outcomes: Sequence[_JobOutcome]) -> tuple[Analysis, Effort]:
    done = {
        job: outcome
        for job, outcome in zip(multirun.jobs, outcomes, strict=True)
        if isinstance(outcome, tuple)
    }
    with multirun.jobs[0].study.origins.locating():
        analysis = combine(multirun, {job: analysis for job, (analysis, _) in done.items()})
    return analysis, total_effort([effort for _, effort in done.values()])


@dataclass(frozen=True)
class _Jobs:
    """Runs the job with a given number. A launcher may send it to another process or machine."""

    studies: tuple[Study, ...]
    occasion: Occasion
    observer: Observer
    replay: tuple[str, ...]

    def __call__(self, number: int, folder: Path) -> _JobOutcome:
        occasion = replace(self.occasion, started=time.time())
        self.observer.job(number + 1, len(self.studies))
        try:
            study = self.studies[number].loaded()
            analysis, effort = evaluate(study, self.observer, self.replay)
            formats = study.spec.report.formats if study.spec.report.jobs else ()
            _write(folder, analysis, occasion, effort, study_files(study, folder), formats)
        except HalfwidthError as error:
            if isinstance(error, ModelError):
                self.observer.note(f"Job {number} failed; the others go on. {str(error).splitlines()[0]}")
            return StudyError(str(error)) if isinstance(error, StudyError) else error
        return analysis, effort


def _for_launch(study: Study, cores: int | None) -> Study:
    """Without its imported model, which need not pickle, and within its share of the cores."""
    workers = study.execution.workers
    execution = replace(
        study.execution, most_workers=cores, workers=min(workers, cores) if workers and cores else workers
    )
    return replace(study, model=None, execution=execution)


def _replay_words(request: Request) -> tuple[str, ...]:
    return (request.words[1], *request.typed) if request.composer.source.path else ()


def _write(
    folder: Path,
    analysis: Analysis,
    occasion: Occasion,
    effort: Effort,
    files: dict[str, str],
    formats: Sequence[str],
) -> Bundle:
    bundle = Bundle(analysis.findings, analysis.replications, occasion.manifest(effort))
    write_folder(folder, bundle, files, partial(_write_report, bundle, formats))
    return bundle


def _write_report(bundle: Bundle, formats: Sequence[str], folder: Path) -> None:
    if formats:
        from halfwidth.reports.write import write_report  # without formats, no plotting code is loaded

        write_report(bundle, folder, formats)
