"""Which model to run, and how to run it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from .adapters.call import ModelFunction


@dataclass(frozen=True)
class FileFunction:
    """A model named as `file.py:function`. The path is absolute."""

    path: Path
    function: str


@dataclass(frozen=True)
class ModuleFunction:
    """A model named as `package.module:function`, looked for in `folder` and then among installed packages."""

    module: str
    function: str
    folder: Path | None = None


@dataclass(frozen=True)
class LiveFunction:
    """A function object that was passed to `halfwidth.run`."""

    function: ModelFunction


@dataclass(frozen=True)
class Command:
    """An external program, with `{NAME}` still in its arguments. File names are relative to `folder`."""

    arguments: tuple[str, ...]
    folder: Path


ModelSpec = FileFunction | ModuleFunction | LiveFunction | Command


@dataclass(frozen=True)
class Execution:
    """Where replications run and are stored. None of it changes a sound model's numbers."""

    store: Path | None  # None neither reads nor writes a store
    fresh: bool = False
    workers: int | None = None  # None is `auto`
    most_workers: int | None = None  # this job's share of the cores, under a parallel launcher
    engine: Literal["local", "dask"] = "local"
    scheduler: str | None = None
    timeout: float | None = None
    inputs: tuple[Path, ...] = ()
    isolate: bool | None = None  # None is `auto`

    @property
    def needs_workers(self) -> bool:
        """Whether the study itself asks for other processes."""
        return self.engine == "dask" or bool(self.timeout) or (self.workers or 1) > 1
