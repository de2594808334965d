"""The rows of the main tables of results.json. None stands for a number that cannot be given."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

Goal = Literal["min", "max", "none"]
WarningCode = Literal[
    "missing_values",
    "zero_variance",
    "too_few_replications",
    "identical_replications",
    "not_reproducible",
    "skewed",
    "welch_with_crn",
    "crn_ineffective",
    "unstable",
    "run_too_short",
    "initial_bias",
    "correlated_batches",
    "precision_not_reached",
    "selection_not_reached",
    "unequal_variances",
    "unequal_windows",
    "job_failed",
    "state_leak",
    "fixed_seed",
    "shared_seed",
    "no_effect",
]
if TYPE_CHECKING:
    _Code = WarningCode
else:
    _Code = str  # so that a results.json with any other code still loads


@dataclass(frozen=True)
class ScenarioRow:
    """A scenario's params, and how much of it was run."""

    name: str
    params: dict[str, Any]
    replications: int
    horizon: int | float | None
    warmup: int | float


@dataclass(frozen=True)
class MeasureRow:
    """A measure's name, its unit, and whether lower or higher is better."""

    name: str
    unit: str | None
    goal: Goal


@dataclass(frozen=True)
class Estimate:
    """The interval estimate of one measure in one scenario.

    `method` names the estimator: t, skew_adjusted, guarded, clopper_pearson, jackknife, classical, or a single-
    run method (batch_means, overlapping, spaced, regenerative), for which `n` counts batches, samples or cycles.
    """

    scenario: str
    measure: str
    method: str
    n: int
    missing: int
    mean: float | None
    std: float | None
    half_width: float | None
    low: float | None
    high: float | None
    confidence: float
    prediction_low: float | None
    prediction_high: float | None


@dataclass(frozen=True)
class Risk:
    """The `at` quantile across replications, or the probability of exceeding `at`. None is an unbounded end."""

    scenario: str
    measure: str
    kind: Literal["quantile", "above"]
    at: float
    estimate: float | None
    low: float | None
    high: float | None
    confidence: float


@dataclass(frozen=True)
class Comparison:
    """The difference `scenario` minus `against`: a scenario, a target, or "best of the others" under `plan:
    best`.

    `method` is paired_t, welch, t (against a target), dunnett, or for true/false measures paired_proportions,
    proportions or binomial (against a target).
    """

    name: str
    measure: str
    scenario: str
    against: str | float
    method: str
    correction: str
    n: int
    difference: float | None
    half_width: float | None
    low: float | None
    high: float | None
    df: float | None
    confidence: float
    family_confidence: float
    p_value: float | None
    p_adjusted: float | None
    significant: bool
    after_selection: bool


@dataclass(frozen=True)
class Selection:
    """The result of a selection procedure. `best` is None where it did not single one out."""

    procedure: Literal["kn", "rinott", "dudewicz_dalal", "subset"]
    measure: str
    best: str | None
    survivors: tuple[str, ...]
    probability: float
    indifference: float | None
    replications: dict[str, int]


@dataclass(frozen=True)
class StudyWarning:
    """A warning. Its message says what was seen and what to do, and leaves the names to the other fields."""

    code: _Code
    scenario: str | None
    measure: str | None
    message: str
