from collections import Counter

import numpy as np
import pytest

from halfwidth.stats.steady.transient.diagnosis import diagnose

TIME = np.arange(1000)


@pytest.mark.parametrize("replications", [1, 10])
def test_an_overloaded_queue_is_unstable(replications, sliced):
    verdicts = Counter(diagnose(*sliced(replications, 20_000, 1.1)).verdict for _ in range(40))
    assert verdicts["unstable"] >= 39


@pytest.mark.parametrize("replications", [1, 10])
def test_a_good_study_is_left_alone(replications, sliced):
    traces = (sliced(replications, 10_000, 0.8) for _ in range(100))
    verdicts = Counter(diagnose(*trace, deleted=100).verdict for trace in traces)
    assert verdicts["fine"] >= 97
    assert not verdicts["unstable"]


@pytest.mark.parametrize("shape", [(12,), (10, 12), (500,), (20, 500)])
def test_independent_data_are_left_alone(shape, rng):
    verdicts = Counter(diagnose(rng.lognormal(size=shape)).verdict for _ in range(100))
    assert verdicts["fine"] >= 96
    assert not verdicts["unstable"]


@pytest.mark.parametrize(
    ("mean", "verdict"),
    [
        (TIME / 50, "unstable"),
        (-TIME / 250, "unstable"),
        (np.exp(TIME / 2), "unstable"),
        (20 * np.exp(-TIME / 500), "run_too_short"),
        (np.sqrt(TIME), "run_too_short"),
        (np.exp(TIME / 20 - 45), "run_too_short"),
        (10 * np.exp(-TIME / 40), "initial_bias"),
        (-3 * np.cos(TIME / 8), "fine"),
    ],
)
def test_verdicts_tell_drift_from_slow_settling(mean, verdict, rng):
    assert diagnose(mean + rng.normal(size=(10, 1000))).verdict == verdict


def test_the_advice_cures_the_bias(decaying):
    advice = diagnose(decaying, deleted=10)
    assert advice.verdict == "initial_bias"
    assert advice.length_to_try == advice.warmup_to_try + 190
    assert diagnose(decaying, deleted=advice.warmup_to_try).verdict == "fine"


def test_an_empty_start_is_noticed_without_a_warmup(sliced):
    assert diagnose(*sliced(20, 4000, 0.9)).verdict == "initial_bias"


def test_a_queue_that_is_still_filling_up_is_too_short(sliced):
    verdicts = Counter(diagnose(*sliced(20, 200, 0.9), deleted=200).verdict for _ in range(30))
    assert verdicts["run_too_short"] >= 24


def test_a_long_warmup_that_outlasts_the_drift_is_fine(rng):
    trace = np.minimum(TIME, 600) / 10 + rng.normal(size=1000)
    assert diagnose(trace, deleted=300).verdict == "run_too_short"
    assert diagnose(trace, deleted=700).verdict == "fine"


def test_a_regular_rhythm_cut_at_arbitrary_times_is_fine():
    edges = np.linspace(0, 1234, 1001)
    busy_so_far = 0.7 * np.floor(edges) + np.minimum(edges % 1, 0.7)
    assert {diagnose(np.diff(busy_so_far), deleted=deleted).verdict for deleted in range(20)} == {"fine"}


def test_degenerate_traces():
    assert diagnose(np.zeros(50)).verdict == "fine"
    assert diagnose([1, 5, 2]).verdict == "run_too_short"
    assert diagnose(TIME, TIME < 10, deleted=500).verdict == "run_too_short"
