"""The keys of a study: each with its type, its default, its markers and its help."""

# ruff: noqa: RUF012 (pydantic copies a mutable default)

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from ..catalogue import INTERVALS, READERS
from .field_types import (
    DISTINCT,
    NOT_BOOLEAN,
    NULL_AS_EMPTY,
    ONE_OR_MORE,
    Confidence,
    Count,
    Folder,
    Formula,
    Fraction,
    Levels,
    Name,
    Names,
    Number,
    Params,
    Positive,
    Probability,
    Prose,
    Section,
    Statistic,
    Text,
    Texts,
    Time,
    null_as_empty,
    one_or_more,
)
from .kinds import SingleRun, SteadyState, StudyKind, Terminating
from .markers import AlsoCalled, Example, Mark

Method = Literal["auto", "paired_t", "welch"]
WarmupRule = Literal["auto", "mser5", "conway", "crossings", "autocorrelation"]
if TYPE_CHECKING:
    IntervalName = str
    FormatName = str
else:
    IntervalName = Literal[*INTERVALS]
    FormatName = Literal["auto", *READERS]


class RiskSpec(Section):
    quantiles: Annotated[tuple[Fraction, ...], one_or_more(float | list[float])] = ()
    """Quantiles of the outcome across replications, such as [0.8]."""
    above: Annotated[tuple[Number, ...], one_or_more(float | list[float])] = ()
    """Thresholds; each gives the probability that a replication exceeds it."""


class MeasureSpec(Section):
    goal: Literal["min", "max", "none"] | None = None
    """Which direction is better."""
    unit: Name | None = None
    """A label, such as min or EUR."""
    of: Name | None = None
    """The output to measure; by default the one with the measure's name."""
    statistic: Statistic | None = None
    """Within one replication: mean, max, min, sum, count, last, std, or a quantile such as p95."""
    above: Number | None = None
    """The share of observations, or of time for a level, above this value."""
    during: tuple[Time, Time] | None = None
    """Only times after the first and up to the second; with a cycle, those times in each cycle."""
    formula: Formula | None = None
    """Arithmetic on each replication's values."""
    of_means: Formula | None = None
    """Arithmetic on means over replications or batches."""
    estimator: Literal["jackknife", "classical", "batch_means"] | None = None
    """How of_means is estimated; jackknife by default."""
    risk: RiskSpec | None = None
    """Quantiles and probabilities across replications."""


class ComparisonSpec(Section):
    plan: Literal["standard", "pair", "all_pairs", "best"] = "standard"
    """Which scenarios meet: each against a standard, two, all pairs, or each against the best of the others."""
    standard: Name | None = None
    """The scenario to compare against; by default the first."""
    target: dict[str, Number] | None = None
    """Instead of a standard: a fixed number for each measure."""
    scenarios: Names | None = None
    """The scenarios to compare; by default all."""
    measures: Names | None = None
    """The measures to compare; by default all."""
    method: Annotated[
        tuple[Method, ...], Field(min_length=1), one_or_more(Method | list[Method]), DISTINCT
    ] = ("auto",)
    """auto is paired_t exactly when the runs are paired, and welch otherwise."""
    correction: Literal["bonferroni", "holm", "dunnett", "none"] = "bonferroni"
    """How the confidence is made to hold for the whole family."""
    confidence: Confidence | None = None
    """For the whole family of one measure and method; by default the study's."""


class SteadyStateSpec(Section):
    method: Literal["replications", "batch_means", "overlapping", "spaced", "regenerative"] = "replications"
    """Independent replications, or an estimator for one long run."""
    batches: Literal["auto"] | Annotated[int, Field(ge=2, le=10_000), NOT_BOOLEAN] = "auto"
    """How many batches."""
    gap: Time = 0
    """Time left out between batches."""
    cycle: Positive | None = None
    """The period of a daily or weekly rhythm."""
    lag1_correction: bool = False
    """Allow for the correlation between neighbouring batches."""


class PrecisionSpec(Section):
    relative: Fraction | None = None
    """The half-width to reach, as a share of the mean."""
    absolute: Positive | None = None
    """The half-width to reach, in the measure's unit."""
    measures: Names | None = None
    """The measures that must reach it; by default all."""
    comparisons: Names | None = None
    """Comparisons whose differences must reach it, instead of the means."""
    grow: Literal["replications", "horizon"] | None = None
    """What to add; horizon by default for a single-run method."""
    max_replications: Count = 10_000
    """The most replications of each scenario."""
    max_horizon: Positive | None = None
    """The longest run; by default 1,000 horizons."""
    rule: Literal["guarded", "textbook"] = "guarded"
    """The stopping rule."""


