"""What an experiment hands to the analysis."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..results.details import PrecisionOutcome, SelectionOutcome
from ..results.tables import Selection, StudyWarning
from ..simulate.checks.verdict import Verdict
from .estimators.sample import Stopping
from .measures import Measure
from .scenario_runs import ScenarioRuns

MOST_PRECISION_PATHS = 60


class IntervalKey(NamedTuple):
    """A measure's mean in one scenario, or its differences in one comparison."""

    measure: str
    scenario: str | None = None
    comparison: str | None = None


@dataclass
class Evidence:
    """The runs of every scenario, and what the procedures that asked for them have to report."""

    scenarios: list[ScenarioRuns]
    verdict: Verdict  # of the checks on the model
    measures: list[Measure] = field(default_factory=list)
    warnings: list[StudyWarning] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # whole sentences for the report's methods
    stopped_on: dict[IntervalKey, Stopping] = field(default_factory=dict)  # intervals that ended the runs
    precision: PrecisionOutcome | None = None
    selection: Selection | None = None
    selection_outcome: SelectionOutcome | None = None
