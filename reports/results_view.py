"""A study's results, indexed for the questions that a report asks of them."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeVar

from halfwidth.naming import scenario_name
from halfwidth.results.details import Pairing
from halfwidth.results.study_results import StudyResults
from halfwidth.results.tables import Comparison, Estimate, MeasureRow, StudyWarning, WarningCode

from .prose import visible

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

FEATURED_MEASURES = 8  # those that get figures; the rest share one table


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


@dataclass(frozen=True)
class ComparisonGroup:
    """The comparisons of one family for one measure."""

    family: str
    plan: str
    measure: MeasureRow
    rows: Sequence[Comparison]
    leader: str | None  # the scenario with the best estimate, where the measure has a goal
    jobs: int  # of a multirun, where each made its own comparisons; otherwise 1

    @cached_property
    def pairs(self) -> list[list[Comparison]]:
        """The rows of each pair of scenarios, one for each method. The first gives the pair's verdict."""
        return list(grouped(self.rows, lambda row: (row.scenario, row.against)).values())

    @property
    def is_single_pair(self) -> bool:
        """Whether it compares just one scenario with one other."""
        return len(self.pairs) == 1 and isinstance(self.against, str) and self.plan != "best"

    @property
    def order(self) -> Literal["largest", "most favourable", "nearest to the leader"]:
        """Which pairs matter most, when there are too many to show."""
        if self.leader is None:
            return "largest"
        return "nearest to the leader" if self.plan == "all_pairs" else "most favourable"

    @cached_property
    def ranked_pairs(self) -> list[list[Comparison]]:
        """The pairs, sorted by `order`."""

        def rank(pair: Sequence[Comparison]) -> tuple[bool, bool, float]:
            row, difference = pair[0], pair[0].difference or 0.0
            if self.order == "nearest to the leader":
                return row.low is None, self.leader not in (row.scenario, row.against), abs(difference)
            loss = -difference if self.measure.goal == "max" else difference
            out = self.plan == "best" and row.significant and loss > 0
            return row.low is None, out, -abs(difference) if self.order == "largest" else loss

        return sorted(self.pairs, key=rank)

    @property
    def corrected(self) -> bool:
        """Whether a job has several intervals, corrected to hold simultaneously."""
        return len(self.pairs) > self.jobs and (self.plan == "best" or self.rows[0].correction != "none")

    @property
    def together(self) -> bool:
        """Whether all its intervals hold simultaneously. Those of different jobs never do."""
        return self.corrected and self.jobs == 1

    @cached_property
    def against(self) -> str | float | None:
        """The scenario or target that every row is compared with, if they share one."""
        others = {row.against for row in self.rows}
        return others.pop() if len(others) == 1 else None


