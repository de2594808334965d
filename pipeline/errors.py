"""The errors that halfwidth raises on purpose. The command line prints them without a traceback."""

import difflib
import errno
from collections.abc import Iterable
from pathlib import Path

KeyPath = tuple[str, ...]
DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
CANNOT_WRITE = (*DISK_FULL, errno.EROFS, errno.EACCES, errno.EPERM)


class HalfwidthError(Exception):
    """The base of halfwidth's errors. `exit_status` is the command's."""

    exit_status = 1


class StudyError(HalfwidthError, ValueError):
    """The command, the study or the data is wrong."""

    exit_status = 2


class StudyKeyError(StudyError):
    """A mistake at one key of a study, before its file and line are known."""

    def __init__(self, key: KeyPath, problem: str) -> None:
        super().__init__(key, problem)
        self.key = key
        self.problem = problem

    def __str__(self) -> str:
        return f"{'.'.join(self.key)}: {self.problem}" if self.key else self.problem


class ModelError(HalfwidthError, RuntimeError):
    """The model failed. The message holds its own traceback."""

    def __init__(self, message: str, scenario: str | None = None, replication: int | None = None) -> None:
        super().__init__(message)
        self.scenario = scenario
        self.replication = replication


def suggest(wrong: str, choices: Iterable[str]) -> str:
    """The sentence that follows an unknown name: the nearest choice, or else the choices."""
    names = list(choices)
    folded = {name.casefold(): name for name in names}
    if nearest := difflib.get_close_matches(wrong.casefold(), folded, n=1):
        return f"Did you mean '{folded[nearest[0]]}'?"
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:12])}{', ...' if len(names) > 12 else ''}."


def write_failure(error: OSError, place: Path) -> str:
    """The sentence for a failure to write at or under `place`. It never names one of our temporary files."""
    names = [Path(name) for name in (error.filename, error.filename2) if isinstance(name, str)]
    path = next((name for name in names if ".halfwidth" not in str(name)), place)
    return f"{shown(path)} cannot be written: {error.strerror or error}."


def shown(path: Path) -> str:
    """A path for a message: relative to the working directory if it lies within that."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
