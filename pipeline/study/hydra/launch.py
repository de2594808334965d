"""Hands a checked study to Hydra, which calls back for the run or for each job of a sweep."""

import os
import re
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from omegaconf import DictConfig

from ...errors import CANNOT_WRITE, HalfwidthError, StudyError, write_failure
from ...simulate.engines.choice import usable_cores
from ...simulate.engines.process_group import end_with
from ..request import StudyRequest
from .compose import CONFIG_NAME
from .internals import run_once, run_sweep
from .interpolate import escaped
from .lost_jobs import JobRecords, lost_job, reason_of, surviving_lost_jobs
from .overrides import hydra_text

_Result = TypeVar("_Result")
_PLAIN_NAME = re.compile(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*", re.ASCII)


@dataclass(frozen=True)
class LaunchPlan:
    """Where the chosen launcher runs a sweep's jobs, and how they share this machine's cores."""

    in_process: bool
    cores_per_job: int | None  # None where each job has its own allocation
    at_once: int | None = None  # for a launcher that would otherwise start every job together


def launch_plan(request: StudyRequest, jobs: int) -> LaunchPlan:
    settings = request.first.hydra["launcher"]
    target = str(settings.get("_target_"))
    cores = usable_cores()
    if target.endswith("JoblibLauncher"):
        wanted = int(settings.get("n_jobs") or 1)
        together = min(jobs, wanted if wanted > 0 else max(cores + 1 + wanted, 1))
        return LaunchPlan(in_process=False, cores_per_job=max(cores // together, 1))
    if target.endswith("LocalLauncher"):
        together = min(jobs, request.first.hydra["sweeper"].get("max_batch_size") or cores)
        return LaunchPlan(in_process=False, cores_per_job=max(cores // together, 1), at_once=together)
    return LaunchPlan(in_process=target.endswith("BasicLauncher"), cores_per_job=None)


def launch_run(request: StudyRequest, folder: Path, task: Callable[[], _Result]) -> _Result:
    """Runs `task` as a single Hydra job, so that the study's callbacks and logging apply."""
    outcomes: list[_Result] = []
    failures: list[Exception] = []

    def run(_: DictConfig) -> None:
        try:
            outcomes.append(task())
        except Exception as error:  # Hydra would print a message of its own
            failures.append(error)

    # study.yaml records the run, so Hydra's own copy of the config is left out.
    lines = [*_lines(request), _directory("run", folder), "hydra.output_subdir=null", "hydra.mode=RUN"]
    with _as_study_error():
        run_once(escaped(request.composer.source.name), request.composer.loader, CONFIG_NAME, run, lines)
    if failures:
        raise failures[0]
    return outcomes[0]


def launch_jobs(
    request: StudyRequest, folder: Path, launcher: LaunchPlan, task: Callable[[int, Path], _Result]
) -> list[_Result | HalfwidthError]:
    """Runs `task` for each job of a sweep, and returns what each gave, or an error for a job that was lost.

    `task` gets a job's number and folder. It must be picklable, and return its errors instead of raising.
    """
    composer = request.composer
    lines = [*_lines(request), _directory("sweep", folder), "++hydra.sweeper.params=null"]
    if launcher.at_once:
        lines.append(f"hydra.sweeper.max_batch_size={launcher.at_once}")
    target = str(request.first.hydra["launcher"].get("_target_"))
    with _as_study_error(), surviving_lost_jobs(target) as records:
        job_task = _JobTask(
            task, launcher.in_process, os.getpid() if launcher.cores_per_job else None, records
        )
        try:
            jobs = run_sweep(escaped(composer.source.name), composer.loader, CONFIG_NAME, job_task, lines)
        except (HydraException, HalfwidthError):
            raise
        except Exception as error:
            if isinstance(error, OSError) and error.errno in CANNOT_WRITE:
                raise HalfwidthError(
                    f"{write_failure(error, folder)} Make room or set another output, and run the same "
                    "command again: it reuses what is in the store."
                ) from None
            if launcher.in_process:
                raise
            raise lost_job(" ".join(str(error).split())) from None
    return [job.return_value for job in jobs]


@dataclass(frozen=True)
class _JobTask:
    """What Hydra calls for each job, perhaps in another process."""

    task: Callable[[int, Path], object]
    in_process: bool
    launched_by: int | None  # the process that jobs on this machine must not outlive
    records: JobRecords | None

    def __call__(self, _: DictConfig) -> object:
        if self.launched_by:
            end_with(self.launched_by)
        hydra = HydraConfig.get()
        number = int(hydra.job.num)
        job = partial(self.task, number, Path(hydra.runtime.output_dir))
        try:
            return self.records.record(number, job) if self.records else job()
        except Exception as error:  # not SystemExit, with which submitit ends a job that it has requeued
            if self.in_process:
                raise
            traceback.print_exc()
            return lost_job(f"job {number} ended with {type(error).__name__}: {reason_of(error)}")


@contextmanager
def _as_study_error() -> Iterator[None]:
    try:
        yield
    except HydraException as error:
        raise StudyError(f"Hydra cannot run this study: {' '.join(str(error).split())}") from None


def _directory(mode: str, folder: Path) -> str:
    return f"hydra.{mode}.dir={hydra_text(escaped(str(folder)))}"


def _lines(request: StudyRequest) -> Iterator[str]:
    """The overrides to give Hydra. A key that its grammar cannot spell is left out, or swept by position."""
    composer = request.composer
    for position, override in enumerate(request.overrides):
        if composer.is_for_hydra(override) or (override.values and _PLAIN_NAME.fullmatch(override.name)):
            yield composer.hydra_line(override)
        elif override.is_sweep:
            yield f"++swept_{position}=range({len(override.values)})"
