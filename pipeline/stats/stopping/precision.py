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
    """The interval at which a rule stopped. `replications` counts the missing values too.

    If the cap came first, `reached` is false and `needed` is the total likely to do, or None if none would.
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
    """Samples until the half-width is within `relative` × |mean| or `absolute`; never stops on no variance.

    `sample(replications)` returns one value, or NaN, for each index in the range, counting from 0.
    `binary` marks true/false outcomes, which get the Clopper–Pearson interval.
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