class ResultsView:
    """A study's results, with its estimates, comparisons and warnings indexed by measure and scenario."""

    def __init__(self, results: StudyResults) -> None:
        self.results = results
        self.findings = found = results.findings
        self.details = details = found.details
        self.design = details.design
        self.measure = {measure.name: measure for measure in found.measures}
        self.estimate = {(row.scenario, row.measure): row for row in found.estimates}
        self.outlook = {
            (row.measure, row.scenario, row.against): row.replications for row in details.outlooks
        }
        self.pairing: dict[tuple[str, str, str | float], Pairing] = {
            (row.measure, row.scenario, row.against): row for row in details.pairings
        }
        self._points = {point.scenario: point for point in details.sweep.points} if details.sweep else {}
        self._estimates = grouped(found.estimates, lambda row: row.measure)
        self._unbounded = {
            (row.scenario, row.measure) for row in found.risks if None in (row.low, row.high)
        } & {key for key, row in self.estimate.items() if row.low is not None}
        self._warnings = grouped(found.warnings, lambda warning: (warning.scenario, warning.measure))

    @cached_property
    def measures(self) -> list[MeasureRow]:
        """The measures by importance: the one selected on, those with a goal, those that vary, and the rest."""
        selected = self.findings.selection.measure if self.findings.selection else None

        def place(measure: MeasureRow) -> tuple[bool, bool, bool]:
            values = {end for row in self.estimates_of(measure) for end in (row.mean, row.low, row.high)}
            return measure.name != selected, measure.goal == "none", len(values) == 1

        return sorted(self.findings.measures, key=place)

    @property
    def featured(self) -> list[MeasureRow]:
        """The measures that get figures of their own."""
        return self.measures[:FEATURED_MEASURES]

    @cached_property
    def groups(self) -> list[ComparisonGroup]:
        plans = {family.name: family.plan for family in self.details.families}
        rows = grouped(self.findings.comparisons, lambda row: row.measure)
        return [
            self._group(family, plans.get(family, "standard"), measure, members)
            for measure in self.measures
            for family, members in grouped(rows.get(measure.name, []), lambda row: row.name).items()
        ]

    def _group(
        self, family: str, plan: str, measure: MeasureRow, rows: Sequence[Comparison]
    ) -> ComparisonGroup:
        # A model that departs from the observations is neither better nor worse than they are.
        if plan != "best" and all(map(self.validates, rows)):
            measure = replace(measure, goal="none")
        jobs = len({self._place_in_sweep(row.scenario)[1] for row in rows})
        return ComparisonGroup(family, plan, measure, rows, self._leader(measure, rows), jobs)

    def validates(self, row: Comparison) -> bool:
        """Whether a row compares a simulated scenario with one from data files, and so validates the model."""
        files = self.design.from_files
        return isinstance(row.against, str) and (row.scenario in files) != (row.against in files)

    def _leader(self, measure: MeasureRow, rows: Sequence[Comparison]) -> str | None:
        compared = {name for row in rows for name in (row.scenario, row.against)}
        ranked = [] if measure.goal == "none" else self.ranked(measure)
        return next((row.scenario for row in ranked if row.scenario in compared), None)

    @cached_property
    def topics(self) -> list[list[ComparisonGroup]]:
        """The groups that share a heading: all the measures of a single pair, and any other group alone."""

        def topic(group: ComparisonGroup) -> tuple[object, ...]:
            row = group.rows[0]
            return (row.name, row.scenario, row.against) if group.is_single_pair else (row.name, row.measure)

        return list(grouped(self.groups, topic).values())

    @property
    def within_jobs(self) -> tuple[str, ...]:
        return self.details.sweep.within_jobs if self.details.sweep else ()

    def name_within_job(self, scenario: str) -> str:
        """A scenario's name without the swept keys, which is the same in every job of a multirun."""
        return self._place_in_sweep(scenario)[0]

    def _place_in_sweep(self, scenario: str) -> tuple[str, str]:
        """A scenario's name within its job, and the job's name."""
        point = self._points.get(scenario)
        if point is None or not self.within_jobs:
            return scenario, ""
        own = {key: level for key, level in point.levels.items() if key not in self.within_jobs}
        job = {key: level for key, level in point.levels.items() if key in self.within_jobs}
        return scenario_name(point.base, own), scenario_name(None, job)

    def estimates_of(self, measure: MeasureRow) -> list[Estimate]:
        return self._estimates.get(measure.name, [])

    def ranked(self, measure: MeasureRow) -> list[Estimate]:
        """The estimates that have an interval, from the best by the goal (or the lowest) onwards."""
        sign = -1 if measure.goal == "max" else 1
        known = [row for row in self.estimates_of(measure) if row.mean is not None and row.low is not None]
        return sorted(known, key=lambda row: sign * (row.mean or 0.0))

    def warnings_about(self, measure: str, scenarios: Iterable[str | float]) -> list[StudyWarning]:
        """The warnings that apply to this measure's mean in these scenarios, general ones included."""
        names = [None, *dict.fromkeys(name for name in scenarios if isinstance(name, str))]
        keys = [(name, about) for name in names for about in (measure, None)]
        return [each for key in keys for each in self._warnings.get(key, []) if not self.is_about_risk(each)]

    def warnings_with(self, code: WarningCode) -> list[StudyWarning]:
        return [warning for warning in self.findings.warnings if warning.code == code]

    def is_unstable(self, measure: str, scenarios: Iterable[str | float]) -> bool:
        return any(warning.code == "unstable" for warning in self.warnings_about(measure, scenarios))

    @cached_property
    def has_state_leak(self) -> bool:
        return bool(self.warnings_with("state_leak"))

    def is_identical(self, row: Comparison) -> bool:
        """Whether a row's two scenarios differ only in params that have no effect."""
        return self._identical.get(row.scenario, row) == self._identical.get(str(row.against))

    @cached_property
    def _identical(self) -> dict[str, str]:
        groups = self.details.no_effect.identical if self.details.no_effect else ()
        return {name: group[0] for group in groups for name in group}

    def is_about_risk(self, warning: StudyWarning) -> bool:
        """Whether a warning concerns only a quantile, which can need more replications than the mean."""
        return (
            warning.code == "too_few_replications" and (warning.scenario, warning.measure) in self._unbounded
        )

    def subject(self, measure: MeasureRow) -> str:
        """What is estimated, as a sentence calls it: "mean wait", "the probability of late"."""
        name = visible(measure.name)
        if measure.name in self.design.probabilities:
            return f"the probability of {name}"
        rows = self.estimates_of(measure)
        of_means = bool(rows) and rows[0].method in ("jackknife", "classical")
        says_so = any(word in name.lower() for word in ("mean", "average", "avg"))
        return f"the {name}" if of_means or says_so else f"mean {name}"

    def definition(self, measure: str) -> str | None:
        """What one run contributes, unless that goes without saying."""
        definition = self.design.definitions.get(measure)
        return None if definition == f"the value of {measure}" else definition

    def label(self, measure: MeasureRow) -> str:
        """The subject without an article, for an axis or a superlative."""
        return self.subject(measure).removeprefix("the ")
