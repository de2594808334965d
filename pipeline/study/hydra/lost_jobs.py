"""Keeps the other jobs of a sweep when a launcher loses one. Hydra's launchers would give up on all."""

import pickle
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import cloudpickle
from hydra.core.utils import JobReturn, JobStatus

from ...errors import HalfwidthError, shown
from .internals import dead_worker_error, replacing_submitit_failures, wrapping_launch


def lost_job(reason: str) -> HalfwidthError:
    return HalfwidthError(
        f"The launcher lost a job: {reason.rstrip('.')}. "
        "Finished replications are in the store, so the same command runs only what is missing."
    )


def reason_of(error: BaseException) -> str:
    return next(iter(str(error).strip().splitlines()), type(error).__name__)


@dataclass(frozen=True)
class JobRecords:
    """A folder with a file for each job that has started, which holds the job's outcome once it has ended."""

    folder: Path

    def record(self, number: int, job: Callable[[], object]) -> object:
        self._write(number, b"")
        outcome = job()
        self._write(number, cloudpickle.dumps(outcome))
        return outcome

    def has_started(self, number: int) -> bool:
        return (self.folder / str(number)).exists()

    def outcome(self, number: int) -> object | None:
        try:
            return pickle.loads((self.folder / str(number)).read_bytes())  # type: ignore[no-any-return]
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    def _write(self, number: int, content: bytes) -> None:
        with suppress(OSError):  # the record matters only if a job is lost
            (self.folder / str(number)).write_bytes(content)


@contextmanager
def surviving_lost_jobs(target: str) -> Iterator[JobRecords | None]:
    """Makes the launcher class `target` return an error for a lost job. Jobs must keep the records, if any."""
    if target.endswith("JoblibLauncher"):
        with tempfile.TemporaryDirectory(prefix="halfwidth-", ignore_cleanup_errors=True) as folder:
            records = JobRecords(Path(folder))
            with wrapping_launch(target, partial(_launch_on_joblib, records)):
                yield records
    elif "hydra_submitit_launcher" in target:
        with replacing_submitit_failures(_lost_by_submitit):
            yield None
    else:
        yield None


def _lost_by_submitit(job: Any) -> JobReturn:
    log = shown(job.paths.stderr)
    return _returned(lost_job(f"{job.job_id} gave no result (state {job.state}); see {log}"))


def _launch_on_joblib(
    records: JobRecords,
    launch: Callable[..., Sequence[JobReturn]],
    batch: Sequence[Sequence[str]],
    first_number: int,
) -> list[JobReturn]:
    """Runs a batch of jobs. When one worker dies joblib ends them all, so each running job is retried alone."""
    overrides = dict(enumerate(batch, first_number))
    returns: dict[int, JobReturn] = {}
    groups = [list(overrides)]
    while groups:
        numbers = groups.pop(0)
        try:
            finished = launch([overrides[n] for n in numbers], numbers[0])
            returns.update(zip(numbers, finished, strict=True))
        except dead_worker_error() as error:
            if not any(map(records.has_started, overrides)):
                raise
            returns |= {n: _returned(found) for n in numbers if (found := records.outcome(n)) is not None}
            left = [n for n in numbers if n not in returns]
            if left and len(numbers) == 1:
                reason = f"the process of job {left[0]} was killed or crashed ({type(error).__name__})"
                returns[left[0]] = _returned(lost_job(reason))
                continue
            running = [n for n in left if records.has_started(n)] or left[:1]
            groups += [*([n] for n in running), *_consecutive([n for n in left if n not in running])]
    return [returns[number] for number in overrides]


def _consecutive(numbers: list[int]) -> list[list[int]]:
    """Splits job numbers into unbroken stretches, since a launcher numbers a batch on from its first."""
    stretches = groupby(enumerate(numbers), lambda entry: entry[1] - entry[0])
    return [[number for _, number in stretch] for _, stretch in stretches]


def _returned(outcome: object) -> JobReturn:
    returned = JobReturn(status=JobStatus.COMPLETED)
    returned.return_value = outcome
    return returned
