"""Carries out the study's comparisons, and corrects each family for their number."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...errors import StudyKeyError
from ...results.details import Family, NoEffect, Outlook, Pairing
from ...results.tables import Comparison, StudyWarning
from ...stats.comparisons.corrections import bonferroni, holm
from ...stats.comparisons.many_to_one import dunnett
from ...study.schema import MeasureSpec, StudySpec
from ..checks import comparison_warnings as warn
from ..estimate_rows import finite
from ..estimators.sample import Sample, Stopping
from ..evidence import IntervalKey
from ..pairing import is_paired, share_random_numbers
from .against_best import against_best
from .difference import EstimatedDifference, difference
from .plans import ComparisonPlan, plans_of
from .side_results import pairing_gain, replications_to_decide

Samples = Mapping[tuple[str, str], Sample]  # by scenario and measure


@dataclass
class Compared:
    """The rows of all the comparisons, and what the results say beside them."""

    families: list[Family] = field(default_factory=list)
    rows: list[Comparison] = field(default_factory=list)
    pairings: dict[tuple[str, str, str], Pairing] = field(default_factory=dict)
    outlooks: dict[tuple[str, str, str | float], Outlook] = field(default_factory=dict)
    warnings: list[StudyWarning] = field(default_factory=list)


def compare(
    spec: StudySpec,
    scenarios: Sequence[str],
    measures: dict[str, MeasureSpec],
    samples: Samples,
    stopped_on: Mapping[IntervalKey, Stopping],
    no_effect: NoEffect | None,
) -> Compared:
    compared = Compared()
    identical = {name: group[0] for group in (no_effect.identical if no_effect else ()) for name in group}
    for plan in plans_of(spec, scenarios, measures):
        before = len(compared.rows)
        stopping = stopped_on.get(IntervalKey(plan.measure, comparison=plan.name))
        comparer = _Comparer(spec, plan, samples, compared)
        for method in plan.spec.method:
            if plan.spec.plan == "best":
                comparer.with_best(method, measures[plan.measure])
            elif plan.spec.correction == "dunnett":
                comparer.by_dunnett()
            else:
                comparer.pair_by_pair(method, stopping, identical)
        family = Family(plan.name, "target" if plan.spec.target else plan.spec.plan)
        if len(compared.rows) > before and family not in compared.families:
            compared.families.append(family)
    compared.warnings = list(dict.fromkeys(compared.warnings))
    return compared


class _Comparer:
    """Adds one plan's rows, and what goes with them, to `compared`."""

    def __init__(self, spec: StudySpec, plan: ComparisonPlan, samples: Samples, compared: Compared) -> None:
        self._spec, self._plan, self._compared = spec, plan, compared
        self._samples = {
            name: sample for (name, measure), sample in samples.items() if measure == plan.measure
        }
        self._pairs = [
            (self._samples[name], self._samples[against] if isinstance(against, str) else against)
            for name, against in plan.pairs
            if name in self._samples and (against in self._samples or not isinstance(against, str))
        ]

    def pair_by_pair(self, method: str, stopping: Stopping | None, identical: Mapping[str, str]) -> None:
        plan, differences = self._plan, []
        for sample, against in self._pairs:
            paired = isinstance(against, Sample) and is_paired(plan.name, method, sample, against)
            differences.append(
                found := difference(sample, against, plan.confidence, paired=paired, stopping=stopping)
            )
            self._compared.warnings += warn.of_difference(found, len(plan.pairs), stopping, identical)
            if gain := pairing_gain(found):
                self._compared.pairings[gain.row.measure, gain.row.scenario, gain.row.against] = gain.row
                self._compared.warnings += warn.of_pairing(found, gain.correlation)
        # A comparison that cannot be made still counts in the family, as it does in each interval's level.
        p_values = [found.interval.p_value if found.interval else 1.0 for found in differences]
        p_values += [1.0] * (len(plan.pairs) - len(differences))
        correct = holm if plan.spec.correction == "holm" else bonferroni
        adjusted = p_values if plan.spec.correction == "none" else correct(p_values)
        for found, p_adjusted in zip(differences, adjusted, strict=False):
            self._add(found, p_adjusted)

    def by_dunnett(self) -> None:
        pairs = [(sample, other) for sample, other in self._pairs if isinstance(other, Sample)]
        if not pairs:
            return
        key, standard = ("comparisons", self._plan.name, "correction"), pairs[0][1]
        if any(share_random_numbers(sample, standard) for sample, _ in pairs):
            raise StudyKeyError(key, "Dunnett needs independent runs, but these are paired. Use bonferroni.")
        if standard.binary:
            problem = (
                f"Dunnett assumes normal output, but '{standard.measure}' is true/false. Use bonferroni."
            )
            raise StudyKeyError(key, problem)
        results = {}
        if usable := [sample for sample, _ in pairs if sample.usable and standard.usable]:
            values = [sample.present for sample in usable]
            test = dunnett(values, standard.present, confidence=self._plan.family_confidence)
            results = dict(zip(usable, zip(test.differences, test.p_adjusted, strict=True), strict=True))
            self._compared.warnings += warn.of_dunnett(standard.measure, test)
        for sample, _ in pairs:
            interval, p_adjusted = results.get(sample, (None, 1.0))
            self._add(EstimatedDifference(sample, standard, False, "dunnett", interval), p_adjusted)

    def with_best(self, method: str, measure: MeasureSpec) -> None:
        members = [self._samples[name] for name in self._plan.members if name in self._samples]
        if len(members) < 2:
            return
        differences, zero_variance = against_best(self._plan, method, members, measure)
        self._compared.warnings += warn.of_best(differences, method, zero_variance=zero_variance)
        for found in differences:
            self._add(found, found.interval.p_value if found.interval else 1.0)

    def _add(self, found: EstimatedDifference, p_adjusted: float) -> None:
        plan, interval, sample = self._plan, found.interval, found.sample
        p_adjusted = min(1.0, p_adjusted * plan.shares)
        by_test = plan.spec.correction == "holm" or plan.spec.plan == "best"
        significant = interval is not None and (
            p_adjusted < 1 - plan.stated if by_test else interval.low > 0 or interval.high < 0
        )
        self._compared.rows.append(
            Comparison(
                name=plan.name,
                measure=plan.measure,
                scenario=sample.scenario,
                against=found.label,
                method=found.method,
                correction=plan.spec.correction,
                n=interval.n if interval else len(sample.present),
                difference=finite(found.estimate),
                half_width=interval.half_width if interval else None,
                low=interval.low if interval else None,
                high=interval.high if interval else None,
                df=finite(interval.df) if interval else None,
                confidence=interval.confidence if interval else plan.confidence,
                family_confidence=plan.stated,
                p_value=interval.p_value if interval else None,
                p_adjusted=p_adjusted if interval else None,
                significant=significant,
                after_selection=self._spec.selection is not None and not sample.observed,
            )
        )
        may_settle = not significant and plan.spec.plan != "best" and self._spec.kind.can_add_replications
        if may_settle and (count := replications_to_decide(found)):
            key = (plan.measure, sample.scenario, found.label)
            self._compared.outlooks.setdefault(key, Outlook(*key, count))
