import numpy as np
import pytest
from scipy import stats

from halfwidth.stats.steady.transient.curves import (
    autocorrelation_curve,
    average_curve,
    cumulative_mean_curve,
    deletion_curve,
    welch_curve,
)


def test_welch_matches_the_reference(decaying):
    curve = welch_curve(decaying, window=5)
    assert curve.x[-1] == 195
    assert curve.y[[0, 1, 5, 194]] == pytest.approx([29.701805, 27.466177, 23.699964, 9.991023], abs=1e-6)
    with pytest.raises(ValueError, match="less than the 200 slices"):
        welch_curve(decaying, window=200)


@pytest.mark.parametrize(
    ("draw", "x", "part"),
    [
        (average_curve, 4, slice(3, 4)),
        (cumulative_mean_curve, 4, slice(4)),
        (deletion_curve, 3, slice(3, None)),
    ],
)
def test_bands_are_t_intervals_across_replications(draw, x, part, rng):
    trace = rng.normal(size=(6, 10))
    curve = draw(trace, confidence=0.9)
    expected = stats.ttest_1samp(trace[:, part].mean(axis=1), 0).confidence_interval(0.9)
    assert (curve.x[3], curve.low[3], curve.high[3]) == pytest.approx((x, *expected))
    assert draw(trace[0]).low is None


def test_curves_weight_slices_and_leave_gaps():
    values, weights = [[1, np.nan, 2], [5, np.nan, np.nan]], [[3, 0, 4], [1, 0, 0]]
    average = average_curve(values, weights)
    np.testing.assert_allclose(average.y, [2, np.nan, 2])
    assert np.isfinite(average.low).tolist() == [True, False, False]
    np.testing.assert_allclose(welch_curve(values, weights, window=0).y, average.y)
    assert cumulative_mean_curve([1, 5, 9], [3, 1, 0]).y.tolist() == [1, 2, 2]
    np.testing.assert_allclose(deletion_curve([1, 5, 9], [3, 1, 0]).y, [2, 5, np.nan])


def test_autocorrelation_of_batch_means(decaying):
    centred = decaying.reshape(20, 10).mean(axis=1) - decaying.mean()
    curve = autocorrelation_curve(decaying, batches=20)
    assert curve.y == pytest.approx(np.correlate(centred, centred, "full")[20:30] / (centred**2).sum())
    assert curve.high[0] == pytest.approx(stats.norm.ppf(0.975) / np.sqrt(20))
    assert not autocorrelation_curve(np.ones(50)).y.any()
