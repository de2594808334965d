"""Running a sampling function until its mean is known to a precision."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..intervals.interval import Interval
from .rules import PrecisionPath, PrecisionPlan
from .targets import StoppingRule, Target


@dataclass(frozen=True)
class Precision:
    """The result of `run_to_precision`.

    `interval` is the estimate at the stop, after a number of `replications` that counts missing values too.
    `reached` says whether it is narrow enough. If not, `needed` is the total likely to do, or None if the
    values give no clue or no count would. `path` is the interval along the way, for a plot.
    """

    interval: Interval
    replications: int
    reached: bool
    needed: int | None
    path: PrecisionPath


def run_to_precision(
    sample: Callable[[range], ArrayLike],
    *,
    relative: float | None = None,
    absolute: float | None = None,
    confidence: float = 0.95,
    rule: StoppingRule = "guarded",
    binary: bool = False,
    first_stage: int = 10,
    max_replications: int = 10_000,
) -> Precision:
    """Adds replications until the interval for their mean is narrow enough.

    It never stops while the values are constant, except at `max_replications`.

    Parameters
    ----------
    sample : callable
        Takes a range of replication indices and returns a value for each, or NaN for a missing one.
    relative, absolute : float, optional
        The half-width wanted, as a share of |mean| or in its unit. Give one or both; either suffices.
    confidence : float
        The confidence level.
    rule : {"guarded", "textbook"}
        The guarded rule, our own, widens the interval to allow for skewness and for stopping on the data.
    binary : bool
        Whether the values are true/false, which get the Clopper–Pearson interval.
    first_stage, max_replications : int
        The number of replications before the first check, and the most to run.

    Returns
    -------
    Precision
        The interval at the stop, and whether it is as narrow as was asked.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> result = run_to_precision(lambda indices: rng.exponential(5, len(indices)), absolute=0.5)
    >>> print(result.reached, f"{result.interval.half_width:.1f}")
    True 0.5

    References
    ----------
    .. [1] Banks, Carson, Nelson and Nicol (2010). Discrete-Event System Simulation, 5th ed., chapter 11. (The
       textbook rule.)
    .. [2] Willink, R. (2005). A confidence interval and test for the mean of an asymmetric distribution.
       Communications in Statistics - Theory and Methods 34.
    """
    plan = PrecisionPlan(rule, first_stage, max_replications)
    target = Target(np.empty(0), binary=binary, relative=relative, absolute=absolute, confidence=confidence)
    run, total = 0, plan.start
    while total > run:
        new = np.asarray(sample(range(run, total)), dtype=np.float64)
        if new.shape != (total - run,):
            raise ValueError(
                f"sample must return {total - run} values, one an index, but gave shape {new.shape}"
            )
        target = replace(target, values=np.concatenate([target.values, new]))
        run, total = total, plan.wanted([target], checked=run)
    reached = plan.reached(target)
    needed = run if reached else plan.needed(target)
    return Precision(target.interval(rule), run, reached, needed, plan.path(target))
