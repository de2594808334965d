"""Hands tasks to the engine that suits them, which it opens when there is work."""

from collections.abc import Sequence

from .engines.choice import open_engine, open_standby
from .engines.contract import Caller, Engine
from .model import Model
from .spec import Execution
from .task import Task


class Runner:
    def __init__(self, model: Model, execution: Execution, caller: Caller) -> None:
        self._model, self._execution, self._caller = model, execution, caller
        self._engine: Engine | None = None
        self._standby: Engine | None = None
        self._has_run = False

    def run(self, tasks: Sequence[Task], expected: int = 0) -> None:
        """The tasks have one `start`. After an error, none of them is still running."""
        if not self._has_run:
            self._standby, self._has_run = open_standby(self._model, self._caller), True
        if self._standby and tasks[0].start != "shared" and not self._execution.needs_workers:
            return self._standby.run(tasks, expected)
        try:
            self._engine = self._engine or open_engine(self._model, self._execution, self._caller)
            self._caller.tick()
            self._engine.run(tasks, expected)
        except BaseException:
            self._close_engine()
            raise
        return self._caller.tick()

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
