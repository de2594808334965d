"""The sources and stations of a queueing network, as the simulator takes them once they are checked."""

import math
from dataclasses import dataclass

from halfwidth.distributions.sampling import Distribution
from halfwidth.errors import KeyPath

MOST_PRESENT = 2_000_000


@dataclass(frozen=True)
class Schedule:
    """Arrival rates or servers over time. Each value holds for one period, and the list repeats."""

    values: tuple[float, ...]
    period: float = math.inf

    @property
    def mean(self) -> float:
        return math.fsum(self.values) / len(self.values)

    @property
    def varies(self) -> bool:
        return len(self.values) > 1


@dataclass(frozen=True)
class Source:
    """A stream of customers into one station."""

    name: str
    path: KeyPath  # its key in the params, for messages
    to: str
    arrivals: Distribution | Schedule  # the gaps between them, or the rates of a Poisson process
    limit: float
    until: float
    priority: float

    @property
    def rate(self) -> float:
        if isinstance(self.arrivals, Schedule):
            return self.arrivals.mean
        return 1 / self.arrivals.mean if self.arrivals.mean else math.inf

    @property
    def closes(self) -> float:
        """The time at which its last customer is expected."""
        return min(self.until, self.limit / self.rate) if self.rate else 0


@dataclass(frozen=True)
class Breakdowns:
    """The time that a station works between failures, and the time that a repair takes."""

    up: Distribution
    repair: Distribution


@dataclass(frozen=True)
class Station:
    """Servers, the line before them, and where their customers go next."""

    name: str  # empty for the one station of `queue`
    path: KeyPath
    service: Distribution
    servers: Schedule
    capacity: float
    patience: Distribution | None
    breakdowns: Breakdowns | None
    initial: int
    routes: dict[str, float]  # the probability of each next station, where it is above 0

    @property
    def title(self) -> str:
        return f"the station '{self.name}'" if self.name else "the queue"

    @property
    def leaving(self) -> float:
        """The share of its customers who then leave the network; 0 if the routes miss 1 only by rounding."""
        rest = 1 - math.fsum(self.routes.values())
        return rest if rest > 1e-9 else 0

    @property
    def loses_customers(self) -> bool:
        """Whether it turns customers away or they give up, either of which keeps its queue bounded."""
        return self.capacity < math.inf or self.patience is not None

    def output(self, name: str) -> str:
        return f"{self.name}_{name}" if self.name else name


@dataclass(frozen=True)
class Network:
    """Sources and stations, in the order in which the study lists them."""

    sources: tuple[Source, ...]
    stations: tuple[Station, ...]

    def duration(self, horizon: float | None) -> float:
        """The expected time for which customers keep coming, up to the horizon."""
        return min(horizon or math.inf, max((source.closes for source in self.sources), default=0))
