"""Builds the error messages for a failed replication, with the model's own traceback and none of our frames."""

import os
import signal
import textwrap
import traceback
from pathlib import Path

from ..errors import ModelError
from ..recording.run import RecordingError
from .task import Task
from .tracking.places import HALFWIDTH

_OUR_FRAMES = (
    *(f"{HALFWIDTH / folder}{os.sep}" for folder in ("simulate", "recording")),
    "<frozen importlib",
    f"{Path(os.__file__).with_name('importlib')}{os.sep}__init__.py",
    str(Path(os.__file__).with_name("contextlib.py")),
)


class WorkerDied(ModelError):
    """A worker's process ended without raising an exception. That need not be the model's fault."""


class FailedAfterOthers(ModelError):
    """A replication failed in a process that had run others, so their leftover state may be the cause."""

    task: Task


def failure(
    label: str, task: Task, problem: str, output: str = "", kind: type[ModelError] = ModelError
) -> ModelError:
    scenario, index = task.run_spec.scenario, task.replication
    message = f"The model {label} failed in scenario '{scenario}', replication {index}:\n\n{problem}"
    return kind(with_output(message, output), scenario, index)


def timed_out(label: str, task: Task, timeout: float | None, output: str) -> ModelError:
    problem = f"It was stopped at the timeout of {timeout:g} s. Raise `timeout`, or see why it takes so long."
    return failure(label, task, problem, output)


def with_output(message: str, output: str) -> str:
    return f"{message}\n\nThe last that it printed:\n{textwrap.indent(output, '  ')}" if output else message


def without_our_frames(output: str) -> str:
    """Removes halfwidth's lines from the stack that Python prints after a crash."""
    ours = tuple(f'  File "{start}' for start in (*_OUR_FRAMES, '<string>"'))
    lines = output.splitlines()
    return "\n".join(line for line in lines if not line.startswith((*ours, "Extension modules:"))).rstrip()


def describe_exit(status: int) -> str:
    if status >= 0:
        return f"ended with exit status {status}"
    name = next((known.name for known in signal.Signals if known == -status), f"signal {-status}")
    return f"was killed by {name}" + (", perhaps for lack of memory" if name == "SIGKILL" else "")


def describe(error: BaseException, folder: Path) -> str:
    """The traceback of a model's exception, with a hint where the cause is a common one."""
    report = traceback.TracebackException.from_exception(error)
    _drop_our_frames(report)
    if isinstance(error, RecordingError):
        where = ["Traceback (most recent call last):\n", *report.stack.format()] if report.stack else []
        return "".join([*where, f"Its output cannot be used: {error}"])
    return "".join(report.format()).rstrip() + _hint(error, folder)


def _drop_our_frames(report: traceback.TracebackException) -> None:
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(_OUR_FRAMES)]
    for linked in (report.__cause__, report.__context__, *(report.exceptions or ())):
        if linked is not None:
            _drop_our_frames(linked)


def _hint(error: BaseException, folder: Path) -> str:
    if isinstance(error, SystemExit):
        return "\n\nA model must return its outputs, not exit."
    if isinstance(error, FileNotFoundError) and isinstance(error.filename, str | Path):
        path = Path(error.filename)
        if not path.is_absolute() and (folder / path).exists():
            return (
                "\n\nA relative path is relative to the working directory, and this file is beside the model. "
                f"Open Path(__file__).parent / {str(path)!r}."
            )
    return ""
