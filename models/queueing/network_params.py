"""What the models `network` and `queue` accept, and the `Network` that their params describe."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, TypeAdapter, ValidationInfo, field_validator, model_validator

from halfwidth.distributions.families import Amount, DistributionParam, PositiveAmount
from halfwidth.errors import KeyPath, StudyKeyError, suggest
from halfwidth.validation import Count, NonNegative, Number, NumberList, Params, Whole, without_nulls

from .structure import MOST_PRESENT, Breakdowns, Network, Schedule, Source, Station

MOST_NAMED = 200  # sources, and stations
MOST_SERVERS = 1_000_000

_SERVER_COUNT: TypeAdapter[int] = TypeAdapter(Annotated[Whole, Field(ge=1, le=MOST_SERVERS)])


class RatesParams(Params):
    """The arrival rates of a source, each of which holds for one period."""

    subject = "'rates'"

    period: PositiveAmount
    values: NumberList[Amount]

    def schedule(self) -> Schedule:
        varies = len(set(self.values)) > 1
        return Schedule(self.values if varies else self.values[:1], self.period)


class ShiftsParams(RatesParams):
    """The servers of a station on each shift."""

    subject = "'servers'"

    values: NumberList[Annotated[Whole, Field(ge=0, le=MOST_SERVERS)]]


def _rates(given: object) -> Schedule:
    if not isinstance(given, Mapping):
        raise ValueError("needs a period and a list, as in {period: 60, values: [0.2, 0.5]}.")
    return RatesParams.read(given).schedule()


def _servers(given: object) -> Schedule:
    if isinstance(given, list):
        raise ValueError(f"shifts need a length, as in {{period: 60, values: {given}}}.")
    if not isinstance(given, Mapping):
        return Schedule((_SERVER_COUNT.validate_python(given),))
    shifts = ShiftsParams.read(given).schedule()
    if not shifts.mean:
        raise StudyKeyError(("values",), "are all 0, so nobody would ever be served.")
    return shifts


class BreakdownsParams(Params):
    """How long a station works, and how long its repair then takes."""

    subject = "'breakdowns'"

    up: DistributionParam
    repair: DistributionParam

    @model_validator(mode="after")
    def _ever_up(self) -> Self:
        if not self.up.mean:
            raise StudyKeyError(("up",), "is always 0, so the station would never work.")
        return self


class SourceParams(Params):
    """One entry of `sources`. The context of its validation is the names of the stations."""

    subject = "a source"

    to: str
    interarrival: DistributionParam | None = None
    rates: Annotated[Schedule, PlainValidator(_rates)] | None = None
    limit: Count | None = None
    until: NonNegative = math.inf
    priority: Number = 0

    @field_validator("to", mode="before")
    @classmethod
    def _one_station(cls, given: object, info: ValidationInfo) -> str:
        if isinstance(given, dict | list):
            raise ValueError("needs the name of one station. Give each station its own source.")
        return _station_name(given, info.context)

    @model_validator(mode="before")
    @classmethod
    def _not_both(cls, given: dict[str, Any]) -> dict[str, Any]:
        if "interarrival" in given and "rates" in given:
            problem = "give 'interarrival' or 'rates', not both. Set one to null to drop it."
            raise StudyKeyError(("rates",), problem)
        return given

    @model_validator(mode="after")
    def _interarrival_or_rates(self) -> Self:
        if not (self.interarrival or self.rates):
            raise ValueError("a source needs 'interarrival' or 'rates'. Add one.")
        return self

    def source(self, name: str, path: KeyPath) -> Source:
        arrivals = self.interarrival or self.rates
        assert arrivals is not None
        limit = math.inf if self.limit is None else self.limit
        return Source(name, path, self.to, arrivals, limit, self.until, self.priority)


class StationParams(Params):
    """One entry of `stations`. The context of its validation is the names of the stations."""

    subject = "a station"

    service: DistributionParam
    servers: Annotated[Schedule, PlainValidator(_servers)] = Schedule((1,))
    next: dict[str, Annotated[Number, Field(ge=0, le=1)]] = Field(default_factory=dict)
    capacity: Count | None = None
    patience: DistributionParam | None = None
    breakdowns: BreakdownsParams | None = None
    initial: Annotated[Whole, Field(ge=0, le=MOST_PRESENT // 2)] = 0

    @field_validator("next", mode="before")
    @classmethod
    def _by_station(cls, given: object, info: ValidationInfo) -> dict[str, Any]:
        if isinstance(given, list):
            raise ValueError("needs the name of one station. To split, write {a: 0.6, b: 0.4}.")
        if not isinstance(given, Mapping):
            return {_station_name(given, info.context): 1}
        routes = without_nulls(given)
        for name in routes:
            _station_name(name, info.context, key=(name,))
        return routes

    @model_validator(mode="after")
    def _routes_and_customers_fit(self) -> Self:
        if (total := math.fsum(self.next.values())) > 1 + 1e-9:
            problem = f"the probabilities add up to {total:.10g}. They can be at most 1; the rest leave."
            raise StudyKeyError(("next",), problem)
        if self.capacity is not None and self.initial > (room := self.servers.values[0] + self.capacity):
            problem = f"{self.initial} customers do not fit: servers and waiting places hold {room:g}."
            raise StudyKeyError(("initial",), problem)
        return self

    def station(self, name: str, path: KeyPath) -> Station:
        return Station(
            name,
            path,
            self.service,
            self.servers,
            capacity=math.inf if self.capacity is None else self.capacity,
            patience=self.patience,
            breakdowns=Breakdowns(self.breakdowns.up, self.breakdowns.repair) if self.breakdowns else None,
            initial=self.initial,
            routes={to: share for to, share in self.next.items() if share},
        )


class NetworkParams(Params):
    """The params of `network`."""

    subject = "the model network"

    stations: dict[str, StationParams] = Field(default_factory=dict, validate_default=True)
    sources: dict[str, SourceParams] = Field(default_factory=dict)

    @field_validator("stations", "sources", mode="before")
    @classmethod
    def _by_name(cls, given: object, info: ValidationInfo) -> dict[str, Any]:
        named = without_nulls(given)
        if len(named) > MOST_NAMED:
            raise ValueError(f"a network can have {MOST_NAMED} {info.field_name}, but has {len(named)}.")
        if not named and info.field_name == "stations":
            raise ValueError("a network needs a station, such as {desk: {service: 2}}.")
        return named

    @model_validator(mode="after")
    def _somebody_comes(self) -> Self:
        if not self.sources and not any(station.initial for station in self.stations.values()):
            raise StudyKeyError(("sources",), "nobody ever comes. Add a source, or 'initial' customers.")
        return self


class QueueParams(StationParams, SourceParams):
    """The params of `queue`: the keys of a source and of a station, side by side."""

    subject = "the model queue"

    to: str = ""
    interarrival: DistributionParam


def read_network(params: Mapping[str, Any]) -> Network:
    stations = params.get("stations")
    names = list(without_nulls(stations)) if isinstance(stations, Mapping) else []
    given = NetworkParams.read(params, context=names)
    return Network(
        tuple(each.source(name, ("sources", name)) for name, each in given.sources.items()),
        tuple(each.station(name, ("stations", name)) for name, each in given.stations.items()),
    )


def read_queue(params: Mapping[str, Any]) -> Network:
    given = QueueParams.read(params, context=[])
    return Network((given.source("", ()),), (given.station("", ()),))


def _station_name(given: object, stations: Any, key: KeyPath = ()) -> str:
    if (name := str(given)) in stations:
        return name
    fix = suggest(name, stations)
    if name.casefold() in ("exit", "leave", "out", "sink"):
        fix = "Leave it out: customers who are sent nowhere leave."
    raise StudyKeyError(key, f"there is no station '{name}'. {fix}")
