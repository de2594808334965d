"""Laws that hold on every path of every network, and agreement with Ciw."""

import ciw
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from halfwidth.models.network import network

NAMES = ("a", "b", "c")
LIMIT = 60

# Whole numbers make ties, which is where event loops go wrong.
times = st.one_of(
    st.integers(0, 3),
    st.builds(lambda mean: {"dist": "exponential", "mean": mean}, st.floats(0.2, 3)),
    st.just({"dist": "empirical", "values": [0, 1, 2, 5]}),
)
shifts = st.fixed_dictionaries(
    {"period": st.integers(1, 7), "values": st.lists(st.integers(0, 3), min_size=2, max_size=4).filter(any)}
)
sources = st.fixed_dictionaries(
    {
        "to": st.sampled_from(NAMES),
        "interarrival": times,
        "limit": st.just(LIMIT),
        "priority": st.integers(-1, 1),
    }
)


def networks(**optional):
    station = st.fixed_dictionaries(
        {"service": times, "next": st.dictionaries(st.sampled_from(NAMES), st.sampled_from([0.1, 0.3]))},
        optional={
            "servers": st.integers(1, 3) | shifts,
            "breakdowns": st.fixed_dictionaries({"up": st.integers(1, 9), "repair": times}),
            **optional,
        },
    )
    return st.fixed_dictionaries(
        {
            "sources": st.dictionaries(st.sampled_from("xyz"), sources, min_size=1),
            "stations": st.fixed_dictionaries(dict.fromkeys(NAMES, station)),
        }
    )


def area(level):
    return float(np.sum(np.diff(level.times) * level.values[:-1])) if level.times else 0


@settings(derandomize=True, deadline=None, max_examples=100)
@given(params=networks())
def test_littles_law(events, params):
    recorded = events(network, params)
    assert area(recorded["in_system"]) == pytest.approx(sum(recorded["time_in_system"].values))
    for name in NAMES:
        assert area(recorded[f"{name}_queue"]) == pytest.approx(sum(recorded[f"{name}_wait"].values))


@settings(derandomize=True, deadline=None, max_examples=100)
@given(params=networks(capacity=st.integers(0, 4), patience=times))
def test_every_customer_is_served_lost_or_gives_up(events, params):
    recorded = events(network, params)
    dropped = sum(
        sum(diary.values) for name, diary in recorded.items() if name.endswith(("lost", "abandoned"))
    )
    assert len(recorded["throughput"].times) + dropped == LIMIT * len(params["sources"])
    assert recorded["in_system"].values[-1] == 0
    for name, station in params["stations"].items():
        assert max(recorded[f"{name}_queue"].values, default=0) <= station.get("capacity", np.inf)
        assert all(0 <= share <= 1 for share in recorded[f"{name}_utilization"].values)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(params=networks(capacity=st.integers(0, 4), patience=times))
def test_the_order_of_the_study_file_changes_nothing(run, params):
    def backwards(value):
        return {key: backwards(value[key]) for key in reversed(value)} if isinstance(value, dict) else value

    np.testing.assert_equal(run(network, backwards(params)).values, run(network, params).values)


def clinic_in_ciw(seed, horizon):
    dists = ciw.dists
    triage, doctor = dists.Uniform(1, 2.4), dists.Triangular(0.5, 1, 3)
    ciw.seed(seed)
    simulation = ciw.Simulation(
        ciw.create_network(
            arrival_distributions={
                "calls": [dists.Exponential(0.8), None],
                "urgent": [None, dists.Gamma(4, 1)],
            },
            service_distributions={"calls": [triage, doctor], "urgent": [triage, doctor]},
            reneging_time_distributions={
                name: [None, dists.Exponential(1 / 6)] for name in ("calls", "urgent")
            },
            routing={name: [[0.0, 0.6], [0.2, 0.0]] for name in ("calls", "urgent")},
            priority_classes={"calls": 1, "urgent": 0},
            number_of_servers=[2, 1],
        )
    )
    simulation.simulate_until_max_time(horizon)
    records = simulation.get_all_records()
    served = [record for record in records if record.record_type == "service"]
    return {
        "triage_wait": np.mean([record.waiting_time for record in served if record.node == 1]),
        "doctor_wait": np.mean([record.waiting_time for record in served if record.node == 2]),
        "doctor_abandoned": np.mean(
            [record.record_type == "renege" for record in records if record.node == 2]
        ),
        "throughput": sum(record.destination == -1 for record in served) / horizon,
    }


def test_a_network_with_feedback_priorities_and_impatience_agrees_with_ciw(sample):
    params = {
        "sources": {
            "calls": {"to": "triage", "interarrival": {"dist": "exponential", "rate": 0.8}, "priority": 1},
            "urgent": {"to": "doctor", "interarrival": {"dist": "erlang", "mean": 4, "k": 4}},
        },
        "stations": {
            "triage": {
                "servers": 2,
                "service": {"dist": "uniform", "low": 1, "high": 2.4},
                "next": {"doctor": 0.6},
            },
            "doctor": {
                "service": {"dist": "triangular", "low": 0.5, "mode": 1, "high": 3},
                "patience": {"dist": "exponential", "mean": 6},
                "next": {"triage": 0.2},
            },
        },
    }
    ours = sample(network, params, 300, horizon=800)
    theirs = [clinic_in_ciw(seed, 800) for seed in range(30)]
    for name in theirs[0]:
        assert stats.ttest_ind(ours[name], [values[name] for values in theirs]).pvalue > 0.001, name
