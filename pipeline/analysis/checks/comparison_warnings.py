"""The warnings that comparisons call for."""

from collections.abc import Iterator, Mapping, Sequence

from ...results.tables import StudyWarning, WarningCode
from ...stats.comparisons.many_to_one import Dunnett
from ...stats.intervals.skewed import is_skewed, skewed_among
from ..comparisons.difference import EstimatedDifference
from ..estimators.choice import estimator_of_difference
from ..estimators.sample import Sample, Stopping, common_values
from ..pairing import share_random_numbers
from .sample_warnings import batch_warnings

# The correlation is the saving as a share of the most possible, which is small when one side hardly varies.
_LEAST_CORRELATION = 0.05
_VARIANCE_TEST_LEVEL = 0.05
_WELCH_ON_PAIRED_RUNS = StudyWarning(
    "welch_with_crn",
    None,
    None,
    "Welch's interval assumes independent runs, but these share their random numbers, "
    "so it is usually too wide. Use paired_t, or runs that are independent (crn=false).",
)


def of_difference(
    found: EstimatedDifference, family_size: int, stopping: Stopping | None, identical: Mapping[str, str]
) -> Iterator[StudyWarning]:
    """`identical` gives one name to scenarios that differ only in params without effect."""
    sample, other = found.sample, found.against
    for code, text in (
        batch_warnings(found.series, sample.long_run) if found.series and sample.long_run else ()
    ):
        yield _about(sample, code, f"For the difference from {found.label}: {text[0].lower()}{text[1:]}")
    if not (isinstance(other, Sample) and sample.usable and other.usable):
        return
    if share_random_numbers(sample, other) and not found.paired:
        yield _WELCH_ON_PAIRED_RUNS
    if found.paired and sample.observed:
        yield from _of_lone_replications(sample, other)
    if found.interval is None:
        message = f"It shares too few replications with {other.scenario} to be compared. Run more."
        yield _about(sample, "too_few_replications", message)
    elif sample.scenario in identical and identical[sample.scenario] == identical.get(other.scenario):
        return  # `no_effect` says it better
    elif found.interval.half_width == 0:
        yield _about(
            sample,
            "zero_variance",
            f"Its difference from {other.scenario} was the same in every run, so the interval has no width. "
            "Check that the scenarios differ as intended; a rare event may also have gone unseen.",
        )
    elif found.paired and _has_hidden_skew(sample, other, family_size, stopping):
        yield _about(
            sample,
            "skewed",
            f"Its differences from {other.scenario} are skewed, so the paired t interval may miss more often "
            "than it says. Run more replications, or let precision.comparisons decide how many.",
        )


def of_pairing(found: EstimatedDifference, correlation: float | None) -> Iterator[StudyWarning]:
    if correlation is not None and correlation < _LEAST_CORRELATION:
        message = (
            f"Against {found.label}, common random numbers saved no variance. The interval is still valid."
        )
        if not found.sample.observed:
            message += " In a model of your own, one rep.stream for each source of randomness keeps scenarios in step."
        yield _about(found.sample, "crn_ineffective", message)


def of_dunnett(measure: str, test: Dunnett) -> Iterator[StudyWarning]:
    if test.equal_variance_p_value < _VARIANCE_TEST_LEVEL:
        message = (
            "The scenarios' variances differ, but Dunnett's method assumes that they are equal, so some "
            "intervals are too narrow. Use correction: bonferroni, which gives Welch intervals."
        )
        yield StudyWarning("unequal_variances", None, measure, message)


def of_best(
    differences: Sequence[EstimatedDifference], method: str, *, zero_variance: bool
) -> Iterator[StudyWarning]:
    samples = [found.sample for found in differences]
    if method == "welch" and share_random_numbers(samples[0], samples[1]):
        yield _WELCH_ON_PAIRED_RUNS
    if sum(sample.usable for sample in samples) > 1 and not any(found.interval for found in differences):
        message = (
            "Some scenarios share too few replications to be compared, so the best is not known. Run more."
        )
        yield StudyWarning("too_few_replications", None, samples[0].measure, message)
    if zero_variance:
        message = "The difference between some scenarios never varied. Check that they differ as intended."
        yield StudyWarning("zero_variance", None, samples[0].measure, message)


def _of_lone_replications(sample: Sample, other: Sample) -> Iterator[StudyWarning]:
    if lone := sorted(set(sample.ids.tolist()) ^ set(other.ids.tolist())):
        listed = ", ".join(map(str, lone[:10])) + (" ..." if len(lone) > 10 else "")
        yield _about(
            sample,
            "missing_values",
            f"Against {other.scenario}, {len(lone):,} of the replications had no partner and were left out "
            f"of the paired comparison: {listed}. Check that the files are complete.",
        )


def _has_hidden_skew(sample: Sample, other: Sample, family_size: int, stopping: Stopping | None) -> bool:
    """Pairing cancels the common noise, and can leave a difference that is mostly nothing and sometimes large."""
    if not estimator_of_difference(sample, other, stopping).compares_by_t:
        return False
    first, second = common_values(sample, other)
    if not skewed_among(first - second, family_size):
        return False
    return not any(side.method == "t" and is_skewed(side.present) for side in (sample, other))


def _about(sample: Sample, code: WarningCode, message: str) -> StudyWarning:
    return StudyWarning(code, sample.scenario, sample.measure, message)
