"""Reads the parameters of `network` and `queue`, and refuses what makes no sense."""

import math
from collections.abc import Collection

from halfwidth.errors import StudyKeyError, suggest

from ..parameters import Section
from .distributions import LONGEST, Distribution, read_distribution
from .ending import require_an_end
from .layout import MOST_PRESENT, Breakdowns, Network, Schedule, Source, Station

MOST_NAMED = 200  # sources, and stations
MOST_SERVERS = 1_000_000

_SOURCE_KEYS = ("to", "interarrival", "rates", "limit", "until", "priority")
_STATION_KEYS = ("service", "servers", "next", "capacity", "patience", "breakdowns", "initial")


def read_network(params: Section, horizon: float | None) -> Network:
    stations, sources = _named(params, "stations"), _named(params, "sources")
    if not stations:
        raise params.mistake("stations", "a network needs a station, such as {desk: {service: 2}}.")
    for given in stations.values():
        given.allow(_STATION_KEYS, "a station")
    for given in sources.values():
        given.allow(_SOURCE_KEYS, "a source")
        given.require(("to",), "a source")
    network = Network(
        tuple(_source(name, given, _destination(given, "to", stations)) for name, given in sources.items()),
        tuple(_station(name, given, _routes(given, stations)) for name, given in stations.items()),
    )
    if not sources and not any(station.initial for station in network.stations):
        raise params.mistake("sources", "nobody ever comes. Add a source, or 'initial' customers.")
    require_an_end(network, horizon)
    return network


def read_queue(params: Section, horizon: float | None) -> Network:
    params.require(("interarrival", "service"), "the model queue")
    network = Network((_source("", params, ""),), (_station("", params, {}),))
    require_an_end(network, horizon)
    return network


def _named(params: Section, key: str) -> dict[str, Section]:
    if key not in params:
        return {}
    group = params.section(key)
    if len(group.given) > MOST_NAMED:
        raise params.mistake(key, f"a network can have {MOST_NAMED} {key}, but has {len(group.given)}.")
    return {name: group.section(name) for name in group.given}


def _source(name: str, given: Section, to: str) -> Source:
    return Source(
        name,
        given.path,
        to,
        _arrivals(given),
        limit=given.whole("limit", 0) if "limit" in given else math.inf,
        until=given.number("until", 0) if "until" in given else math.inf,
        priority=given.number("priority") if "priority" in given else 0,
    )


def _arrivals(given: Section) -> Distribution | Schedule:
    if "interarrival" in given and "rates" in given:
        raise given.mistake("rates", "give 'interarrival' or 'rates', not both. Set one to null to drop it.")
    if "rates" in given:
        return _schedule(given, "rates", LONGEST, whole=False)
    if "interarrival" not in given:
        raise StudyKeyError(given.path, "a source needs 'interarrival' or 'rates'. Add one.")
    return read_distribution(given, "interarrival")


def _station(name: str, given: Section, routes: dict[str, float]) -> Station:
    given.require(("service",), "a station")
    station = Station(
        name,
        given.path,
        read_distribution(given, "service"),
        _servers(given),
        capacity=given.whole("capacity", 0) if "capacity" in given else math.inf,
        patience=read_distribution(given, "patience") if "patience" in given else None,
        breakdowns=_breakdowns(given.section("breakdowns")) if "breakdowns" in given else None,
        initial=given.whole("initial", 0, MOST_PRESENT // 2) if "initial" in given else 0,
        routes=routes,
    )
    if station.initial > (room := station.servers.values[0] + station.capacity):
        raise given.mistake(
            "initial", f"{station.initial} customers do not fit: servers and waiting places hold {room:g}."
        )
    return station


def _servers(given: Section) -> Schedule:
    if not given.has_section("servers"):
        if isinstance(values := given.given.get("servers"), list):
            raise given.mistake("servers", f"shifts need a length, as in {{period: 60, values: {values}}}.")
        return Schedule((given.whole("servers", 1, MOST_SERVERS) if "servers" in given else 1,))
    shifts = _schedule(given, "servers", MOST_SERVERS, whole=True)
    if not shifts.mean:
        raise given.section("servers").mistake("values", "are all 0, so nobody would ever be served.")
    return shifts


def _schedule(owner: Section, key: str, most: float, *, whole: bool) -> Schedule:
    if not owner.has_section(key):
        raise owner.mistake(key, "needs a period and a list, as in {period: 60, values: [0.2, 0.5]}.")
    given = owner.section(key)
    given.allow(("period", "values"), f"'{key}'")
    given.require(("period", "values"), f"'{key}'")
    values = given.numbers("values", most, whole=whole)
    return Schedule(values if len(set(values)) > 1 else values[:1], given.positive("period", LONGEST))


def _breakdowns(given: Section) -> Breakdowns:
    given.allow(("up", "repair"), "'breakdowns'")
    given.require(("up", "repair"), "'breakdowns'")
    breakdowns = Breakdowns(read_distribution(given, "up"), read_distribution(given, "repair"))
    if not breakdowns.up.mean:
        raise given.mistake("up", "is always 0, so the station would never work.")
    return breakdowns


def _routes(station: Section, stations: Collection[str]) -> dict[str, float]:
    if "next" not in station:
        return {}
    if not station.has_section("next"):
        return {_destination(station, "next", stations): 1}
    given = station.section("next")
    for name in given.given:
        if name not in stations:
            raise given.mistake(name, _no_station(name, stations))
    routes = {name: given.number(name, 0, 1) for name in given.given}
    if (total := math.fsum(routes.values())) > 1 + 1e-9:
        raise station.mistake(
            "next", f"the probabilities add up to {total:.10g}. They can be at most 1; the rest leave."
        )
    return {name: share for name, share in routes.items() if share}


def _destination(given: Section, key: str, stations: Collection[str]) -> str:
    if isinstance(given.given[key], dict | list):
        split = "Give each station its own source" if key == "to" else "To split, write {a: 0.6, b: 0.4}"
        raise given.mistake(key, f"needs the name of one station. {split}.")
    if (name := str(given.given[key])) not in stations:
        raise given.mistake(key, _no_station(name, stations))
    return name


def _no_station(name: str, stations: Collection[str]) -> str:
    if name.casefold() in ("exit", "leave", "out", "sink"):
        return f"there is no station '{name}'. Leave it out: customers who are sent nowhere leave."
    return f"there is no station '{name}'. {suggest(name, stations)}"
