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
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus

from ...errors import HalfwidthError, shown
from .patching import wrapped


def lost_job(reason: str) -> HalfwidthError:
    return HalfwidthError(
        f"The launcher lost a job: {reason.rstrip('.')}. "
        "Finished replications are in the store, so the same command runs only what is missing."
    )


def reason_of(error: BaseException) -> str:
    return next(iter(str(error).strip().splitlines()), type(error).__name__)


@dataclass(frozen=True)
class JobRecords:
    """A file for each job that has started, which holds its outcome once it has ended."""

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
    """Inside, that launcher gives an error as a lost job's outcome. It may need the jobs to keep records."""
    if target.endswith("JoblibLauncher"):
        launcher = Plugins.instance().class_name_to_class[target]
        with tempfile.TemporaryDirectory(prefix="halfwidth-", ignore_cleanup_errors=True) as folder:
            records = JobRecords(Path(folder))
            with wrapped(launcher, "launch", partial(_launch_on_joblib, records)):
                yield records
    elif "hydra_submitit_launcher" in target:
        import submitit

        with wrapped(submitit.Job, "results", _submitit_results):
            yield None
    else:
        yield None


def _submitit_results(results: Callable[[Any], list[JobReturn]], job: Any) -> list[JobReturn]:
    from submitit.core.utils import FailedJobError, UncompletedJobError

    try:
        return results(job)
    except (FailedJobError, UncompletedJobError):
        log = shown(job.paths.stderr)
        return [_returned(lost_job(f"{job.job_id} gave no result (state {job.state}); see {log}"))]


def _launch_on_joblib(
    records: JobRecords,
    launch: Callable[..., Sequence[JobReturn]],
    launcher: object,
    batch: Sequence[Sequence[str]],
    initial_job_idx: int,
) -> list[JobReturn]:
    """When one worker dies, joblib ends them all. Each job that was running then gets another try, alone."""
    from joblib.externals.loky import BrokenProcessPool

    overrides = dict(enumerate(batch, initial_job_idx))
    returns: dict[int, JobReturn] = {}
    groups = [list(overrides)]
    while groups:
        numbers = groups.pop(0)
        try:
            finished = launch(launcher, [overrides[n] for n in numbers], numbers[0])
            returns.update(zip(numbers, finished, strict=True))
        except BrokenProcessPool as error:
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
    """A launcher numbers its jobs on from the first."""
    stretches = groupby(enumerate(numbers), lambda entry: entry[1] - entry[0])
    return [[number for _, number in stretch] for _, stretch in stretches]


def _returned(outcome: object) -> JobReturn:
    return JobReturn(status=JobStatus.COMPLETED, _return_value=outcome)
