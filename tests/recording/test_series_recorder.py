"""Tallies, levels and counters, against hand calculations and a plain recomputation."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from halfwidth.recording.run import Recording, RecordingError, StatisticRequest
from halfwidth.simulate.adapters.call import call_model
from halfwidth.simulate.run_spec import RunSpec
from halfwidth.simulate.task import Task


def run_of(model, **recording):
    return call_model(model, Task(RunSpec("a", {}, 1, True, Recording(**recording)), 1))


def recorded(kind, events, statistic="mean", above=None, during=None, **recording):
    def model(rep):
        output = getattr(rep, kind)("x")
        for event in events:
            output.record(*event)

    probe = StatisticRequest("x", statistic, above, during)
    return run_of(model, statistics=(probe,), **recording).values[probe.key]


STEPS = [(0, 0), (5, 3), (12, 1)]


@pytest.mark.parametrize(
    ("statistic", "expected"),
    [
        ("mean", 1.4),
        ("max", 3),
        ("min", 1),
        ("sum", 14),
        ("count", 1),
        ("last", 1),
        ("std", 0.8),
        ("p80", 1),
        ("p81", 3),
    ],
)
def test_a_level_counts_from_the_warmup_at_the_value_it_then_had(statistic, expected):
    assert recorded("level", STEPS, statistic, warmup=10, horizon=20) == pytest.approx(expected, rel=1e-14)


def test_a_state_that_lasts_no_time_is_never_held():
    events = [(0, 1), (4, 2), (4, 1)]
    assert recorded("level", events, horizon=10) == 1
    assert recorded("level", events, "max", horizon=10) == 1


def test_a_level_is_zero_before_its_first_record_and_shares_are_of_time():
    assert recorded("level", [(6, 5)], horizon=10) == 2
    assert recorded("level", STEPS, above=1, horizon=20) == 7 / 20
    assert recorded("level", STEPS, during=(10, 14), horizon=20) == 2


def test_an_observation_at_a_positive_warmup_is_deleted_but_one_at_time_zero_is_kept():
    events = [(0, 100), (10, 50), (11, 1), (20, 3), (21, 1000)]
    assert recorded("tally", events, warmup=10, horizon=20) == 2
    assert recorded("tally", events, "count", horizon=20) == 4


def test_a_quantile_is_an_observation_and_its_rank_is_exact():
    events = [(time, time) for time in range(1, 101)]
    assert [recorded("tally", events, p) for p in ("p7", "p50", "p99.9")] == [7, 50, 100]


def test_nothing_observed_is_missing_but_nothing_counted_is_zero():
    assert math.isnan(recorded("tally", [(11, 11)], horizon=10))
    assert recorded("counter", [], horizon=10) == 0


def test_a_counter_is_a_rate_over_the_time_kept():
    events = [(2,), (6, 3), (9,)]
    assert recorded("counter", events, warmup=5, horizon=15) == 0.4
    assert recorded("counter", events, "sum", warmup=5, horizon=15) == 4
    assert recorded("counter", events, during=(0, 4), horizon=15) == 0.25


def test_during_repeats_in_every_cycle():
    events = [(time + 0.5, time % 10) for time in range(40)]
    assert recorded("tally", events, during=(2, 5), cycle=10, horizon=40) == 3
    assert recorded("counter", [(t,) for t, _ in events], during=(2, 5), cycle=10, warmup=10, horizon=40) == 1


def test_the_end_is_declared_or_the_horizon_or_the_last_time_of_any_output():
    def model(rep, end=None):
        rep.level("x").record(2, 1)
        rep.tally("other").record(8, 0)
        if end:
            rep.end(end)

    assert run_of(model).values["x"] == 6 / 8
    assert run_of(model, horizon=4).values["x"] == 2 / 4
    assert run_of(lambda rep: model(rep, 10), horizon=4).values == {"x": 8 / 10, "other": 0}


def test_weights_make_a_ratio_of_integrals():
    def model(rep):
        rep.level("busy").extend([0, 4], [1, 0.25], weights=[1, 4])

    assert run_of(model, horizon=6).values["busy"] == (4 + 2) / (4 + 8)


@pytest.mark.parametrize(
    ("kind", "events", "words"),
    [
        ("level", [(8, 1), (3, 2)], "'x'.* at 8, then at 3"),
        ("tally", [(-1, 1)], "times start at 0"),
        ("tally", [(1, math.inf)], "finite"),
        ("level", [(1, math.nan)], "finite"),
        ("tally", [(1, "long")], "takes numbers"),
    ],
)
def test_what_cannot_be_an_output_is_an_error(kind, events, words):
    with pytest.raises(RecordingError, match=words):
        recorded(kind, events)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 40), st.integers(-5, 5)), max_size=30).map(sorted),
    st.integers(0, 20),
    st.integers(21, 45),
)
def test_a_level_agrees_with_a_tick_by_tick_recomputation(events, warmup, horizon):
    ticks = np.zeros(horizon)
    for time, value in events:
        ticks[time:] = value
    kept = ticks[warmup:]
    expected = {
        "mean": kept.mean(),
        "max": kept.max(),
        "std": kept.std(),
        "p30": np.quantile(kept, 0.3, method="inverted_cdf"),
    }
    for statistic, value in expected.items():
        assert recorded("level", events, statistic, warmup=warmup, horizon=horizon) == pytest.approx(
            value, abs=1e-12
        )


@pytest.mark.parametrize("horizon", [None, 500_000])
def test_a_long_run_folded_in_blocks_gives_the_statistics_and_slices_of_the_whole(horizon):
    rng = np.random.default_rng(1)
    times, values = np.cumsum(rng.exponential(size=600_000)), rng.normal(1e6, 1, 600_000)

    def model(rep):
        rep.regenerate(times[::10])
        for start in range(0, len(times), 7000):
            for output in (rep.tally("tally"), rep.level("level")):
                output.extend(times[start : start + 7000], values[start : start + 7000])

    std = StatisticRequest("tally", "std")
    run = run_of(
        model, horizon=horizon, warmup=1000, statistics=(std,), trace=True, fine=True, regenerative=True
    )
    end = horizon or times[-1]
    kept = values[(times > 1000) & (times <= end)]
    assert run.values["tally"] == pytest.approx(kept.mean(), rel=1e-13)
    assert run.values[std.key] == pytest.approx(kept.std(ddof=1), rel=1e-9)

    integral = np.concatenate(([0], np.cumsum((values[:-1] - 1e6) * np.diff(times))))
    for name in ("traces", "fine"):
        tally, level = getattr(run, name)["tally"], getattr(run, name)["level"]
        edges = np.minimum(tally.start + tally.width * np.arange(len(tally.sums) + 1), end)
        assert len(edges) < 52_000
        assert tally.weights.tolist() == np.histogram(times, edges)[0].tolist()
        assert (level.sums - 1e6 * level.weights)[1:] == pytest.approx(
            np.diff(np.interp(edges, times, integral))[1:], abs=1e-3
        )

    cycles = run.cycles["tally"]
    size, first = int(10 * cycles.width), 10 * np.searchsorted(times[::10], 1000)
    assert set(cycles.weights) == {size}
    assert cycles.sums == pytest.approx(
        values[first:][: size * len(cycles.sums)].reshape(-1, size).sum(axis=1), rel=1e-13
    )
