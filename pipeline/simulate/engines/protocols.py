"""The interfaces of engines and workers, and the messages that they pass."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any, NamedTuple, Protocol

from ...errors import HalfwidthError
from ...recording.run import Run
from ..task import Task
from ..tracking.dependencies import Dependencies

TICK_SECONDS = 0.1  # seconds between reports of progress
MAX_CHUNK_SECONDS = 0.4  # seconds after which a worker hands back the tasks that it has not begun


class FinishedTask(NamedTuple):
    """A task's run, with the time that it took and the dependencies that it revealed."""

    run: Run
    seconds: float
    dependencies: Dependencies | None  # those that are new since the last task
    keeps_state: bool = False  # for a check: whether the model may differ from how it was loaded


class Callbacks(NamedTuple):
    """How an engine reports to the simulator: a finished task, the passing of time, and a note for the user."""

    deliver: Callable[[Task, FinishedTask], None]  # from any thread
    tick: Callable[[], None]  # this and `note`: only from the thread that called the engine
    note: Callable[[str], None]


class Engine(Protocol):
    """Runs a list of tasks, in this process or on workers."""

    def run(self, tasks: Sequence[Task], expected: int) -> None:
        """Delivers every task, in any order, or raises. About `expected` more will follow."""

    def close(self) -> None: ...


class Worker(Protocol):
    """Runs one replication at a time, outside this process."""

    def start(self) -> None:
        """Starts getting ready, and returns without waiting."""

    def run(self, tasks: Sequence[Task]) -> Iterator[FinishedTask]:
        """Runs tasks in order. It may stop early, as it does after `MAX_CHUNK_SECONDS`."""

    def stop(self) -> None:
        """Ends its work at once. Any thread may call it."""

    def close(self) -> None:
        """Frees its resources. No other thread may be using it."""


def send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    """The next answer from another process. An error that was sent in its place is raised."""
    answer = pickle.load(pipe)
    if isinstance(answer, HalfwidthError):
        raise answer
    return answer
