"""Draws the random numbers of a run ahead of the kernel, from a stream for each source, station and purpose.

A feed is an endless series of blocks of draws: a source's arrivals, or a station's visits or breakdowns.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import chain, repeat

import numpy as np

from halfwidth.distributions.sampling import Distribution, Floats, discrete, exponential

from .kernel.state import DESTINATION, DRAWS, OUTSIDE, PATIENCE, REPAIR_TIME, SERVICE, TIME, UP_TIME
from .structure import Breakdowns, Schedule, Source, Station

Streams = Callable[[str], np.random.Generator]
Feed = Iterator[dict[int, Floats]]  # blocks of draws, by the kernel's column


def _block_sizes() -> Iterator[int]:
    """Growing sizes, so short runs draw little. They are fixed, so a longer run continues a shorter one."""
    return chain((DRAWS // 64, DRAWS // 16, DRAWS // 4), repeat(DRAWS))


def arrival_feed(source: Source, streams: Streams) -> Feed:
    """The times of a source's arrivals; infinite once it has closed."""
    rates = source.arrivals if isinstance(source.arrivals, Schedule) else None
    gaps = exponential(1) if isinstance(source.arrivals, Schedule) else source.arrivals
    last, left = 0.0, source.limit
    for size in _block_sizes():
        times = _draws(gaps, size, f"source {source.name}: arrivals", streams)
        times[0] += last
        last = times.cumsum(out=times)[-1]
        if rates:
            times = _clock_times(times, rates)
        before_closing = times.searchsorted(source.until, "right")
        within_limit = int(min(left, size))
        times[min(before_closing, within_limit) :] = math.inf
        left = max(left - size, 0)
        yield {TIME: times}


def _clock_times(expected: Floats, rates: Schedule) -> Floats:
    """Inverts the cumulative rate, which turns a Poisson process of rate 1 into one with these rates."""
    if not rates.mean:
        return np.full(len(expected), math.inf)
    by_period = np.array(rates.values) * rates.period
    reached = np.concatenate(([0], by_period.cumsum()))
    rounds, rest = np.divmod(expected, reached[-1])
    period = reached.searchsorted(rest, "right") - 1
    within = np.minimum((rest - reached[period]) / by_period[period], 1)
    times: Floats = (rounds * len(by_period) + period + within) * rates.period
    return times


def visit_feed(station: Station, rows: Mapping[str, int], streams: Streams, *, initial: bool = False) -> Feed:
    """The service time, next station and patience of each visit to a station.

    A visit makes all its draws on arrival, used or not, so a lost customer shifts nobody else's.
    """
    routes = {rows[name]: share for name, share in station.routes.items()} | {OUTSIDE: station.leaving}
    in_order = sorted(routes)
    purposes = {
        SERVICE: ("service", station.service),
        DESTINATION: ("routing", discrete(in_order, [routes[row] for row in in_order])),
    }
    if station.patience:
        purposes[PATIENCE] = ("patience", station.patience)
    return _feed(f"{'initial at' if initial else 'station'} {station.name}", purposes, streams)


def breakdown_feed(name: str, breakdowns: Breakdowns, streams: Streams) -> Feed:
    purposes = {UP_TIME: ("up", breakdowns.up), REPAIR_TIME: ("repair", breakdowns.repair)}
    return _feed(f"station {name}", purposes, streams)


def _feed(owner: str, purposes: Mapping[int, tuple[str, Distribution]], streams: Streams) -> Feed:
    for size in _block_sizes():
        yield {
            column: _draws(times, size, f"{owner}: {purpose}", streams)
            for column, (purpose, times) in purposes.items()
        }


def _draws(times: Distribution, count: int, stream: str, streams: Streams) -> Floats:
    return times.draw(streams(stream), count) if times.std else np.full(count, times.mean, np.float64)
