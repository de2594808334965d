"""Statistical procedures on plain arrays. Each returns a frozen result, and bad input is a ValueError.

Procedures for replications take one value for each independent run. Steady-state procedures take output in
time order: `values` are observations or the means of equal slices of time, and `weights` say how much each
slice holds, such as a number of customers or a length of time. A slice of weight 0 is empty, and is ignored.

The examples assume only ``from halfwidth.stats import *`` and ``import numpy as np``.
"""

from .comparisons.corrections import bonferroni, holm
from .comparisons.differences import (
    Difference,
    Pairing,
    against_target,
    paired_t,
    pairing,
    welch,
    welch_from_intervals,
)
from .comparisons.effects import Effect, factorial_effects
from .comparisons.many_to_one import Dunnett, dunnett
from .comparisons.with_best import BestComparison, compare_with_best
from .intervals.interval import Interval
from .intervals.means import known_variance_interval, prediction_interval, standard_error_interval, t_interval
from .intervals.planning import replications_for_half_width, replications_to_halve, replications_to_settle
from .intervals.proportions import proportion_against_target, proportion_difference, proportion_interval
from .intervals.quantiles import quantile_interval
from .intervals.skewed import is_skewed, skew_adjusted_interval
from .ranking.protocol import Selection
from .ranking.selection import select_best, select_from_samples
from .steady.automatic import automatic_batch_means
from .steady.batches import batch_means, overlapping_batch_means, spaced_samples
from .steady.correlation import Dependence, Lag1Test, dependence
from .steady.differences import difference_series
from .steady.estimate import SteadyEstimate
from .steady.functions import FunctionEstimate, function_of_means
from .steady.growth import Growth, grow_run
from .steady.regenerative import regenerative
from .steady.transient.curves import (
    Curve,
    autocorrelation_curve,
    average_curve,
    cumulative_mean_curve,
    deletion_curve,
    welch_curve,
)
from .steady.transient.diagnosis import Diagnosis, diagnose
from .steady.transient.warmup import Warmup, find_warmup
from .stopping.precision import Precision, run_to_precision
from .stopping.rules import PrecisionPath

__all__ = [
    "BestComparison",
    "Curve",
    "Dependence",
    "Diagnosis",
    "Difference",
    "Dunnett",
    "Effect",
    "FunctionEstimate",
    "Growth",
    "Interval",
    "Lag1Test",
    "Pairing",
    "Precision",
    "PrecisionPath",
    "Selection",
    "SteadyEstimate",
    "Warmup",
    "against_target",
    "autocorrelation_curve",
    "automatic_batch_means",
    "average_curve",
    "batch_means",
    "bonferroni",
    "compare_with_best",
    "cumulative_mean_curve",
    "deletion_curve",
    "dependence",
    "diagnose",
    "difference_series",
    "dunnett",
    "factorial_effects",
    "find_warmup",
    "function_of_means",
    "grow_run",
    "holm",
    "is_skewed",
    "known_variance_interval",
    "overlapping_batch_means",
    "paired_t",
    "pairing",
    "prediction_interval",
    "proportion_against_target",
    "proportion_difference",
    "proportion_interval",
    "quantile_interval",
    "regenerative",
    "replications_for_half_width",
    "replications_to_halve",
    "replications_to_settle",
    "run_to_precision",
    "select_best",
    "select_from_samples",
    "skew_adjusted_interval",
    "spaced_samples",
    "standard_error_interval",
    "t_interval",
    "welch",
    "welch_curve",
    "welch_from_intervals",
]
