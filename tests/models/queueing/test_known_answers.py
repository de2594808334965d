"""The queueing models against formulas."""

import math

import numpy as np
import pytest
from scipy import linalg, stats

from halfwidth.models.network import network
from halfwidth.models.queue import queue
from halfwidth.recording.run import StatisticRequest

LONG = {"horizon": 50_000, "warmup": 1000}


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def one_station(interarrival=1, **station):
    sources = {"all": {"to": "desk", "interarrival": exponential(interarrival)}}
    return {"sources": sources, "stations": {"desk": station}}


def birth_and_death(birth, deaths):
    odds = np.cumprod([1, *(birth / death for death in deaths)])
    return odds / odds.sum()


@pytest.mark.parametrize(
    ("servers", "limit", "wait"),
    [(1, 25, 2.124489), (1, 100, 4.134185), (2, 100, 3.700020), (2, 1000, 6.871842)],
)
def test_mean_wait_of_the_first_customers(sample, agrees, servers, limit, wait):
    params = {"interarrival": exponential(1), "service": exponential(0.9 * servers), "servers": servers}
    agrees(sample(queue, params | {"limit": limit}, 1000)["wait"], wait, within=0.1)


@pytest.mark.parametrize(
    ("hours", "mean", "at_the_end"),
    [(1, 3.2562, 4.7076), (5, 5.9305, 7.6518), (10, 7.0487, 8.5094), (50, 8.5502, 9), (100, 8.7750, 9)],
)
def test_mm1_from_empty(sample, agrees, hours, mean, at_the_end):
    params = {"interarrival": exponential(1 / 36), "service": {"dist": "exponential", "rate": 40}}
    last = StatisticRequest("in_system", "last")
    present = sample(queue, params, 1000, horizon=hours, statistics=(last,))
    agrees(present["in_system"], mean, within=0.1)
    agrees(present[last.key], at_the_end, within=0.2)


def test_mm1_wait_in_the_long_run(sample, agrees):
    tail, spread = StatisticRequest("wait", above=10), StatisticRequest("wait", "std")
    params = {"interarrival": exponential(1.25), "service": exponential(1)}
    runs = sample(queue, params, 20, horizon=300_000, warmup=1000, statistics=(tail, spread))
    agrees(runs["wait"], 4)
    agrees(runs[spread.key], math.sqrt(24))
    agrees(runs[tail.key], 0.8 * math.exp(-2), within=0.1)
    agrees(runs["utilization"], 0.8)


@pytest.mark.parametrize(
    ("servers", "rate", "mean", "delayed", "wait"),
    [
        (2, 1, 1.8, 0.852632, 7.673684),
        (3, 2, 1, 4 / 9, 4 / 9),
        (10, 8, 1, 0.409180, 0.204590),
        (100, 90, 1, 0.216940, 0.021694),
    ],
)
def test_erlang_c(sample, agrees, servers, rate, mean, delayed, wait):
    params = {"interarrival": exponential(1 / rate), "service": exponential(mean), "servers": servers}
    waited = StatisticRequest("wait", above=0)
    runs = sample(queue, params, 20, horizon=400_000 / rate, warmup=2000 / rate, statistics=(waited,))
    agrees(runs["wait"], wait, within=0.15)
    agrees(runs[waited.key], delayed, within=0.1)


@pytest.mark.parametrize(
    ("service", "wait"),
    [
        (0.9, 4.05),
        ({"dist": "erlang", "mean": 0.9, "k": 2}, 6.075),
        (exponential(0.9), 8.1),
        ({"dist": "gamma", "mean": 0.9, "std": 1.8}, 20.25),
        ({"dist": "normal", "mean": 0.95, "std": 0.175}, 9.33125),
    ],
)
def test_pollaczek_khinchine(sample, agrees, service, wait):
    runs = sample(queue, {"interarrival": exponential(1), "service": service}, 20, horizon=3e5, warmup=1e4)
    agrees(runs["wait"], wait, within=0.12)
    agrees(runs["queue"], wait, within=0.12)


def test_jackson_network(sample, agrees):
    stations = {
        "a": {"service": exponential(1 / 1.5), "next": {"b": 0.6, "c": 0.4}},
        "b": {"service": exponential(1), "next": {"c": 0.5}},
        "c": {"service": exponential(1), "next": {"a": 0.2}},
    }
    sources = {"all": {"to": "a", "interarrival": exponential(1)}}
    runs = sample(network, {"sources": sources, "stations": stations}, 30, **LONG)
    agrees(runs["time_in_system"], 10.130968)
    agrees(runs["in_system"], 10.130968)
    for name, load, present in (("a", 0.775194, 100 / 29), ("b", 0.697674, 30 / 13), ("c", 0.813953, 35 / 8)):
        agrees(runs[f"{name}_utilization"], load, within=0.01)
        agrees(runs[f"{name}_queue"], present - load, within=0.07)


