"""The `details` of results.json: the remaining numbers that a report states or draws."""

from dataclasses import dataclass, field
from typing import Any, Literal

Curve = tuple[float | None, ...]


@dataclass(frozen=True)
class Design:
    """How the study was run.

    `seed` and `crn` are None for data files. So is `seed` where a sweep varies it, and `crn` where the runs are
    not reproducible.
    """

    model: str | None
    seed: int | None
    crn: bool | None
    confidence: float
    joint: bool
    time_unit: str | None
    steady_state: str | None  # its method; None for a terminating study
    warmup_rule: str | None
    cycle: float | None
    definitions: dict[str, str]  # measure → what one run contributes, such as "the mean of wait over time"
    probabilities: tuple[str, ...]  # the true/false measures
    from_files: tuple[str, ...]  # the scenarios that data beside a model gave
    notes: tuple[str, ...]  # whole sentences on method that a reader must know


@dataclass(frozen=True)
class Family:
    """One entry of the study's `comparisons`. Each of its `Comparison` rows carries its name."""

    name: str
    plan: Literal["standard", "target", "pair", "all_pairs", "best"]


@dataclass(frozen=True)
class Pairing:
    """What pairing did for a difference. `variance_saved` is the share of variance removed, and can be negative."""

    measure: str
    scenario: str
    against: str
    correlation: float | None
    variance_saved: float


@dataclass(frozen=True)
class Outlook:
    """The total replications that would halve an estimate's interval or, with `against`, settle a comparison."""

    measure: str
    scenario: str
    against: str | float | None
    replications: int


@dataclass(frozen=True)
class Correlation:
    """The effect of autocorrelation within a run on an estimate.

    `naive_ratio` is the width of an interval that assumes independence, over that of the right one.
    """

    scenario: str
    measure: str
    variance_parameter: float | None
    observations: int | None
    effective_sample_size: float | None
    naive_ratio: float | None
    batch_length: float | None
    lag1: float | None


@dataclass(frozen=True)
class WarmupCurves:
    """The curves of one measure's warm-up plots.

    All but `autocorrelation` are against `times`. A single run has no `low` and `high`.
    """

    scenario: str
    measure: str
    warmup: float
    times: Curve
    mean: Curve
    low: Curve
    high: Curve
    moving_averages: dict[str, Curve]  # by the window's length in time
    cumulative_mean: Curve
    mean_after_deleting: Curve
    autocorrelation: Curve  # of batch means, from lag 1
    autocorrelation_bound: float | None


@dataclass(frozen=True)
class PrecisionPath:
    """One interval at each size of a growing study. `sizes` are replications or horizons."""

    measure: str
    scenario: str
    against: str | float | None
    reached: bool
    needed: float | None
    sizes: Curve
    estimate: Curve
    low: Curve
    high: Curve


@dataclass(frozen=True)
class PrecisionOutcome:
    """A study's precision target, and whether it was reached."""

    rule: Literal["guarded", "textbook"]
    grow: Literal["replications", "horizon"]
    relative: float | None
    absolute: float | None
    reached: bool
    paths: tuple[PrecisionPath, ...]


@dataclass(frozen=True)
class SelectionOutcome:
    """How a selection went. `guaranteed` is false when a cap was reached, or data files hold too few runs."""

    guaranteed: bool
    first_stage: int
    dropped_at: dict[str, int]
    tied: tuple[str, ...]
    weighted_means: dict[str, float] = field(default_factory=dict)  # what Dudewicz–Dalal chose by


@dataclass(frozen=True)
class SweepPoint:
    """A scenario's level of each factor."""

    scenario: str
    base: str | None  # the named scenario that the factors are crossed with
    levels: dict[str, Any]


@dataclass(frozen=True)
class Effect:
    """A main effect (one factor) or an interaction (two): the change from `start` to `end` in each factor.

    A main effect is averaged over the other factors. An interaction is half the amount by which
    the first factor's change is greater at the second's `end` than at its `start`.
    """

    measure: str
    base: str | None
    factors: tuple[str, ...]
    start: tuple[Any, ...]
    end: tuple[Any, ...]
    estimate: float
    low: float
    high: float
    confidence: float
    significant: bool


@dataclass(frozen=True)
class Sweep:
    """The factors that a study varied, and their effects.

    `within_jobs` names the swept keys when comparisons stay inside each job of a multirun.
    """

    factors: dict[str, tuple[Any, ...]]
    points: tuple[SweepPoint, ...]
    effects: tuple[Effect, ...]
    within_jobs: tuple[str, ...]


@dataclass(frozen=True)
class Reading:
    """How data files were read. `facts` are (label, text), such as ("Replication", "the column run")."""

    files: tuple[str, ...]
    format: str
    facts: tuple[tuple[str, str], ...]
    skipped: tuple[tuple[str, str], ...]  # (what, why)


@dataclass(frozen=True)
class NoEffect:
    """Params that changed no output. Each of `identical` lists scenarios that differ in nothing else."""

    params: tuple[str, ...]
    identical: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Details:
    """The results that are not in the main tables."""

    design: Design
    families: tuple[Family, ...] = ()
    pairings: tuple[Pairing, ...] = ()
    outlooks: tuple[Outlook, ...] = ()
    correlations: tuple[Correlation, ...] = ()
    warmup_curves: tuple[WarmupCurves, ...] = ()
    precision: PrecisionOutcome | None = None
    selection: SelectionOutcome | None = None
    sweep: Sweep | None = None
    reading: Reading | None = None
    job_selections: dict[str, tuple[str, ...]] = field(default_factory=dict)  # job → the scenarios it kept
    no_effect: NoEffect | None = None
