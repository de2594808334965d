"""A function of means, such as a ratio, estimated from batches or replications."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import check_choice, check_probability
from ..intervals.interval import Floats, Interval
from ..rounding import is_constant
from .estimate import symmetric_interval, variance_of_mean
from .series import Series, as_weighted

FunctionEstimator = Literal["jackknife", "classical", "batch_means"]
Function = Callable[[Floats], ArrayLike]


@dataclass(frozen=True)
class FunctionEstimate(Interval):
    """An `Interval` for a function of means: the t interval on `pseudo_values`, one for each row.

    To compare two systems on common random numbers, pair their pseudo-values.
    """

    pseudo_values: Floats = field(compare=False, repr=False)


def function_of_means(
    function: Function,
    values: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    estimator: FunctionEstimator = "jackknife",
    confidence: float = 0.95,
) -> FunctionEstimate:
    """An interval for a function of several means, such as a ratio or a variance.

    Parameters
    ----------
    function : callable
        Takes an array whose first axis is the output, and works element by element along the second. A result
        that is not finite is a ValueError.
    values, weights : array_like
        A row for each batch or replication, a column for each output; and their weights (by default 1).
    estimator : {"jackknife", "classical", "batch_means"}
        "classical" is the function of the overall means, with the jackknife's variance. "batch_means"
        averages the function of each row.
    confidence : float
        The confidence level.

    Returns
    -------
    FunctionEstimate
        The estimate of function(true means), and its interval.

    Examples
    --------
    >>> ratio = function_of_means(lambda m: m[0] / m[1], [[10, 2], [0, 1], [30, 4], [0, 1], [25, 5]])
    >>> print(f"{ratio.estimate:.4f}, standard error {ratio.standard_error:.4f}")
    5.2222, standard error 1.1194

    References
    ----------
    .. [1] Muñoz, D. F. and Glynn, P. W. (1997). A batch means methodology for estimation of a nonlinear
       function of a steady-state mean. Management Science 43.
    """
    check_probability(confidence)
    check_choice(estimator, get_args(FunctionEstimator), "estimator")
    table = as_weighted(values, weights)
    if table.values.ndim != 2 or len(table.values) < 2:
        raise ValueError(
            "values needs a column for each output and at least 2 rows (batches or replications), "
            f"but has shape {table.values.shape}"
        )
    outputs = Series(np.ascontiguousarray(table.values.T), np.ascontiguousarray(table.weights.T))
    if estimator == "batch_means":
        means = np.where(outputs.weights > 0, outputs.values, np.nan)
        pseudo_values = _evaluate(function, means, "in some row; use the jackknife, or longer batches")
    else:
        pseudo_values = _jackknife(function, outputs, remove_bias=estimator == "jackknife")

    m = len(pseudo_values)
    estimate = float(pseudo_values.mean())
    variance = 0.0 if is_constant(pseudo_values) else variance_of_mean(pseudo_values - estimate)
    interval = symmetric_interval(estimate, variance, m - 1, m, confidence)
    return FunctionEstimate(**vars(interval), pseudo_values=pseudo_values)


def _jackknife(function: Function, outputs: Series, *, remove_bias: bool) -> Floats:
    m = len(outputs)
    total = outputs.sums.sum(axis=1, keepdims=True)
    weight = outputs.weights.sum(axis=1, keepdims=True)
    others = weight - outputs.weights
    with np.errstate(all="ignore"):
        grand = total / weight
        without = np.where(others > 0, (total - outputs.sums) / others, np.nan)
    classical = float(_evaluate(function, grand, "at the overall means; check for a division by 0")[0])
    left_out = _evaluate(function, without, "when one row is left out; more data are needed")
    if is_constant(left_out):
        return np.full(m, classical)
    centre = classical if remove_bias else float(left_out.mean())
    return classical + (m - 1) * (centre - left_out)


def _evaluate(function: Function, means: Floats, where: str) -> Floats:
    with np.errstate(all="ignore"):
        results = np.asarray(function(means), dtype=np.float64)
    if results.shape != means.shape[1:]:
        raise ValueError(
            f"the function must give one number for each of {means.shape[1]} columns, "
            f"but gave shape {results.shape}; write it as lambda means: means[0] / means[1]"
        )
    if not np.isfinite(results).all():
        raise ValueError(f"the function of means has no finite value {where}")
    return results
