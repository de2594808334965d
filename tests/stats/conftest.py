import math

import numpy as np
import pytest


@pytest.fixture
def assert_level():
    """Checks that trials succeed as often as promised, within three standard errors.

    A trial is a bool, or an interval and the truth that it should cover.
    """

    def check(trials, level=0.95, *, exact=False):
        hits = [t[0].low <= t[1] <= t[0].high if isinstance(t, tuple) else t for t in trials]
        margin = 3 * math.sqrt(level * (1 - level) / len(hits))
        assert level - margin <= np.mean(hits) <= (level + margin if exact else 1)

    return check


@pytest.fixture
def policies():
    """Five replications of five inventory policies, from Law's Simulation Modeling and Analysis."""
    return np.array(
        [
            [126.97, 124.31, 126.68, 122.66, 127.23],
            [118.21, 120.22, 122.45, 122.68, 119.40],
            [120.77, 129.32, 120.61, 123.65, 127.34],
            [131.64, 137.07, 129.91, 129.97, 131.08],
            [141.09, 143.86, 144.30, 141.72, 142.61],
        ]
    )


@pytest.fixture
def four_systems():
    """Ten paired replications of four systems, from the KSL book; smaller is better."""
    return np.array(
        [
            [63.72, 32.24, 40.28, 36.94, 36.29, 56.94, 34.10, 63.36, 49.29, 87.20],
            [63.06, 31.78, 40.32, 37.71, 36.79, 57.93, 33.39, 62.92, 47.67, 80.79],
            [57.74, 29.65, 36.52, 35.71, 33.81, 51.54, 31.39, 57.24, 42.63, 67.27],
            [62.63, 31.56, 39.87, 37.35, 36.65, 57.15, 33.30, 62.21, 47.46, 79.60],
        ]
    )
