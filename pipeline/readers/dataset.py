"""What the readers are told, and what they hand to analysis."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ..recording.run import Recording, Run
from ..results.details import Reading


@dataclass(frozen=True)
class DataSpec:
    """The `data` key of a study. None leaves a choice to the reader; paths are absolute."""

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
    """`runs` gives one run for each of `replications`: the file's own numbers, rising, by which runs pair."""

    name: str
    params: dict[str, Any]
    replications: tuple[int, ...]
    runs: Callable[[Recording], list[Run]]


@dataclass(frozen=True)
class Dataset:
    scenarios: tuple[DataScenario, ...]
    paired: bool
    reading: Reading
    factors: tuple[str, ...] = ()  # the params that tell scenarios apart
    units: dict[str, str] = field(default_factory=dict)
