"""The confidence interval that every estimator returns."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Interval:
    """A point estimate with its confidence interval.

    Attributes
    ----------
    estimate, low, high : float
        The estimate and the ends of its interval. An end that the data cannot bound is infinite.
    confidence : float
        The confidence level.
    n : int
        The number of independent replications, batches or cycles that it rests on.
    standard_error, df : float
        What a Welch comparison needs. `df` is infinite where no t distribution is involved.
    """

    estimate: float
    low: float
    high: float
    confidence: float
    n: int
    standard_error: float
    df: float

    @property
    def half_width(self) -> float:
        """Half the length, also where the interval is not symmetric."""
        return (self.high - self.low) / 2


def t_quantile(probability: float, df: float) -> float:
    """The Student quantile; the normal one when `df` is infinite."""
    return float(special.ndtri(probability) if math.isinf(df) else special.stdtrit(df, probability))


def student_interval(
    estimate: float, standard_error: float, df: float, n: int, confidence: float
) -> Interval:
    """The symmetric interval estimate ± t × standard error."""
    arm = t_quantile((1 + confidence) / 2, df) * standard_error
    return Interval(estimate, estimate - arm, estimate + arm, confidence, n, standard_error, df)
