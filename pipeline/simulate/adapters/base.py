"""What every kind of model offers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path

from ...recording.run import Run
from ..run_spec import RunSpec
from ..tracking.dependencies import Dependencies
from .call import ModelFunction


class Model(ABC):
    label: str  # holds no path
    function: ModelFunction | None = None
    placeholders: tuple[str, ...] = ()
    is_copied = False  # whether workers get a copy, which lacks whatever the caller has set up in libraries
    may_have_run = False  # whether it may have run in this process before it was loaded
    is_storable = True  # whether its source is known well enough for results to be reused

    folder: Path  # files are named relative to this
    cwd: Path
    load_dependencies: Dependencies  # what loading it used
    dependencies: Dependencies  # the same, and what running it in this process has used since
    identity: Mapping[str, str] = {}  # digests of what defines it, other than files

    def mark_leaked(self) -> None:  # noqa: B027 (a program keeps nothing in this process)
        """Called once a check has shown that its replications left state in the processes that ran them."""

    @abstractmethod
    def run(self, run_spec: RunSpec, index: int) -> Run:
        """One replication, here and now. Exceptions and prints pass through."""
