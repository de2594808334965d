"""Runs a study or a sweep under Hydra, and writes its output folder."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..analysis.across_jobs import combine
from ..analysis.analyse import Analysis
from ..errors import HalfwidthError, ModelError, StudyError, write_failure
from ..observer import Observer
from ..results.folder import write_folder
from ..results.ownership import job_files
from ..results.study_results import StudyResults
from ..study.destination import output_folder
from ..study.files.saving import study_files
from ..study.hydra.launch import launch_jobs, launch_plan, launch_run
from ..study.hydra.saved_sweep import multirun_files
from ..study.multirun import Multirun, build_multirun
from ..study.request import StudyRequest
from ..study.study import Study, build_study
from .evaluate import evaluate
from .output import OutputFolder
from .provenance import Invocation, RunCounts, invocation_of, total_counts

_JobOutcome = tuple[Analysis, RunCounts] | HalfwidthError
_DISPLACED = "The output folder that was named could not be written, so these results went to another."


@dataclass(frozen=True)
class StudyOutcome:
    """A study's results and their folder. If jobs of a sweep failed, the results hold only the others."""

    results: StudyResults
    folder: Path
    failures: tuple[HalfwidthError, ...] = ()
    displacement: str | None = None  # why `folder` is not the one that was named


def run_request(request: StudyRequest, observer: Observer) -> StudyOutcome:
    return (_run_sweep if request.is_multirun else _run_study)(request, observer, invocation_of(request))


def _run_study(request: StudyRequest, observer: Observer, invocation: Invocation) -> StudyOutcome:
    study = build_study(request.composer.source, request.first)
    notes = _say_notes([study], observer)
    with output_folder(request, [study]) as folder:

        def task() -> StudyOutcome:
            analysis, counts = evaluate(study, observer, _replay_words(request))
            results = _results(analysis, invocation, total_counts([notes, counts]), study)
            files, formats = partial(study_files, study), study.spec.report.formats
            return _publish(OutputFolder(folder), results, files, formats, outdated=job_files)

        # Hydra's callbacks and logging are code, and a study of data alone runs none.
        return launch_run(request, folder, task) if study.model else task()


def _run_sweep(request: StudyRequest, observer: Observer, invocation: Invocation) -> StudyOutcome:
    multirun = build_multirun(request.composer, request.overrides)
    first = multirun.jobs[0].study
    launcher = launch_plan(request, len(multirun.jobs))
    studies = tuple(_for_launch(job.study, launcher.cores_per_job) for job in multirun.jobs)
    notes = _say_notes(studies, observer)
    task = _JobRunner(
        studies, invocation, observer if launcher.in_process else Observer(), _replay_words(request)
    )
    with output_folder(request, studies) as folder, (output := OutputFolder(folder)).holding_jobs() as home:
        outcomes = launch_jobs(request, home, launcher, task)
        failures = tuple(outcome for outcome in outcomes if isinstance(outcome, HalfwidthError))
        if len(failures) == len(outcomes):
            raise failures[0]
        analysis, counts = combine_jobs(multirun, outcomes)
        for note in () if launcher.in_process else counts.notes:
            observer.note(note)
        results = _results(analysis, invocation, total_counts([notes, counts]), first)
        files = partial(multirun_files, request, multirun)
        return replace(_publish(output, results, files, first.spec.report.formats), failures=failures)


def combine_jobs(multirun: Multirun, outcomes: Sequence[_JobOutcome]) -> tuple[Analysis, RunCounts]:
    done = {
        job: outcome
        for job, outcome in zip(multirun.jobs, outcomes, strict=True)
        if isinstance(outcome, tuple)
    }
    with multirun.jobs[0].study.origins.locating():
        analysis = combine(multirun, {job: analysis for job, (analysis, _) in done.items()})
    return analysis, total_counts([counts for _, counts in done.values()])


@dataclass(frozen=True)
class _JobRunner:
    """Runs the job with a given number. A launcher may send it to another process or machine."""

    studies: tuple[Study, ...]
    invocation: Invocation
    observer: Observer
    replay: tuple[str, ...]

    def __call__(self, number: int, folder: Path) -> _JobOutcome:
        invocation = replace(self.invocation, started=time.time())
        self.observer.job(number + 1, len(self.studies))
        try:
            study = self.studies[number].loaded()
            analysis, counts = evaluate(study, self.observer, self.replay)
            formats = study.spec.report.formats if study.spec.report.jobs else ()
            results = _results(analysis, invocation, counts, study)
            try:
                write_folder(folder, results, study_files(study, folder), partial(_report, results, formats))
            except OSError as error:  # the sweep's own results still hold this job's
                note = f"Job {number} has no folder of its own: {error.strerror}."
                self.observer.note(f"{write_failure(error, folder)} The sweep goes on.")
                counts = replace(counts, notes=(*counts.notes, note))
        except HalfwidthError as error:
            if isinstance(error, ModelError):
                self.observer.note(f"Job {number} failed; the others go on. {str(error).splitlines()[0]}")
            return StudyError(str(error)) if isinstance(error, StudyError) else error
        return analysis, counts


def _for_launch(study: Study, cores: int | None) -> Study:
    """The study as a launcher can take it: no imported model, which may not pickle, and at most `cores` workers."""
    workers = study.execution.workers
    execution = replace(
        study.execution, most_workers=cores, workers=min(workers, cores) if workers and cores else workers
    )
    return replace(study, model=None, execution=execution)


def _replay_words(request: StudyRequest) -> tuple[str, ...]:
    return (request.words[1], *request.typed) if request.composer.source.path else ()


def _say_notes(studies: Sequence[Study], observer: Observer) -> RunCounts:
    """Shows the warnings about how the studies were written, and returns them for the manifest."""
    notes = tuple(dict.fromkeys(note for study in studies for note in study.origins.notes))
    for note in notes:
        observer.note(note)
    return RunCounts(notes=notes)


def _results(analysis: Analysis, invocation: Invocation, counts: RunCounts, study: Study) -> StudyResults:
    """Joins the findings and the manifest. The store's path is masked, as it may come from the environment."""
    notes = tuple(note.replace(str(study.execution.store), "STORE") for note in counts.notes)
    return StudyResults(
        analysis.findings, analysis.replications, invocation.manifest(replace(counts, notes=notes))
    )


def _publish(
    output: OutputFolder,
    results: StudyResults,
    files: Callable[[Path], dict[str, str]],
    formats: Sequence[str],
    outdated: Callable[[Path], Sequence[Path]] = lambda _: (),
) -> StudyOutcome:
    """Writes the output folder. For a folder, `files` gives the study's files, and `outdated` those to delete."""

    def noted() -> StudyResults:
        notes = (*results.manifest.notes, *([_DISPLACED] if output.problem else []))
        return replace(results, manifest=replace(results.manifest, notes=notes))

    def write(folder: Path) -> None:
        write_folder(folder, noted(), files(folder), partial(_report, noted(), formats), outdated(folder))

    output.write(write)
    return StudyOutcome(noted(), output.folder, displacement=output.displacement)


def _report(results: StudyResults, formats: Sequence[str], folder: Path) -> None:
    if formats:
        from halfwidth.reports.write import write_report  # without formats, no plotting code is loaded

        write_report(results, folder, formats)
