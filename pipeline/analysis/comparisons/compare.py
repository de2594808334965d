"""Carries out the comparison plans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...errors import StudyKeyError
from ...results.details import Family, NoEffect, Outlook, Pairing
from ...results.tables import Comparison, StudyWarning, WarningCode
from ...stats.comparisons.corrections import bonferroni, holm
from ...stats.comparisons.differences import Difference, pairing
from ...stats.comparisons.many_to_one import dunnett
from ...stats.intervals.interval import Interval
from ...stats.intervals.planning import replications_to_settle
from ...stats.intervals.skewed import is_skewed, skewed_among
from ...study.schema import MeasureSpec, StudySpec
from ..checks.sample_warnings import batch_cautions
from ..estimates import finite, runs_for
from ..estimators.differences import at_equal_counts, difference, is_paired, method_name, plain_difference
from ..samples import Sample, Stopping, common_values
from .against_best import against_best
from .plans import Plan, plans_of

Samples = Mapping[tuple[str, str], Sample]  # by scenario and measure
Stopped = Mapping[
    tuple[str | None, str | None, str], Stopping
]  # by comparison, or else scenario, and measure
# The correlation is the saving as a share of the most possible, which is small when one side hardly varies.
_LEAST_CORRELATION = 0.05
_VARIANCE_TEST_LEVEL = 0.05


@dataclass(frozen=True)
class _Line:
    """A comparison before the family's correction."""

    sample: Sample
    against: str | float
    method: str
    found: Difference | None
    estimate: float | None = None


@dataclass
class Compared:
    families: list[Family] = field(default_factory=list)
    rows: list[Comparison] = field(default_factory=list)
    pairings: dict[tuple[str, str, str], Pairing] = field(default_factory=dict)
    outlooks: dict[tuple[str, str, str | float], Outlook] = field(default_factory=dict)
    cautions: dict[StudyWarning, None] = field(default_factory=dict)
    identical: dict[str, str] = field(default_factory=dict)  # scenario → the first with the same outputs


def compare(
    spec: StudySpec,
    scenarios: Sequence[str],
    measures: dict[str, MeasureSpec],
    samples: Samples,
    stopped: Stopped,
    no_effect: NoEffect | None,
) -> Compared:
    groups = no_effect.identical if no_effect else ()
    compared = Compared(identical={name: group[0] for group in groups for name in group})
    for plan in plans_of(spec, scenarios, measures):
        before = len(compared.rows)
        comparer = _Comparer(spec, plan, samples, compared, stopped.get((plan.name, None, plan.measure)))
        for method in plan.spec.method:
            comparer.compare(method, measures[plan.measure])
        family = Family(plan.name, "target" if plan.spec.target else plan.spec.plan)
        if len(compared.rows) > before and family not in compared.families:
            compared.families.append(family)
    return compared