@pytest.mark.parametrize("places", [0, 4])
def test_mmck_loss(sample, agrees, places):
    shares = birth_and_death(1, [min(n, 3) / 3.3 for n in range(1, 4 + places)])
    runs = sample(network, one_station(servers=3, service=exponential(3.3), capacity=places), 20, **LONG)
    agrees(runs["desk_lost"], shares[-1])
    agrees(runs["throughput"], 1 - shares[-1])
    agrees(runs["in_system"], shares @ np.arange(len(shares)))


def test_erlang_a(sample, agrees):
    shares = birth_and_death(1, [min(n, 4) / 4.5 + max(n - 4, 0) / 6 for n in range(1, 100)])
    waiting = shares @ np.maximum(np.arange(100) - 4, 0)
    params = one_station(servers=4, service=exponential(4.5), patience=exponential(6))
    runs = sample(network, params, 20, **LONG)
    agrees(runs["desk_queue"], waiting)
    agrees(runs["desk_abandoned"], waiting / 6)
    agrees(runs["throughput"], 1 - waiting / 6)


def test_cobham_priorities(events, agrees):
    # Routine customers come straight to the desk. Urgent ones are first held for 1000 time units, which
    # leaves them a Poisson stream and tells them apart by their time in the system.
    sources = {
        "routine": {"to": "desk", "interarrival": exponential(2), "priority": 2},
        "urgent": {"to": "hold", "interarrival": exponential(4), "priority": 1},
    }
    stations = {"hold": {"service": 1000, "servers": 1000, "next": "desk"}, "desk": {"service": 1}}
    recorded = events(network, {"sources": sources, "stations": stations}, horizon=600_000)
    times = np.array(recorded["time_in_system"].values[2000:])
    urgent, routine = times[times > 1000] - 1001, times[times < 1000] - 1
    work_found = 0.75 / 2
    for waits, truth in ((urgent, work_found / 0.75), (routine, work_found / (0.75 * 0.25))):
        agrees([batch.mean() for batch in np.array_split(waits, 30)], truth)


def test_breakdowns_in_clock_time(sample, agrees):
    # The exact chain of an M/M/1 queue whose server fails, busy or idle, at rate 0.1 and is mended at 0.5.
    states = 300
    births, deaths = np.eye(states, k=1), 2 * np.eye(states, k=-1)
    rates = np.block([[births + deaths, 0.1 * np.eye(states)], [0.5 * np.eye(states), births]])
    shares = linalg.null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    breakdowns = {"up": exponential(10), "repair": exponential(2)}
    runs = sample(network, one_station(service=exponential(0.5), breakdowns=breakdowns), 20, **LONG)
    agrees(runs["in_system"], shares @ np.tile(np.arange(states), 2) / shares.sum())
    agrees(runs["desk_utilization"], 0.5, within=0.01)


def test_small_factory_makes_sixty_parts_an_hour(sample, agrees):
    breakdowns = {"up": exponential(360), "repair": {"dist": "uniform", "low": 8, "high": 12}}
    stations = {
        "desk": {"service": {"dist": "uniform", "low": 0.65, "high": 0.7}, "breakdowns": breakdowns},
        "inspection": {"service": {"dist": "uniform", "low": 0.75, "high": 0.8}, "next": {"desk": 0.1}},
    }
    stations["desk"]["next"] = {"inspection": 1}
    runs = sample(network, one_station() | {"stations": stations}, 20, **LONG)
    agrees(runs["throughput"] * 60, 60, within=0.01)
    agrees(runs["desk_utilization"], 0.675 / 0.9, within=0.01)
    agrees(runs["inspection_utilization"], 0.775 / 0.9, within=0.01)


def test_a_closed_network_of_machines_and_a_repairer(sample, agrees):
    stations = {
        "working": {"service": exponential(10), "servers": 5, "initial": 5, "next": "repair"},
        "repair": {"service": exponential(2), "next": "working"},
    }
    idle = stats.poisson.pmf(5, 5) / stats.poisson.cdf(5, 5)
    agrees(sample(network, {"stations": stations}, 20, **LONG)["repair_utilization"], 1 - idle)


def test_arrivals_follow_their_rates_as_a_poisson_process(events):
    source = {"to": "desk", "rates": {"period": 2, "values": [3, 0, 0.5]}}
    params = {"sources": {"all": source}, "stations": {"desk": {"service": 0}}}
    times = np.array(events(network, params, horizon=60_000)["throughput"].times)
    counts = np.bincount((times // 2).astype(int), minlength=30_000).reshape(-1, 3)
    assert counts.mean(axis=0) == pytest.approx([6, 0, 1], rel=0.04)
    assert counts.var(axis=0) == pytest.approx([6, 0, 1], rel=0.07)
    assert stats.kstest(times % 2, stats.uniform(0, 2).cdf).pvalue > 0.001
