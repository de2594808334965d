"""One replication of a function, with its failure put into words."""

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


def run_task(model: FunctionModel, task: Task, output: CapturedOutput) -> FinishedTask:
    """The model must be active."""
    kind = ModelError if task.start != "shared" or model.is_as_loaded else FailedAfterOthers
    model.prepare(task)
    output.clear()
    started = time.perf_counter()
    try:
        run = model.call(task)
    except (KeyboardInterrupt, StudyError):
        raise
    except BaseException as error:
        raise_if_interrupted()
        problem = failure(model.label, *task[:2], describe(error, model.folder), output.tail(), kind)
        vars(problem).update({"task": task} if kind is FailedAfterOthers else {})
        raise problem from None
    raise_if_interrupted()
    seconds = time.perf_counter() - started
    _garbage.after_replication()
    keeps_state = task.is_check and task.start == "shared" and model.keeps_state()
    return FinishedTask(run, seconds, model.tracker.take_new(), keeps_state)
