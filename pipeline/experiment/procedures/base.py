"""What a procedure must provide."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

from ...analysis.evidence import Evidence
from ...analysis.scenario_runs import ScenarioRuns
from ...study.study import Study

RunRequest = dict[ScenarioRuns, int]  # the number of runs that each scenario is to have in all


class Procedure(ABC):
    """Asks for runs until it has enough. It never runs the model itself, so it works on every engine.

    A procedure with a new key has a class attribute `section`, the pydantic `Section` for that key. `settings` is
    what the study gave there, or None. It refuses a study, such as one of files alone, with `StudyKeyError`.
    """

    needs_intervals: ClassVar[bool] = True  # if so, it is skipped where one replication affects the next
    keeps_runs_on_error: ClassVar[bool] = (
        True  # if not, the runs so far go unstored when it refuses the study
    )

    def __init__(self, study: Study, evidence: Evidence, settings: Any) -> None:
        self.study, self.spec, self.evidence, self.settings = study, study.spec, evidence, settings
        self.scenarios = evidence.scenarios

    def applies(self) -> bool:
        """Whether the study asks for it."""
        return self.settings is not None

    @abstractmethod
    def run(self) -> Iterator[RunRequest]:
        """Yields the runs that it wants, and finds them in each scenario's `runs` when it resumes.

        A scenario that is read from files has all of its runs, however many are asked for. What the report is
        to say goes into `self.evidence`, whose `measures` are known once `replications` has run. Paired comparisons
        use only the replications that both scenarios have.
        """
