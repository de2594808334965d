"""Chooses the engine, and how many workers it may have."""

import math
import os
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from ...errors import StudyKeyError
from ..adapters.base import Model
from ..adapters.command import CommandModel
from ..adapters.function import FunctionModel
from ..model_spec import Execution
from .command_worker import CommandWorker
from .forking import HAS_FORK
from .local import AutoEngine, PooledEngine
from .protocols import Callbacks, Engine
from .standby import StandbyEngine


def open_engine(model: Model, execution: Execution, callbacks: Callbacks) -> Engine:
    workers = execution.workers or usable_cores()
    workers, timeout = min(workers, execution.most_workers or workers), execution.timeout
    if execution.engine == "dask":
        if find_spec("distributed") is None:
            raise StudyKeyError(
                ("engine",), 'Dask is not installed. Install it: pip install "dask[distributed]"'
            )
        from .cluster.engine import DaskEngine

        return DaskEngine(model, execution, workers, callbacks)
    if isinstance(model, CommandModel):
        return PooledEngine(lambda: CommandWorker(model, timeout, alone=workers == 1), workers, callbacks)
    assert isinstance(model, FunctionModel)
    may_crash_us = execution.workers is None and model.may_end_process
    if execution.needs_workers or (may_crash_us and model.can_be_sent):
        from .process_worker import ProcessWorker

        source = model.source()
        return PooledEngine(lambda: ProcessWorker(source, timeout), workers, callbacks)
    return AutoEngine(model, workers, callbacks)


def open_standby(model: Model, callbacks: Callbacks) -> Engine | None:
    """A `StandbyEngine` if the function cannot be sent to a worker and the system can fork, or else None."""
    if HAS_FORK and isinstance(model, FunctionModel) and not model.can_be_sent:
        return StandbyEngine(model, callbacks)
    return None


def usable_cores() -> int:
    """The number of cores that this process may use, given its CPU affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores
