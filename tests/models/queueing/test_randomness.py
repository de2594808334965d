"""Common random numbers and regeneration points."""

import numpy as np
import pytest

from halfwidth.models.network import network
from halfwidth.models.queue import queue


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def test_one_fast_server_and_two_slow_ones_move_together(sample):
    day = {"interarrival": exponential(1), "limit": 100}
    fast = sample(queue, day | {"service": exponential(0.9)}, 300)["wait"]
    slow = sample(queue, day | {"service": exponential(1.8), "servers": 2}, 300)["wait"]
    assert np.corrcoef(fast, slow)[0, 1] > 0.99


def arrivals(recorded):
    present = recorded["in_system"]
    return np.array(present.times)[np.diff(present.values, prepend=0) > 0].tolist()


def test_changing_a_station_changes_nothing_before_it(events):
    def line(**back):
        stations = {"front": {"service": exponential(0.7), "next": {"back": 0.8}}, "back": back}
        sources = {"all": {"to": "front", "interarrival": exponential(1)}}
        return events(network, {"sources": sources, "stations": stations}, horizon=50_000)

    plain = line(service=0.5)
    changed = line(
        service=exponential(2), patience=exponential(3), breakdowns={"up": exponential(9), "repair": 1}
    )
    assert arrivals(changed) == arrivals(plain)
    assert changed["front_wait"].values == plain["front_wait"].values


def test_lost_and_initial_customers_shift_nobodys_service_time(events):
    def services(**station):
        recorded = events(
            queue, {"interarrival": exponential(1), "service": exponential(3), "limit": 500} | station
        )
        stays = recorded["time_in_system"]
        return {
            (round(left - stay, 6), round(stay, 6))
            for left, stay in zip(stays.times, stays.values, strict=True)
        }

    some, everyone = services(servers=2, capacity=0, initial=2), services(servers=500)
    assert len(some) > 100
    assert some < everyone


def test_a_longer_run_continues_a_shorter_one(events):
    params = {"interarrival": exponential(1), "service": {"dist": "gamma", "mean": 0.8, "std": 0.4}}
    short, long = (events(queue, params, horizon=horizon)["wait"].values for horizon in (3000, 40_000))
    assert long[: len(short)] == short


def test_the_queue_regenerates_when_a_customer_finds_it_empty(events):
    recorded = events(
        queue, {"interarrival": {"dist": "uniform", "low": 0, "high": 2}, "service": 0.7, "limit": 999}
    )
    waits = recorded["wait"]
    assert recorded["marks"] == [
        time for time, wait in zip(waits.times, waits.values, strict=True) if not wait
    ]


def test_cycles_are_busy_periods_in_a_long_run(run):
    params = {"interarrival": exponential(1), "service": exponential(0.5)}
    cycles = run(queue, params, horizon=400_000, regenerative=True).cycles
    assert cycles["wait"].weights.mean() / cycles["wait"].width == pytest.approx(2, rel=0.02)
    assert cycles["in_system"].sums == pytest.approx(cycles["time_in_system"].sums)


def test_no_cycle_begins_at_the_instant_of_a_departure(events):
    assert events(queue, {"interarrival": 1, "service": 1}, horizon=9)["marks"] == [1]


POISSON = {"interarrival": exponential(5)}


@pytest.mark.parametrize(
    ("sources", "station", "regenerates"),
    [
        ([POISSON, {"rates": {"period": 1, "values": [0.1, 0.1]}}], {}, True),
        ([POISSON], {"breakdowns": {"up": exponential(9), "repair": 2}}, True),
        ([POISSON], {"breakdowns": {"up": 9, "repair": 2}}, False),
        ([POISSON], {"servers": {"period": 5, "values": [1, 2]}}, False),
        ([POISSON, {"rates": {"period": 5, "values": [0.1, 0.2]}}], {}, False),
        ([{"interarrival": 5}, {"interarrival": 7.1}], {}, False),
    ],
)
def test_only_a_network_whose_other_clocks_are_memoryless_regenerates(events, sources, station, regenerates):
    params = {
        "sources": {str(name): {"to": "desk", **source} for name, source in enumerate(sources)},
        "stations": {"desk": {"service": 1, **station}},
    }
    assert bool(events(network, params, horizon=500)["marks"]) == regenerates


def test_marks_fall_on_the_one_source_with_a_memory_and_stop_when_another_closes(events):
    sources = {
        "booked": {"to": "desk", "interarrival": 4},
        "walk_ins": {"to": "desk", **POISSON, "until": 200},
    }
    marks = events(network, {"sources": sources, "stations": {"desk": {"service": 1}}}, horizon=500)["marks"]
    assert len(marks) > 20
    assert set(marks) <= set(range(4, 201, 4))


def test_no_cycle_begins_during_a_repair(events):
    station = {"service": 1, "breakdowns": {"up": exponential(5), "repair": 5}}
    params = {"sources": {"all": {"to": "desk", **POISSON}}, "stations": {"desk": station}}
    recorded = events(network, params, horizon=2000)
    assert set() < set(recorded["marks"]) <= set(recorded["desk_wait"].times)
