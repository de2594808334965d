"""The interface of every kind of model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path

from ...recording.run import Run
from ..run_spec import RunSpec
from ..tracking.dependencies import Dependencies
from .call import ModelFunction


class Model(ABC):
    """A loaded model, with what it is known to depend on."""

    label: str  # its name in messages and reports, without any path
    function: ModelFunction | None = None
    placeholders: tuple[str, ...] = ()  # the `{NAME}`s in a command's arguments
    is_copied = False  # whether workers get a copy, which lacks whatever the caller has set up in libraries
    may_have_run = False  # whether it may have run in this process before it was loaded
    is_storable = True  # whether its code is known well enough for its runs to be stored

    folder: Path  # files are named relative to this
    cwd: Path
    load_dependencies: Dependencies  # what it used as it was loaded
    dependencies: Dependencies  # those, and what its runs in this process have used since
    identity: Mapping[str, str] = {}  # digests of what defines it, other than files

    def mark_leaked(self) -> None:  # noqa: B027 (a program keeps nothing in this process)
        """Called when a check has shown that its replications leave state in the process that runs them."""

    @abstractmethod
    def run(self, run_spec: RunSpec, index: int) -> Run:
        """Runs one replication in this process. Exceptions and printed output pass through."""
