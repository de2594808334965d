"""Runs one replication of a function model. Every engine does so through here, so it must stay cheap."""

import time

from ...errors import ModelError, StudyError
from ..adapters.function import FunctionModel
from ..failure import FailedAfterOthers, describe, failure
from ..isolation.capture import CapturedOutput
from ..isolation.garbage import GarbageCollector
from ..isolation.interrupts import raise_if_interrupted
from ..task import Task
from .protocols import FinishedTask

_garbage = GarbageCollector()


def run_task(
    model: FunctionModel, task: Task, output: CapturedOutput, *, is_last: bool = False
) -> FinishedTask:
    """Runs and times a task, and turns any exception into a `ModelError`. The model must be active.

    `is_last` says that the process ends after it, so that its garbage need not be collected.
    """
    follows_others = task.start == "shared" and not model.is_as_loaded
    model.prepare(task)
    output.clear()
    started = time.perf_counter()
    try:
        run = model.call(task)
    except (KeyboardInterrupt, StudyError):
        raise
    except BaseException as error:
        raise_if_interrupted()
        kind = FailedAfterOthers if follows_others else ModelError
        problem = failure(model.label, task, describe(error, model.folder), output.tail(), kind)
        if isinstance(problem, FailedAfterOthers):
            problem.task = task
        raise problem from None
    raise_if_interrupted()
    seconds = time.perf_counter() - started
    if not is_last:
        _garbage.after_replication()
    keeps_state = task.is_check and task.start == "shared" and model.keeps_state()
    return FinishedTask(run, seconds, model.tracker.take_new(), keeps_state)
