"""What to simulate for one scenario."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..recording.run import Recording


@dataclass(frozen=True)
class RunSpec:
    """The inputs that, with the model and a replication's index, decide that replication's outputs."""

    scenario: str
    params: Mapping[str, Any]
    seed: int
    crn: bool
    recording: Recording
    reseed: bool = False

    @property
    def stream_scope(self) -> str | None:
        """The scenario's name where it enters the random streams, and None under common random numbers."""
        return None if self.crn else self.scenario
