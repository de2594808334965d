"""Lays a network out in the kernel's tables."""

import math
from typing import Any

import numpy as np

from halfwidth.distributions.sampling import constant

from .feeds import Feed, Streams, arrival_feed, breakdown_feed, visit_feed
from .kernel import state as kernel
from .kernel.state import NETWORK_LOGS, NONE, STATION_LOGS, State
from .structure import Network, Schedule, Source, Station

_LOG_ENTRIES = 65_536
_ALL_LOG_ENTRIES = 2**21
_SLACK = 24  # room for the event that fills a buffer; it also keeps the rows from sharing cache lines


class KernelTables:
    """Builds the kernel's initial state for a network, and the feeds of draws that go with it.

    Rows are sorted by name and priority, so the order in which a study lists things changes nothing.
    """

    def __init__(self, network: Network, streams: Streams) -> None:
        self.feeds: list[Feed] = []
        self.stations = sorted(network.stations, key=lambda station: station.name)
        self._streams = streams
        self._sources = sorted(network.sources, key=lambda source: (source.priority, source.name))
        self._rows = {station.name: row for row, station in enumerate(self.stations)}
        self._priorities = sorted({0, *(source.priority for source in network.sources)})
        self._shifts: list[float] = []

    def first_log(self, station: Station) -> int:
        return NETWORK_LOGS + STATION_LOGS * self._rows[station.name]

    def initial_state(self, horizon: float | None) -> State:
        stations = [self._station(station) for station in self.stations]
        sources = [self._initial(station) for station in self.stations if station.initial]
        sources += [self._source(source, stations[self._rows[source.to]]["feed"]) for source in self._sources]
        logs = NETWORK_LOGS + STATION_LOGS * len(stations)
        log_room = min(_LOG_ENTRIES, _ALL_LOG_ENTRIES // logs)
        run = {
            "horizon": horizon or math.inf,
            "priorities": len(self._priorities),
            "open_sources": len(sources),
            "vacated": NONE,
            "free_customer": NONE,
            "log_room": log_room,
            "stationary": True,
        }
        timers = sum((row["shifts"] > 0) + (row["breakdown_feed"] != NONE) for row in stations)
        state = State(
            _table([run], kernel.RUN),
            _table(sources, kernel.SOURCE),
            _table(stations, kernel.STATION),
            np.array(self._shifts, dtype=kernel.INDEX),
            kernel.empty_lines(len(stations) * len(self._priorities)),
            *kernel.empty_calendar(len(sources) + timers + 2),
            feeds=np.zeros(len(self.feeds), kernel.FEED),
            draws=np.empty((len(self.feeds), 3, kernel.DRAWS + _SLACK)),
            logged=np.zeros(logs, kernel.INDEX),
            logs=np.empty((logs, 3, log_room + _SLACK)),
        )
        return kernel.with_more_customers(state, 256)

    def _station(self, station: Station) -> dict[str, Any]:
        row = {
            "servers": station.servers.values[0],
            "capacity": station.capacity,
            "impatient": station.patience is not None,
            "logs": self.first_log(station),
            "feed": self._add(visit_feed(station, self._rows, self._streams)),
            "fails_at": math.inf,
            "breakdown_feed": NONE,
            "shifts": 0,
        }
        if station.breakdowns:
            row["breakdown_feed"] = self._add(breakdown_feed(station.name, station.breakdowns, self._streams))
        if station.servers.varies:
            shifts = station.servers
            row |= {"period": shifts.period, "first_shift": len(self._shifts), "shifts": len(shifts.values)}
            self._shifts += shifts.values
        return row

    def _source(self, source: Source, visits: int) -> dict[str, Any]:
        return {
            "station": self._rows[source.to],
            "priority": self._priorities.index(source.priority),
            "feed": self._add(arrival_feed(source, self._streams)),
            "visit_feed": visits,
            "counted": True,
            "regenerates": self._regenerates(source),
        }

    def _initial(self, station: Station) -> dict[str, Any]:
        """The source of a station's initial customers. They come at time 0, and take no other's draws."""
        source = Source("", (), station.name, constant(0), limit=station.initial, until=0, priority=0)
        visits = self._add(visit_feed(station, self._rows, self._streams, initial=True))
        return self._source(source, visits) | {"counted": False, "regenerates": False}

    def _regenerates(self, source: Source) -> bool:
        """Whether its arrivals at an empty network, with every station working, are regeneration points.

        They are if every other clock is memoryless. Every Poisson source may then mark, since the source
        of a cycle's first customer is itself drawn afresh.
        """
        if isinstance(source.arrivals, Schedule) and source.arrivals.varies:
            return False
        others = [other for other in self._sources if other is not source]
        return all(map(_is_poisson, others)) and all(map(_is_memoryless, self.stations))

    def _add(self, feed: Feed) -> int:
        self.feeds.append(feed)
        return len(self.feeds) - 1


def _is_poisson(source: Source) -> bool:
    arrivals = source.arrivals
    return not arrivals.varies if isinstance(arrivals, Schedule) else arrivals.memoryless


def _is_memoryless(station: Station) -> bool:
    """Whether the future of the station, when idle and working, is independent of its past."""
    return not station.servers.varies and (not station.breakdowns or station.breakdowns.up.memoryless)


def _table(rows: list[dict[str, Any]], record: np.dtype[np.void]) -> kernel.Table:
    """An array of records made from the rows. A field that a row does not give is 0."""
    return np.array([tuple(row.get(field, 0) for field in record.names or ()) for row in rows], record)
