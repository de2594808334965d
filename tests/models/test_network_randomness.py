"""Distributions, common random numbers and regeneration points."""

import numpy as np
import pytest
from scipy import stats

from halfwidth.models.network import network
from halfwidth.models.parameters import Section
from halfwidth.models.queue import queue
from halfwidth.models.queueing.distributions import read_distribution


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def distribution(spec):
    return read_distribution(Section({"service": spec}), "service")


CONTINUOUS = [
    (exponential(2), stats.expon(scale=2)),
    ({"dist": "exponential", "rate": 4}, stats.expon(scale=0.25)),
    ({"dist": "uniform", "low": 1, "high": 4}, stats.uniform(1, 3)),
    ({"dist": "triangular", "low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
    ({"dist": "triangular", "low": 0, "mode": 0, "high": 5}, stats.triang(0, 0, 5)),
    ({"dist": "normal", "mean": 20, "std": 2}, stats.norm(20, 2)),
    ({"dist": "lognormal", "mean": 2, "std": 2}, stats.lognorm(np.log(2) ** 0.5, scale=2**0.5)),
    ({"dist": "gamma", "mean": 2, "std": 4}, stats.gamma(0.25, scale=8)),
    ({"dist": "erlang", "mean": 6, "k": 3}, stats.gamma(3, scale=2)),
    ({"dist": "weibull", "shape": 1.5, "scale": 3}, stats.weibull_min(1.5, scale=3)),
]


@pytest.mark.parametrize(("spec", "truth"), CONTINUOUS)
def test_draws_are_independent_follow_their_law_and_rise_with_the_uniforms(spec, truth):
    times = distribution(spec)
    draws = times.draw(np.random.default_rng(1), 50_000)
    assert (times.mean, times.std) == pytest.approx((truth.mean(), truth.std()))
    assert stats.kstest(draws, truth.cdf).pvalue > 0.001
    assert stats.spearmanr(draws[1:], draws[:-1]).pvalue > 0.001
    assert stats.spearmanr(draws, np.random.default_rng(1).random(50_000)).statistic > 0.9999


def test_a_negative_normal_draw_counts_as_zero():
    times = distribution({"dist": "normal", "mean": 1, "std": 2})
    draws = times.draw(np.random.default_rng(1), 400_000)
    assert np.mean(draws == 0) == pytest.approx(stats.norm.cdf(-0.5), abs=0.003)
    assert (times.mean, times.std) == pytest.approx((draws.mean(), draws.std()), rel=0.01)


@pytest.mark.parametrize(
    "spec",
    [
        {"dist": "discrete", "values": [5, 1, 9, 2], "weights": [2, 1, 0, 1]},
        {"dist": "empirical", "values": [5, 2, 1, 5]},
    ],
)
def test_listed_values_come_in_their_shares(spec):
    values, counts = np.unique(distribution(spec).draw(np.random.default_rng(1), 40_000), return_counts=True)
    assert values.tolist() == [1, 2, 5]
    assert stats.chisquare(counts, [10_000, 10_000, 20_000]).pvalue > 0.001


@pytest.mark.parametrize(
    "spec",
    [{"dist": name, "mean": 3, "std": 0} for name in ("normal", "lognormal", "gamma")]
    + [{"dist": "triangular", "low": 3, "mode": 3, "high": 3}, {"dist": "empirical", "values": [3]}],
)
def test_no_spread_gives_a_constant(spec):
    assert distribution(spec).draw(np.random.default_rng(1), 2).tolist() == [3, 3]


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
