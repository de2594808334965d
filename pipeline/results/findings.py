"""The content of results.json and of manifest.json."""

from dataclasses import dataclass, field

from .details import Details
from .tables import Comparison, Estimate, MeasureRow, Risk, ScenarioRow, Selection, StudyWarning


@dataclass(frozen=True)
class Findings:
    """The content of results.json, in its order. It depends on the study alone."""

    title: str
    question: str | None
    scenarios: tuple[ScenarioRow, ...]
    measures: tuple[MeasureRow, ...]
    estimates: tuple[Estimate, ...]
    risks: tuple[Risk, ...]
    comparisons: tuple[Comparison, ...]
    selection: Selection | None
    warnings: tuple[StudyWarning, ...]
    details: Details


@dataclass(frozen=True)
class Manifest:
    """The content of manifest.json: what may vary between runs of one study."""

    command: str
    versions: dict[str, str]
    fingerprint: str | None
    git_commit: str | None
    started: str
    seconds: float
    simulated: int
    reused: int
    dependencies: dict[str, str] = field(default_factory=dict)  # each file or package → its digest or version
    notes: tuple[str, ...] = ()
    checked: int = 0  # runs made only to check the model
