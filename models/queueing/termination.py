"""Refuses a network whose run could never end."""

import math
from collections.abc import Iterable

from halfwidth.errors import KeyPath, StudyKeyError

from .structure import Network, Schedule, Source, Station

MOST_EVENTS = 1e11  # of one kind in one run: many hours of computing


def require_an_end(network: Network, horizon: float | None) -> None:
    """Raises a `StudyKeyError` for endless or too many events, or for customers who can never leave."""
    for source in network.sources:
        _require_finite_arrivals(source, horizon)
    for station in network.stations:
        _require_finite_changes(station, horizon or network.duration(None))
    stations = {station.name: station for station in network.stations}
    entries = [source.to for source in network.sources] + [s.name for s in network.stations if s.initial]
    visited = _downstream(entries, stations)
    for station in network.stations:
        if station.name in visited and not station.leaving:
            _require_a_way_out(station, stations, horizon)


def _require_finite_arrivals(source: Source, horizon: float | None) -> None:
    key = (*source.path, "rates" if isinstance(source.arrivals, Schedule) else "interarrival")
    if source.rate == math.inf:
        if source.limit == math.inf:
            raise StudyKeyError(key, "is always 0, so time would never move. Raise it, or set a 'limit'.")
        _limit_events(source.limit, "arrivals", key)
    elif horizon is None and source.closes == math.inf:
        raise StudyKeyError(
            source.path,
            "customers keep coming, so the run would never end. Set the study's 'horizon', or stop the "
            "arrivals with 'limit' (how many) or 'until' (a closing time).",
        )
    else:
        _limit_events(source.rate * min(source.closes, horizon or math.inf), "arrivals", key)


def _require_finite_changes(station: Station, duration: float) -> None:
    if station.servers.varies:
        _limit_events(duration / station.servers.period, "shifts", (*station.path, "servers", "period"))
    if station.breakdowns:
        cycle = station.breakdowns.up.mean + station.breakdowns.repair.mean
        _limit_events(duration / cycle, "breakdowns", (*station.path, "breakdowns"))


def _limit_events(count: float, events: str, key: KeyPath) -> None:
    if count > MOST_EVENTS:
        raise StudyKeyError(
            key,
            f"one run would have about {count:.2g} {events}, and the limit is {MOST_EVENTS:g}. "
            "Shorten the run, and check that all times are in one unit.",
        )


def _require_a_way_out(station: Station, stations: dict[str, Station], horizon: float | None) -> None:
    ahead = _downstream([station.name], stations)
    can_leave = any(stations[name].leaving for name in ahead)
    is_on_a_loop = station.name in _downstream(station.routes, stations)
    if can_leave or not is_on_a_loop:
        return
    loop = ", ".join(name for name in stations if name in ahead)
    if horizon is None:
        raise StudyKeyError(
            (*station.path, "next"),
            f"customers go round for ever ({loop}), so the run would never end. Let the probabilities "
            "add up to less than 1 somewhere, or set the study's 'horizon'.",
        )
    if not any(stations[name].service.mean for name in ahead):
        raise StudyKeyError(
            (*station.path, "next"),
            f"customers go round for ever ({loop}) and no service takes any time, so time would never move.",
        )


def _downstream(starts: Iterable[str], stations: dict[str, Station]) -> set[str]:
    """These stations, and all that their customers can reach."""
    reached = set(starts)
    frontier = list(reached)
    while frontier:
        fresh = stations[frontier.pop()].routes.keys() - reached
        reached |= fresh
        frontier.extend(fresh)
    return reached
