"""One replication of a function, with its failure put into words."""

import time

from ...errors import StudyError
from ..capture import Output
from ..failure import describe, failure
from ..loading.function import FunctionModel
from .contract import Finished, Task


def attempt(model: FunctionModel, task: Task, output: Output) -> Finished:
    """The model must be active."""
    output.clear()
    started = time.perf_counter()
    try:
        run = model.call(*task)
    except (KeyboardInterrupt, StudyError):
        raise
    except BaseException as error:
        raise failure(model.label, *task, describe(error, model.folder), output.tail()) from None
    return Finished(run, time.perf_counter() - started, model.watch.news())