class SelectionSpec(Section):
    measure: Name
    """The measure to select on; it needs a goal."""
    indifference: Positive | None = None
    """The smallest difference that matters."""
    probability: Probability = 0.95
    """The least chance of a correct selection."""
    procedure: Literal["kn", "rinott", "dudewicz_dalal", "subset"] = "kn"
    """The selection procedure."""
    max_replications: Count = 10_000
    """The most replications of each scenario."""


class DataSection(Section):
    files: Annotated[Names, Field(min_length=1), Mark.UNREPORTED]
    """The files to read."""
    format: FormatName = "auto"
    """Recognised by content unless given."""
    layout: Literal["long", "wide"] | None = None
    """long: a row per replication or observation. wide: a column per scenario."""
    scenario: Names | None = None
    """The column or columns that tell scenarios apart; [] for none."""
    replication: Literal[False] | Text | None = None
    """The column that numbers the replications; false for none."""
    time: Literal[False] | Text | None = None
    """The column of times; false for none."""
    measure: Name | None = None
    """For name/value rows: the column of names."""
    value: Name | None = None
    """For name/value rows: the column of values."""
    levels: Names = ()
    """Columns that hold until the next row, and so are averaged over time."""
    sheet: int | str | None = None
    """The sheet of a workbook."""
    encoding: str | None = None
    """The text encoding, such as cp1252."""
    separator: str | None = None
    """The character between cells."""
    decimal: str | None = None
    """The decimal mark."""
    paired: Literal["auto"] | bool = "auto"
    """Whether equal replication numbers shared their random numbers."""


class ReportSpec(Section):
    formats: Annotated[tuple[Literal["html", "markdown", "latex"], ...], ONE_OR_MORE, Mark.NOT_REPLAYED]
    """Which reports to write; [] writes the data files alone."""
    jobs: bool
    """In a multirun, also write a report for each job."""


_Measures = Annotated[dict[Text, Annotated[MeasureSpec, null_as_empty(MeasureSpec | None)]], NULL_AS_EMPTY]
_Comparisons = dict[Text, Annotated[ComparisonSpec, null_as_empty(ComparisonSpec | None)]]
_Command = Annotated[tuple[Text, ...], Field(min_length=1), Mark.AS_TYPED]
_Workers = Annotated[int, Field(ge=1, le=1024), NOT_BOOLEAN]