class _Comparer:
    """Adds one plan's rows, and what goes with them, to `compared`."""

    def __init__(
        self, spec: StudySpec, plan: Plan, samples: Samples, compared: Compared, stopping: Stopping | None
    ) -> None:
        self._spec, self._plan, self._compared, self._stopping = spec, plan, compared, stopping
        self._samples = {name: s for (name, measure), s in samples.items() if measure == plan.measure}
        self._pairs = [
            (self._samples[name], self._samples[against] if isinstance(against, str) else against)
            for name, against in plan.pairs
            if name in self._samples and (against in self._samples or not isinstance(against, str))
        ]

    def compare(self, method: str, measure: MeasureSpec) -> None:
        plan = self._plan
        if plan.spec.plan == "best":
            return self._best(method, measure)
        if plan.spec.correction == "dunnett":
            return self._dunnett()
        lines = [self._line(method, sample, against) for sample, against in self._pairs]
        # A comparison that cannot be made still counts in the family, as its interval's level does.
        raw = [line.found.p_value if line.found else 1.0 for line in lines] + [1.0] * (
            len(plan.pairs) - len(lines)
        )
        adjusted = (
            raw
            if plan.spec.correction == "none"
            else (holm if plan.spec.correction == "holm" else bonferroni)(raw)
        )
        for line, p_adjusted in zip(lines, adjusted, strict=False):
            self._add(line, p_adjusted)
        return None

    def _line(self, method: str, sample: Sample, against: Sample | float) -> _Line:
        other = against if isinstance(against, Sample) else None
        paired = other is not None and is_paired(self._plan, method, sample, other)
        found, series = difference(
            sample, against, self._plan.confidence, paired=paired, stopping=self._stopping
        )
        label = against.scenario if isinstance(against, Sample) else against
        for code, message in batch_cautions(series, sample.long_run) if series and sample.long_run else ():
            self._warn(code, sample, f"For the difference from {label}: {message[0].lower()}{message[1:]}")
        if other and sample.usable and other.usable:
            self._examine_pair(sample, other, found, paired=paired)
            if found and paired and sample.is_paired_with(other):
                self._note_pairing(sample, other, series or found)
        estimate = None if found else plain_difference(sample, against, paired=paired)
        return _Line(sample, label, method_name(sample, against, paired=paired), found, estimate)

    def _examine_pair(self, sample: Sample, other: Sample, found: Difference | None, *, paired: bool) -> None:
        shared, identical = sample.is_paired_with(other), self._compared.identical
        if shared and not paired:
            self._warn_of_welch()
        if (
            paired
            and sample.observed
            and (lone := sorted(set(sample.ids.tolist()) ^ set(other.ids.tolist())))
        ):
            listed = ", ".join(map(str, lone[:10])) + (" ..." if len(lone) > 10 else "")
            self._warn(
                "missing_values",
                sample,
                f"Against {other.scenario}, {len(lone):,} of the replications had no partner and were left out "
                f"of the paired comparison: {listed}. Check that the files are complete.",
            )
        if found is None:
            self._warn(
                "too_few_replications",
                sample,
                f"It shares too few replications with {other.scenario} to be compared. Run more.",
            )
        elif identical.get(sample.scenario, sample) == identical.get(other.scenario):
            return  # `no_effect` says it better
        elif found.half_width == 0:
            self._warn(
                "zero_variance",
                sample,
                f"Its difference from {other.scenario} was the same in every run, so the interval has no width. "
                "Check that the scenarios differ as intended; a rare event may also have gone unseen.",
            )
        elif paired and self._has_hidden_skew(sample, other):
            self._warn(
                "skewed",
                sample,
                f"Its differences from {other.scenario} are skewed, so the paired t interval may miss more often "
                "than it says. Run more replications, or let precision.comparisons decide how many.",
            )

    def _has_hidden_skew(self, sample: Sample, other: Sample) -> bool:
        """Pairing cancels the common noise, and can leave a difference that is mostly nothing and sometimes large."""
        if self._stopping == "guarded" or sample.long_run or sample.binary:
            return False
        first, second = common_values(sample, other)
        if not skewed_among(first - second, len(self._plan.pairs)):
            return False
        return not any(side.method == "t" and is_skewed(side.present) for side in (sample, other))

    def _note_pairing(self, sample: Sample, other: Sample, found: Interval) -> None:
        if sample.long_run and sample.interval and other.interval:
            one, two = sample.interval.standard_error, other.interval.standard_error
            gain = one**2 + two**2 - found.standard_error**2
            saved, correlation = gain / (one**2 + two**2) if one or two else None, None
            in_step = gain / (2 * one * two) if one and two else None
        elif found.n >= 2:
            effect = pairing(*common_values(sample, other))
            saved, correlation, in_step = effect.variance_saved, effect.correlation, effect.correlation
        else:
            return
        if saved is None:
            return
        key = (sample.measure, sample.scenario, other.scenario)
        self._compared.pairings[key] = Pairing(*key, correlation, saved)
        if in_step is not None and in_step < _LEAST_CORRELATION:
            advice = (
                ""
                if sample.observed
                else " In a model of your own, one rep.stream for each source of randomness keeps scenarios in step."
            )
            self._warn(
                "crn_ineffective",
                sample,
                f"Against {other.scenario}, common random numbers saved no variance. "
                f"The interval is still valid.{advice}",
            )

    def _dunnett(self) -> None:
        pairs = [(sample, other) for sample, other in self._pairs if isinstance(other, Sample)]
        if not pairs:
            return
        key, standard = ("comparisons", self._plan.name, "correction"), pairs[0][1]
        if any(sample.is_paired_with(standard) for sample, _ in pairs):
            raise StudyKeyError(key, "Dunnett needs independent runs, but these are paired. Use bonferroni.")
        if standard.binary:
            raise StudyKeyError(
                key, f"Dunnett assumes normal output, but '{standard.measure}' is true/false. Use bonferroni."
            )
        usable = [sample for sample, _ in pairs if sample.usable and standard.usable]
        results: dict[Sample, tuple[Difference | None, float]] = {}
        if usable:
            test = dunnett(
                [s.present for s in usable], standard.present, confidence=self._plan.family_confidence
            )
            results = dict(zip(usable, zip(test.differences, test.p_adjusted, strict=True), strict=True))
            if test.equal_variance_p_value < _VARIANCE_TEST_LEVEL:
                self._warn(
                    "unequal_variances",
                    None,
                    "The scenarios' variances differ, but Dunnett's method assumes that they are equal, so some "
                    "intervals are too narrow. Use correction: bonferroni, which gives Welch intervals.",
                )
        for sample, _ in pairs:
            found, p_adjusted = results.get(sample, (None, 1.0))
            estimate = plain_difference(sample, standard, paired=False)
            self._add(_Line(sample, standard.scenario, "dunnett", found, estimate), p_adjusted)

    def _best(self, method: str, measure: MeasureSpec) -> None:
        members = [self._samples[name] for name in self._plan.members if name in self._samples]
        if len(members) < 2:
            return
        paired = all(is_paired(self._plan, method, members[0], other) for other in members[1:])
        if method == "welch" and members[0].is_paired_with(members[1]):
            self._warn_of_welch()
        found, zero_variance = against_best(self._plan, method, members, measure)
        if not found and sum(sample.usable for sample in members) > 1:
            self._warn(
                "too_few_replications",
                None,
                "Some scenarios share too few replications to be compared, so the best is not known. Run more.",
            )
        if zero_variance:
            self._warn(
                "zero_variance",
                None,
                "The difference between some scenarios never varied. Check that they differ as intended.",
            )
        for sample in members:
            name = method_name(sample, members[0], paired=paired)
            line = _Line(sample, self._plan.pairs[0][1], name, found.get(sample))
            self._add(line, line.found.p_value if line.found else 1.0)

    def _add(self, line: _Line, p_adjusted: float) -> None:
        plan, found, sample = self._plan, line.found, line.sample
        p_adjusted = min(1.0, p_adjusted * plan.shares)
        by_test = plan.spec.correction == "holm" or plan.spec.plan == "best"
        significant = found is not None and (
            p_adjusted < 1 - plan.stated if by_test else found.low > 0 or found.high < 0
        )
        self._compared.rows.append(
            Comparison(
                name=plan.name,
                measure=plan.measure,
                scenario=sample.scenario,
                against=line.against,
                method=line.method,
                correction=plan.spec.correction,
                n=found.n if found else len(sample.present),
                difference=found.estimate if found else finite(line.estimate),
                half_width=found.half_width if found else None,
                low=found.low if found else None,
                high=found.high if found else None,
                df=finite(found.df) if found else None,
                confidence=found.confidence if found else plan.confidence,
                family_confidence=plan.stated,
                p_value=found.p_value if found else None,
                p_adjusted=p_adjusted if found else None,
                significant=significant,
                after_selection=self._spec.selection is not None and not sample.observed,
            )
        )
        if found and not significant and plan.spec.plan != "best" and not self._spec.is_single_run:
            self._look_ahead(line, found)

    def _look_ahead(self, line: _Line, found: Difference) -> None:
        """How many replications of each side would settle an undecided comparison."""
        sample = line.sample
        other = self._samples.get(line.against) if isinstance(line.against, str) else None
        if other and sample.interval and other.interval and not line.method.startswith("paired"):
            found = at_equal_counts(found, sample.interval, other.interval)
        if found.half_width > 0 and (count := replications_to_settle(found)):
            key = (self._plan.measure, sample.scenario, line.against)
            self._compared.outlooks.setdefault(key, Outlook(*key, runs_for(count, sample)))

    def _warn_of_welch(self) -> None:
        message = (
            "Welch's interval assumes independent runs, but these share their random numbers, "
            "so it is usually too wide. Use paired_t, or runs that are independent (crn=false)."
        )
        self._compared.cautions[StudyWarning("welch_with_crn", None, None, message)] = None

    def _warn(self, code: WarningCode, sample: Sample | None, message: str) -> None:
        self._compared.cautions[
            StudyWarning(code, sample.scenario if sample else None, self._plan.measure, message)
        ] = None
