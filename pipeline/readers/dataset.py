"""The readers' input (`DataSpec` and `Needs`) and their output (`Dataset`)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ..recording.run import Recording, Run
from ..results.details import Reading


@dataclass(frozen=True)
class DataSpec:
    """The `data` section of a study, with absolute paths. None leaves a choice to the reader."""

    files: tuple[Path, ...]
    format: str = "auto"  # or a name in READERS
    layout: Literal["long", "wide"] | None = None
    scenario: tuple[str, ...] | None = None  # () says that there is no such column
    replication: str | Literal[False] | None = None  # False says that there is no such column
    time: str | Literal[False] | None = None
    measure: str | None = None
    value: str | None = None
    levels: tuple[str, ...] = ()
    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    paired: bool | None = None


@dataclass(frozen=True)
class Needs:
    """What the rest of the study asks of the files."""

    outputs: tuple[str, ...] = ()  # named by its measures: these are measures whatever they look like
    steady: bool = False  # it sets a warm-up or steady_state
    single_run: bool = False  # ... with a single-run method, so rows without a replication are one run


@dataclass(frozen=True)
class DataScenario:
    """One scenario read from files.

    `replications` are the file's own numbers, in rising order, by which runs are paired. `runs` makes one `Run`
    for each of them.
    """

    name: str
    params: dict[str, Any]
    replications: tuple[int, ...]
    runs: Callable[[Recording], list[Run]]


@dataclass(frozen=True)
class Dataset:
    """All that a study's files hold: the scenarios, whether their runs are paired, and how they were read."""

    scenarios: tuple[DataScenario, ...]
    paired: bool
    reading: Reading
    factors: tuple[str, ...] = ()  # the params that tell scenarios apart
    units: dict[str, str] = field(default_factory=dict)
