"""Everything that, with the model and a replication's index, decides that replication's outputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..recording.run import Recording


@dataclass(frozen=True)
class RunSpec:
    scenario: str
    params: Mapping[str, Any]
    seed: int
    crn: bool
    recording: Recording
    reseed: bool = False

    @property
    def stream_scope(self) -> str | None:
        """The scenario's name enters its random numbers only without common random numbers."""
        return None if self.crn else self.scenario
