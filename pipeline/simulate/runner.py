"""Sends tasks to the engine that suits them."""

from collections.abc import Sequence

from .adapters.load import Model
from .engines.choice import open_engine, open_standby
from .engines.protocols import Callbacks, Engine
from .model_spec import Execution
from .task import Start, Task


class Runner:
    """Opens an engine when there is first work for it, and closes it after an error."""

    def __init__(self, model: Model, execution: Execution, callbacks: Callbacks) -> None:
        self._model, self._execution, self._callbacks = model, execution, callbacks
        self._engine: Engine | None = None
        self._standby: Engine | None = None
        self._start: Start | None = None  # how the latest tasks started

    def run(self, tasks: Sequence[Task], expected: int = 0) -> None:
        """Runs tasks that all have the same `start`. After an error, none of them is still running."""
        before, self._start = self._start, tasks[0].start
        if before is None:
            self._standby = open_standby(self._model, self._callbacks)
        elif self._start == "shared" and before != "shared":
            # The workers that were started for a clean start must not take over from this process.
            self._close_engine()
        if self._standby and self._start != "shared" and not self._execution.needs_workers:
            return self._standby.run(tasks, expected)
        try:
            self._engine = self._engine or open_engine(self._model, self._execution, self._callbacks)
            self._callbacks.tick()
            self._engine.run(tasks, expected)
        except BaseException:
            self._close_engine()
            raise
        return self._callbacks.tick()

    def close(self) -> None:
        try:
            self._close_engine()
        finally:
            if self._standby:
                self._standby.close()

    def _close_engine(self) -> None:
        engine, self._engine = self._engine, None
        if engine:
            engine.close()
