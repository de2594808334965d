"""Finds the stations that cannot keep up, from the traffic equations.

Where a flow or a capacity is not known exactly, the flow is taken low and the capacity high: a false alarm
would withhold a sound interval, while a missed one is still open to the checks on the output itself.
"""

import math
from itertools import pairwise

import numpy as np

from halfwidth.distributions.sampling import Distribution

from ..catalogue import Overloads
from .structure import Network, Schedule, Station

_MOST_PASSES = 5000
_MOST_WAITING = 2000  # a longer queue adds next to nothing to a station's throughput


def overloads(network: Network, horizon: float | None) -> Overloads:
    """For each station whose queue grows without bound, the outputs that this spoils and a sentence."""
    flows = _arrival_rates(network, horizon)
    found: Overloads = []
    for station in network.stations:
        flow, most = flows[station.name], _service_rate(station, _servers_with_overtime(station))
        if not station.loses_customers and flow >= most * (1 - 1e-9):
            outputs = (station.output("wait"), station.output("queue"), "time_in_system", "in_system")
            sentence = (
                f"The load of {station.title} is {flow / most:.3g}: customers come at a rate of {flow:.4g} "
                f"and it can serve {most:.4g}. At a load of 1 or more the queue grows without bound "
                "and has no steady state. Add servers, shorten the service or limit the waiting room."
            )
            found.append((outputs, sentence))
    return found


def _arrival_rates(network: Network, horizon: float | None) -> dict[str, float]:
    """The least solution of the traffic equations in which no station passes on more than it can serve."""
    outside = {station.name: 0.0 for station in network.stations}
    for source in network.sources:
        # A source that closes early is a passing rush. One that lasts only sets the length of the run.
        if source.closes > network.duration(horizon) / 2:
            outside[source.to] += source.rate
    low_variability = _has_low_variability(network)
    flows = outside
    for _ in range(_MOST_PASSES):
        previous, flows = flows, dict(outside)
        for station in network.stations:
            if not station.routes:
                continue
            served = _throughput(station, previous[station.name], low_variability=low_variability)
            for name, share in station.routes.items():
                flows[name] += served * share
        if all(math.isclose(flows[name], previous[name], rel_tol=1e-13) for name in flows):
            break
    return flows


def _throughput(station: Station, flow: float, *, low_variability: bool) -> float:
    if not station.loses_customers or not flow or not station.service.mean:
        return min(flow, _service_rate(station, station.servers.mean))
    return _markov_throughput(station, flow) if low_variability else 0


def _has_low_variability(network: Network) -> bool:
    """Whether nothing varies more than an exponential does, so that Markov formulas overstate the losses."""
    if any(station.breakdowns for station in network.stations):
        return False
    times: list[Distribution | Schedule | None] = [source.arrivals for source in network.sources]
    for station in network.stations:
        times += [station.service, station.patience, station.servers]
    return not any(
        time.varies if isinstance(time, Schedule) else time.std > time.mean for time in times if time
    )


def _markov_throughput(station: Station, flow: float) -> float:
    """The throughput of the birth-and-death queue with the same servers, waiting places and means."""
    servers, patience = station.servers.mean, station.patience.mean if station.patience else math.inf
    present = np.arange(1, servers + (min(station.capacity, _MOST_WAITING) if patience else 0) + 1)
    serving = np.minimum(present, servers) / station.service.mean
    leaving = serving + np.maximum(present - servers, 0) / (patience or math.inf)
    log_odds = np.concatenate(([0], np.log(flow / leaving).cumsum()))
    odds = np.exp(log_odds - log_odds.max())
    return float((odds[1:] * serving).sum() / odds.sum())


def _service_rate(station: Station, servers: float) -> float:
    if station.breakdowns:
        up, repair = station.breakdowns.up.mean, station.breakdowns.repair.mean
        servers *= up / (up + repair)
    return servers / station.service.mean if station.service.mean else math.inf


def _servers_with_overtime(station: Station) -> float:
    """An upper bound on the mean number at work: a server whose shift ends finishes its customer first."""
    shifts, service = station.servers, station.service
    if not shifts.varies or not service.mean:
        return shifts.mean
    going_home = sum(max(now - then, 0) for now, then in pairwise((*shifts.values, shifts.values[0])))
    # Lorden's bound on what is left of a service at any given time.
    left = service.mean if service.memoryless else service.mean + service.std**2 / service.mean
    stretch = 1 / (_service_rate(station, 1) * service.mean)  # by breakdowns
    overtime = going_home * left * stretch / (shifts.period * len(shifts.values))
    return min(shifts.mean + overtime, max(shifts.values))
