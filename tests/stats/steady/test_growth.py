import numpy as np
import pytest

from halfwidth.stats.intervals.interval import student_interval
from halfwidth.stats.steady.automatic import automatic_batch_means
from halfwidth.stats.steady.batches import batch_means
from halfwidth.stats.steady.growth import grow_run


def interval(estimate, standard_error):
    return student_interval(estimate, standard_error, 30, 31, 0.95)


def test_the_interval_that_stops_a_run_is_the_guarded_one():
    plain = interval(10, 0.1)
    growth = grow_run(plain, 500, relative=0.05)
    assert (growth.met, growth.length) == (True, 500)
    assert growth.interval.half_width == pytest.approx(1.1 * plain.half_width)
    assert not grow_run(plain, 500, absolute=1.05 * plain.half_width).met
    assert grow_run(plain, 500, absolute=1.05 * plain.half_width, guarded=False).interval == plain


def test_sign_and_scale_do_not_matter():
    lengths = [grow_run(interval(10 * s, 0.4 * abs(s)), 500, relative=0.05).length for s in (1, 100, -1)]
    assert lengths == pytest.approx([lengths[0]] * 3)
    assert lengths[0] > 500


def test_either_target_suffices_and_a_difference_is_relative_to_its_reference():
    near_zero = interval(0, 0.1)
    assert not grow_run(near_zero, 1, relative=0.05).met
    assert grow_run(near_zero, 1, relative=0.05, absolute=0.5).met
    assert grow_run(near_zero, 1, relative=0.05, reference=-10).met


@pytest.mark.parametrize("values", [np.ones(100), np.arange(1000.0), [1.0, 2.0, 1.5], [1.0]])
def test_no_stop_on_zero_variance_or_insufficient_data(values):
    growth = grow_run(automatic_batch_means(values), 100, absolute=1e9)
    assert not growth.met
    assert growth.length >= 200


def test_no_stop_on_correlated_batches():
    assert not grow_run(batch_means(np.arange(100.0)), 100, absolute=1e9).met


@pytest.mark.parametrize("targets", [{}, {"relative": 0}, {"absolute": -1}])
def test_a_target_is_needed(targets):
    with pytest.raises(ValueError, match=r"relative|absolute"):
        grow_run(interval(1, 1), 1, **targets)


def test_a_grown_run_covers_without_waste(waits, assert_covers):
    def trial():
        wait, _ = waits(100_000, 0.6)
        length = 1000
        while not (growth := grow_run(automatic_batch_means(wait[: int(length)]), length, relative=0.1)).met:
            length = growth.length
            assert length < 5 * len(wait)
        return growth

    grown = [trial() for _ in range(300)]
    assert_covers([growth.interval for growth in grown], truth=0.9)
    variance_parameter = 0.6**3 * (2 + 5 * 0.6 - 4 * 0.6**2 + 0.6**3) / 0.4**4
    ideal = 1.96**2 * variance_parameter / 0.09**2
    assert np.mean([growth.length for growth in grown]) < 1.6 * ideal
