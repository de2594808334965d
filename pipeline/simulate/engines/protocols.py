"""The seam between the simulator and whatever runs replications."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

from ...recording.run import Run
from ..task import Task
from ..tracking.dependencies import Dependencies

TICK_SECONDS = 0.1  # seconds between reports of progress
MAX_CHUNK_SECONDS = 0.4  # seconds after which a worker hands back the tasks that it has not begun


class FinishedTask(NamedTuple):
    run: Run
    seconds: float
    dependencies: Dependencies | None  # what the model newly used
    keeps_state: bool = False  # for a check: whether the model may differ from how it was loaded


class Callbacks(NamedTuple):
    deliver: Callable[[Task, FinishedTask], None]  # from any thread
    tick: Callable[[], None]  # this and `note`: only from the thread that called the engine
    note: Callable[[str], None]


class Engine(Protocol):
    def run(self, tasks: Sequence[Task], expected: int) -> None:
        """Delivers every task, in any order, or raises. About `expected` more will follow."""

    def close(self) -> None: ...


class Worker(Protocol):
    """Runs one replication at a time, elsewhere."""

    def start(self) -> None:
        """Gets ready, without waiting until it is."""

    def run(self, tasks: Sequence[Task]) -> Iterator[FinishedTask]:
        """Runs the first tasks, in order, until the `MAX_CHUNK_SECONDS` is over."""

    def stop(self) -> None:
        """Ends its work at once. Any thread may call it."""

    def close(self) -> None:
        """Frees all that it holds, when no other thread is using it."""