class StudySpec(Section):
    """A halfwidth study."""

    title: Annotated[Prose | None, Mark.ONE_PER_SWEEP, AlsoCalled("name")] = None
    """Heads the report; by default the file's name."""
    question: Annotated[Prose | None, Mark.ONE_PER_SWEEP] = None
    """What the study is to answer."""
    model: Annotated[Text | None, Mark.RUNS_CODE] = None
    """A bundled model's name, file.py:function or package.module:function."""
    command: Annotated[_Command | None, Mark.RUNS_CODE, Mark.REACHES_MODEL] = None
    """A program as the model: its arguments, with {seed}, {replication}, {horizon}, {warmup} and {PARAM}."""
    command_folder: Text | None = None
    """The folder against which the command names files; by default the study's."""
    data: Annotated[DataSection | None, Example("{files: [results.csv]}")] = None
    """Outputs made elsewhere."""
    params: Annotated[Params, Mark.NEEDS_MODEL, Mark.REACHES_MODEL] = {}
    """The model's arguments, for every scenario."""
    scenarios: Annotated[
        dict[Text, Params],
        NULL_AS_EMPTY,
        Mark.NEEDS_MODEL,
        Mark.REACHES_MODEL,
        Example("{today: {nurses: 2}, more: {nurses: 3}}"),
    ] = {}
    """Each scenario's name, and its params, merged over `params`."""
    factors: Annotated[
        dict[Text, Levels], NULL_AS_EMPTY, Mark.NEEDS_MODEL, Example("{nurses: [2, 3, 4]}")
    ] = {}
    """A list of levels for each param; the full grid is run."""
    seed: Annotated[int, Field(ge=0), NOT_BOOLEAN, Mark.LIKE_A_PARAM] = 1
    """The one source of all randomness."""
    crn: bool = True
    """Common random numbers: a replication sees the same streams in every scenario."""
    reseed: bool | None = None
    """Replace the seeds that the model gives its own generators; by default false."""
    isolate: Literal["auto"] | bool = "auto"
    """Start each replication from the model as it was loaded; auto does so once a check shows the need."""
    replications: Annotated[
        Count | None,
        Mark.NEEDS_MODEL,
        Mark.LIKE_A_PARAM,
        AlsoCalled("reps", "runs", "n_runs", "n", "iterations", "repetitions", "trials"),
    ] = None
    """How many: by default 20, 10 under precision, and 1 for a single-run method."""
    horizon: Annotated[
        Positive | None,
        Mark.REACHES_MODEL,
        Mark.LIKE_A_PARAM,
        AlsoCalled("duration", "until", "run_length", "sim_time", "end_time"),
    ] = None
    """The length of a run, warm-up included."""
    warmup: Annotated[WarmupRule | Time, Mark.REACHES_MODEL, Mark.LIKE_A_PARAM, AlsoCalled("burn_in")] = 0
    """A time to delete, or a rule that chooses it."""
    time_unit: Name | None = None
    """A label for times."""
    confidence: Annotated[Confidence, AlsoCalled("alpha")] = 0.95
    """The confidence level."""
    interval: IntervalName = "t"
    """The interval for a mean over replications."""
    joint: bool = False
    """Make the confidence hold across all measures together."""
    measures: Annotated[
        _Measures, Example("{wait: {goal: min}}"), AlsoCalled("metrics", "outputs", "kpis")
    ] = {}
    """What to report; by default all that the model gives."""
    comparisons: Annotated[_Comparisons | None, Example("{NAME: {plan: all_pairs}}")] = {}
    """What to compare; by default each scenario against the first, and nothing if null."""
    steady_state: Annotated[SteadyStateSpec | None, Example("{method: batch_means}")] = None
    """How to estimate long-run means."""
    precision: Annotated[PrecisionSpec | None, Example("{relative: 0.05}")] = None
    """Run until the intervals are this narrow."""
    selection: Annotated[SelectionSpec | None, Example("{measure: wait, indifference: 1}")] = None
    """Select the best scenario, with a guarantee."""
    workers: Annotated[Literal["auto"] | _Workers, Mark.UNREPORTED, Mark.NOT_REPLAYED] = "auto"
    """Processes; 1 runs in this process."""
    engine: Annotated[Literal["local", "dask"], Mark.UNREPORTED, Mark.NOT_REPLAYED] = "local"
    """Where replications run."""
    scheduler: Annotated[Text | None, Mark.UNREPORTED, Mark.NOT_REPLAYED] = None
    """The address of a Dask scheduler."""
    timeout: Annotated[Positive | None, Mark.NEEDS_MODEL, Mark.UNREPORTED, Mark.NOT_REPLAYED] = None
    """Seconds allowed to one replication."""
    inputs: Annotated[Texts, Mark.NEEDS_MODEL, Mark.UNREPORTED] = ()
    """Further files on which results depend."""
    store: Annotated[Folder, Mark.UNREPORTED, Mark.ONE_PER_SWEEP] = "outputs/store"
    """Where replications are kept."""
    fresh: Annotated[bool, Mark.UNREPORTED, Mark.NOT_REPLAYED] = False
    """Simulate everything again."""
    output: Annotated[Folder | None, Mark.UNREPORTED, Mark.ONE_PER_SWEEP, Mark.NOT_REPLAYED] = None
    """This run's folder; by default outputs/<study>/<date_time>."""
    report: Annotated[ReportSpec, Mark.ONE_PER_SWEEP] = ReportSpec(formats=("html", "markdown"), jobs=False)
    """What is written besides the data files."""

    @property
    def kind(self) -> StudyKind:
        steady = self.steady_state
        if steady is None:
            return Terminating() if self.warmup == 0 else SteadyState("replications")
        if steady.method == "replications":
            return SteadyState(steady.method, steady.cycle)
        return SingleRun(steady.method, steady.cycle, steady.batches, steady.gap, steady.lag1_correction)

    @property
    def first_stage(self) -> int:
        """The replications of each scenario before any sequential procedure adds more."""
        return self.replications or self.kind.default_replications(to_precision=self.precision is not None)

    @property
    def grows_horizon(self) -> bool:
        """Whether `precision` lengthens the runs, instead of adding replications."""
        if self.precision is None:
            return False
        return self.precision.grow == "horizon" or not self.kind.can_add_replications

    @property
    def chooses_window(self) -> bool:
        """Whether the warm-up or the horizon is found as the study runs."""
        return isinstance(self.warmup, str) or self.grows_horizon

    @property
    def families(self) -> dict[str, ComparisonSpec]:
        return {} if self.comparisons is None else self.comparisons or {"default": ComparisonSpec()}
