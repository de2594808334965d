"""A progress bar with the time left, on a terminal, and notes on standard error."""

import sys
import time
from typing import TYPE_CHECKING, Self

from ..observer import Observer

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 0.3  # a study that is over by then shows no bar
_REFRESH_SECONDS = 0.1


class TerminalObserver(Observer):
    """Shows a study's progress on standard error, and each of its notes once."""

    def __init__(self) -> None:
        self._stream = sys.stderr
        self._is_terminal = self._stream.isatty()
        self._due = time.monotonic() + _QUIET_SECONDS
        self._bar: Progress | None = None
        self._job: tuple[int, int] | None = None
        self._said: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._bar:
            self._bar.stop()

    def job(self, number: int, total: int) -> None:
        self._job = (number, total)
        self.progress(0, 1)

    def progress(self, done: int, total: int) -> None:
        if not self._is_terminal or (now := time.monotonic()) < self._due:
            return
        self._due = now + _REFRESH_SECONDS
        self._bar = bar = self._bar or self._start()
        if self._job:
            number, jobs = self._job
            text, completed, whole = f"job {number:,} of {jobs:,}", number - 1 + done / max(total, 1), jobs
        else:
            text, completed, whole = f"{done:,} of {total:,} replications", done, total
        bar.update(bar.task_ids[0], description=text, completed=completed, total=whole, refresh=True)

    def note(self, message: str) -> None:
        if message in self._said:
            return
        self._said.add(message)
        if self._bar:
            self._bar.console.print(message, markup=False, highlight=False, emoji=False)
        else:
            print(message, file=self._stream, flush=True)

    def _start(self) -> "Progress":
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

        # It is drawn only between replications, since a model's own output is diverted while one runs.
        bar = Progress(
            BarColumn(),
            TextColumn("{task.description}"),
            TimeRemainingColumn(),
            TextColumn("left"),
            console=Console(file=self._stream),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        bar.add_task("")
        bar.start()
        return bar
