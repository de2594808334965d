"""Which scenarios and measures a comparison plan brings together, and at what confidence."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from ...stats.comparisons.corrections import bonferroni_confidence
from ...study.checks.references import has_goal
from ...study.schema import ComparisonSpec, MeasureSpec, StudySpec

BEST_OF_THE_OTHERS = "best of the others"


@dataclass(frozen=True)
class ComparisonPlan:
    """One entry of `comparisons`, for one measure. `pairs` are (scenario, against)."""

    name: str
    spec: ComparisonSpec
    measure: str
    members: tuple[str, ...]
    pairs: tuple[tuple[str, str | float], ...]
    stated: float  # the confidence that the study asked for
    shares: int  # how many measures share that confidence

    @property
    def family_confidence(self) -> float:
        return bonferroni_confidence(self.stated, self.shares)

    @property
    def confidence(self) -> float:
        """The confidence of each single interval."""
        count = 1 if self.spec.correction == "none" else len(self.pairs)
        return bonferroni_confidence(self.stated, self.shares * count)


def plans_of(
    spec: StudySpec, scenarios: Sequence[str], measures: dict[str, MeasureSpec]
) -> list[ComparisonPlan]:
    plans = []
    for name, family in spec.families.items():
        members = tuple(family.scenarios or scenarios)
        compared = _measures(family, measures)
        for measure in compared:
            pairs = _pairs(family, members, measure)
            shares = len(compared) if spec.joint else 1
            if pairs:
                plans.append(
                    ComparisonPlan(
                        name, family, measure, members, pairs, family.confidence or spec.confidence, shares
                    )
                )
    return plans


def _measures(family: ComparisonSpec, measures: dict[str, MeasureSpec]) -> Sequence[str]:
    if family.measures:
        return family.measures
    if family.target:
        return list(family.target)
    return [name for name, measure in measures.items() if family.plan != "best" or has_goal(measure)]


def _pairs(
    family: ComparisonSpec, members: tuple[str, ...], measure: str
) -> tuple[tuple[str, str | float], ...]:
    if family.target:
        return tuple((member, family.target[measure]) for member in members)
    if family.plan == "best":
        return tuple((member, BEST_OF_THE_OTHERS) for member in members)
    if family.plan == "standard":
        standard = family.standard or members[0]
        return tuple((member, standard) for member in members if member != standard)
    return tuple((later, earlier) for earlier, later in itertools.combinations(members, 2))
