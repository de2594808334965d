"""The three kinds of study, and all that differs between them."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from ..recording.run import Recording, StatisticRequest

_Statistics = tuple[StatisticRequest, ...]


@dataclass(frozen=True)
class StudyKind:
    """`method` is the study's `steady_state.method`, and `cycle` the period of its daily or weekly rhythm."""

    method: str | None = None
    cycle: float | None = None

    traced_replications: ClassVar[int] = 0  # those whose course over time is kept, for checks and plots
    predicts_next_run: ClassVar[bool] = False
    can_add_replications: ClassVar[bool] = True

    def default_replications(self, *, to_precision: bool) -> int:
        return 10 if to_precision else 20

    def recording(self, horizon: float | None, warmup: float, statistics: _Statistics) -> Recording:
        """What to keep from a run."""
        return Recording(horizon, warmup, self.cycle, statistics, trace=self.traced_replications > 0)

    def advice_on_one_value(self) -> str:
        return "Run 10 or more replications."


@dataclass(frozen=True)
class Terminating(StudyKind):
    """Each replication is one period from its own start, such as a working day."""

    predicts_next_run = True


@dataclass(frozen=True)
class SteadyState(StudyKind):
    """Long-run means, from independent replications that each delete a warm-up."""

    traced_replications = 100


@dataclass(frozen=True)
class SingleRun(SteadyState):
    """Long-run means, from the batches or the regenerative cycles of one long run."""

    batches: int | Literal["auto"] = "auto"
    gap: float = 0
    lag1_correction: bool = False

    can_add_replications = False

    def default_replications(self, *, to_precision: bool) -> int:
        return 1

    def recording(self, horizon: float | None, warmup: float, statistics: _Statistics) -> Recording:
        return Recording(
            horizon,
            warmup,
            self.cycle,
            statistics,
            trace=True,
            fine=True,
            batches=None if self.batches == "auto" else self.batches,
            regenerative=self.method == "regenerative",
        )

    def advice_on_one_value(self) -> str:
        return "Record it as a series, or use 10 or more replications."
