import numpy as np
import pytest
from scipy import signal


@pytest.fixture
def rng():
    return np.random.default_rng(5)


@pytest.fixture
def waits(rng):
    """M/M/1 waits at arrival rate 1, with mean load² / (1 − load), and when each one ends."""

    def draw(customers, load, first=0.0):
        gaps = rng.exponential(size=customers)
        walk = np.concatenate(([first], rng.exponential(load, customers - 1) - gaps[1:])).cumsum()
        wait = walk - np.minimum(np.minimum.accumulate(walk), 0)
        return wait, gaps.cumsum() + wait

    return draw


@pytest.fixture
def sliced(waits):
    """Replications × time slices of mean waits, NaN where a slice is empty, and the customers in each."""

    def draw(replications, horizon, load, first=0.0, slices=1000):
        sums, counts = np.zeros((2, replications, slices))
        for row in range(replications):
            wait, start = waits(int(1.1 * horizon) + 100, load, first)
            index = (start[start < horizon] * slices / horizon).astype(int)
            sums[row] = np.bincount(index, wait[start < horizon], slices)
            counts[row] = np.bincount(index, minlength=slices)
        return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan), counts

    return draw


@pytest.fixture
def ar1(rng):
    """A stationary AR(1) series with mean 0 and unit innovations."""

    def draw(n, phi):
        shocks = rng.normal(size=n)
        shocks[0] /= np.sqrt(1 - phi**2)
        return signal.lfilter([1], [1, -phi], shocks)

    return draw


@pytest.fixture
def decaying():
    i = np.arange(1, 201)
    return 10 + 20 * np.exp(-i / 15) + np.sin(1.7 * i)


@pytest.fixture
def assert_covers():
    """Fails if the intervals cover less often than `level`, or nearly always, by three standard errors."""

    def check(intervals, truth, level=0.95, at_most=0.98):
        share = np.mean([interval.low <= truth <= interval.high for interval in intervals])
        slack = 3 * np.sqrt(level * (1 - level) / len(intervals))
        assert level - slack <= share < min(at_most + slack, 1)

    return check
