"""The warnings that one sample calls for."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...results.tables import Risk, StudyWarning, WarningCode
from ...stats.intervals.skewed import is_skewed
from ...stats.rounding import is_constant
from ...stats.steady.estimate import SteadyEstimate
from ...study.kinds import StudyKind
from ..estimators.choice import estimator_named
from ..estimators.sample import Sample
from ..steady.convergence import round_up
from ..steady.long_run import LongRun

_Found = Iterator[tuple[WarningCode, str]]


def sample_warnings(kind: StudyKind, sample: Sample) -> list[StudyWarning]:
    found = [(sample.not_converged.code, sample.not_converged.message)] if sample.not_converged else []
    if not (sample.unstable or sample.leaks):
        found += _of_long_run(sample) if sample.long_run else _of_replications(kind, sample)
    first_of_each = dict(reversed(found))
    return [
        StudyWarning(code, sample.scenario, sample.measure, text)
        for code, text in reversed(first_of_each.items())
    ]


def risk_warnings(risks: Sequence[Risk], sample: Sample) -> list[StudyWarning]:
    unbounded = [
        r for r in risks if r.estimate is not None and None in (r.low, r.high) and not sample.unstable
    ]
    if not unbounded or sample.leaks:
        return []
    risk = max(unbounded, key=lambda risk: max(risk.at, 1 - risk.at))
    needed = int(np.ceil(np.log((1 - risk.confidence) / 2) / np.log(max(risk.at, 1 - risk.at))))
    message = (
        f"{len(sample.present):,} replications cannot bound the {risk.at:g} quantile on both sides. "
        f"That takes at least {needed:,}."
    )
    return [StudyWarning("too_few_replications", sample.scenario, sample.measure, message)]


def batch_warnings(estimate: SteadyEstimate, run: LongRun) -> _Found:
    advice = f"Try a length of {round_up(run.length_to_try(estimate)):,}."
    if estimate.insufficient:
        yield (
            "run_too_short",
            f"The run holds too little independent information, so the interval may be too narrow. {advice}",
        )
    if estimate.correlated and estimate.lag1:
        seen = f"Neighbouring batches are correlated ({estimate.lag1.correlation:.2f} at lag 1)"
        yield "correlated_batches", f"{seen}, so the interval is probably too narrow. {advice}"
    elif estimate.correction_fell_back:
        yield (
            "correlated_batches",
            (
                "The lag-1 correction gave a negative variance, so the uncorrected interval is shown. "
                "Use fewer, longer batches."
            ),
        )


def _of_long_run(sample: Sample) -> _Found:
    estimate, run = sample.interval, sample.long_run
    if not (run and isinstance(estimate, SteadyEstimate) and sample.usable):
        if not len(sample.present):
            yield (
                "missing_values",
                "Nothing was observed after the warm-up, so there is no mean. Lengthen the run.",
            )
        else:
            yield (
                "run_too_short",
                "The run holds too few observations for an interval. Make it ten times as long.",
            )
        return
    yield from batch_warnings(estimate, run)
    if estimate.standard_error == 0:
        yield (
            "zero_variance",
            "It never varied, so its interval has no width. If it can vary, lengthen the run.",
        )


def _of_replications(kind: StudyKind, sample: Sample) -> _Found:
    present, total = sample.present, len(sample.values)
    if sample.of_means and not len(present):
        yield (
            "missing_values",
            "The function has no finite value on these data. Check it for a division by zero.",
        )
    elif missing := total - len(present):
        yield (
            "missing_values",
            (
                f"{missing:,} of {total:,} replications gave no value and are left out. That can bias the mean, "
                "because the runs without a value may be the extreme ones. Find out why they have none."
            ),
        )
    if len(present) == 1 and not kind.can_add_replications and sample.of_means:
        yield (
            "run_too_short",
            "The function has no finite value on parts of the run. For an interval, make it ten times as long.",
        )
    elif len(present) == 1:
        yield (
            "too_few_replications",
            f"One value cannot show how much runs vary. {kind.advice_on_one_value()}",
        )
    if len(present) < 2 or sample.binary:
        return
    if is_constant(present):
        yield (
            "zero_variance",
            (
                "Every replication gave the same value, so the interval has no width. "
                "If a rare event can change it, run more replications."
            ),
        )
    elif not estimator_named(sample.estimator).allows_for_skew and is_skewed(present):
        yield (
            "skewed",
            f"The outcomes are skewed, so the t interval may miss more often than it says. {_skew_remedy(sample)}",
        )


def _skew_remedy(sample: Sample) -> str:
    if sample.stopping == "textbook":
        return "Use precision.rule=guarded, which allows for that."
    if sample.method != "t":
        return "Run more replications."
    return "Set interval=skew_adjusted, or run more replications."
