"""The keys of a study: the one definition behind validation and `halfwidth schema`.

The defaults of the top-level keys are in conf/defaults.yaml.
"""

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from ..catalogue import INTERVALS
from ..expression import Expression
from ..naming import level_text

MOST_RUNS = 10_000_000
WarmupRule = Literal["auto", "mser5", "conway", "crossings", "autocorrelation"]
if TYPE_CHECKING:
    IntervalName = str
else:
    IntervalName = Literal[*INTERVALS]


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, but is {level_text(value)}.")
    return value


def _as_text(value: object) -> object:
    return level_text(value) if isinstance(value, int | float) else value


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if len(set(map(level_text, values))) < len(values):
        raise ValueError("holds the same entry twice. Keep one.")
    return values


def _or_empty(value: object) -> object:
    return {} if value is None else value


def _level(value: object) -> float:
    """0.95, 95 and 95% all mean the same."""
    text = level_text(value).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = 0
    level = round(number / 100, 12) if text.endswith("%") or number >= 50 else number
    if not 0 < level < 1:
        raise ValueError(f"must lie between 0 and 1, as in 0.95 or 95%, but is {text}.")
    return level


def _confidence(level: float) -> float:
    if level < 0.5:
        raise ValueError(
            f"is the chance that an interval is right, so at least 0.5. Did you mean {1 - level:g}?"
        )
    return level


def _fraction(value: object) -> object:
    return (
        float(value[:-1]) / 100 if isinstance(value, str) and re.fullmatch(r"\d*\.?\d+ ?%", value) else value
    )


def _statistic(name: str) -> str:
    quantile = re.fullmatch(r"p(\d{1,2}(\.\d+)?)", name, re.ASCII)
    if name not in ("mean", "max", "min", "sum", "count", "last", "std") and not (
        quantile and float(quantile[1])
    ):
        raise ValueError(
            f"'{name}' is not one of mean, max, min, sum, count, last, std, or p50, p95, p99.9 ..."
        )
    return name


def _expression(text: str) -> str:
    Expression(text)
    return text


_Real = BeforeValidator(_not_boolean)
_Listed = BeforeValidator(_as_list)
_Optional = BeforeValidator(_or_empty)
Number = Annotated[float, Field(allow_inf_nan=False), _Real]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), _Real]
Time = Annotated[float, Field(ge=0, allow_inf_nan=False), _Real]
Count = Annotated[int, Field(ge=1, le=MOST_RUNS), _Real]
Fraction = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_fraction, json_schema_input_type=float | str)]
Probability = Annotated[float, BeforeValidator(_level), WithJsonSchema({"type": ["number", "string"]})]
Confidence = Annotated[Probability, AfterValidator(_confidence)]
Text = Annotated[str, Field(min_length=1), BeforeValidator(_as_text, json_schema_input_type=str | float)]
_TextOrList = BeforeValidator(_as_list, json_schema_input_type=str | list[str | float])
Names = Annotated[tuple[Text, ...], _TextOrList, AfterValidator(_distinct)]
Numbers = BeforeValidator(_as_list, json_schema_input_type=float | list[float])
Formula = Annotated[Text, AfterValidator(_expression)]
Params = Annotated[dict[str, Any], BeforeValidator(_or_empty, json_schema_input_type=dict[str, Any] | None)]
Method = Literal["auto", "paired_t", "welch"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)


class RiskSpec(Section):
    quantiles: Annotated[tuple[Fraction, ...], Numbers] = ()
    """Quantiles of the outcome across replications, such as [0.8]."""
    above: Annotated[tuple[Number, ...], Numbers] = ()
    """Thresholds; each gives the probability that a replication exceeds it."""


class MeasureSpec(Section):
    goal: Literal["min", "max", "none"] | None = None
    """Which direction is better."""
    unit: Text | None = None
    """A label, such as min or EUR."""
    of: Text | None = None
    """The output to measure; by default the one with the measure's name."""
    statistic: Annotated[str, AfterValidator(_statistic)] | None = None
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
    standard: Text | None = None
    """The scenario to compare against; by default the first."""
    target: dict[str, Number] | None = None
    """Instead of a standard: a fixed number for each measure."""
    scenarios: Names | None = None
    """The scenarios to compare; by default all."""
    measures: Names | None = None
    """The measures to compare; by default all."""
    method: Annotated[
        tuple[Method, ...],
        Field(min_length=1),
        BeforeValidator(_as_list, json_schema_input_type=Method | list[Method]),
        AfterValidator(_distinct),
    ] = ("auto",)
    """auto is paired_t exactly when the runs are paired, and welch otherwise."""
    correction: Literal["bonferroni", "holm", "dunnett", "none"] = "bonferroni"
    """How the confidence is made to hold for the whole family."""
    confidence: Confidence | None = None
    """For the whole family of one measure and method; by default the study's."""


class SteadyStateSpec(Section):
    method: Literal["replications", "batch_means", "overlapping", "spaced", "regenerative"] = "replications"
    """Independent replications, or an estimator for one long run."""
    batches: Literal["auto"] | Annotated[int, Field(ge=2, le=10_000), _Real] = "auto"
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
    measure: Text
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
    files: Annotated[Names, Field(min_length=1)]
    """The files to read."""
    format: Literal["auto", "table", "netlogo", "omnetpp", "jaamsim", "arena", "mesa"] = "auto"
    """Recognised by content unless given."""
    layout: Literal["long", "wide"] | None = None
    """long: a row per replication or observation. wide: a column per scenario."""
    scenario: Names | None = None
    """The column or columns that tell scenarios apart; [] for none."""
    replication: Literal[False] | Text | None = None
    """The column that numbers the replications; false for none."""
    time: Literal[False] | Text | None = None
    """The column of times; false for none."""
    measure: Text | None = None
    """For name/value rows: the column of names."""
    value: Text | None = None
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
    formats: Annotated[tuple[Literal["html", "markdown", "latex"], ...], _Listed]
    """Which reports to write; [] writes the data files alone."""
    jobs: bool
    """In a multirun, also write a report for each job."""


_Measure = Annotated[MeasureSpec, BeforeValidator(_or_empty, json_schema_input_type=MeasureSpec | None)]
_Comparison = Annotated[
    ComparisonSpec, BeforeValidator(_or_empty, json_schema_input_type=ComparisonSpec | None)
]


class StudySpec(Section):
    """A halfwidth study."""

    title: Text | None
    """Heads the report; by default the file's name."""
    question: Text | None
    """What the study is to answer."""
    model: Text | None
    """A bundled model's name, file.py:function or package.module:function."""
    command: Annotated[tuple[Text, ...], Field(min_length=1)] | None
    """A program as the model: its arguments, with {seed}, {replication}, {horizon}, {warmup} and {PARAM}."""
    command_folder: Text | None
    """The folder against which the command names files; by default the study's."""
    data: DataSection | None
    """Outputs made elsewhere."""
    params: Params
    """The model's arguments, for every scenario."""
    scenarios: Annotated[dict[Text, Params], _Optional]
    """Each scenario's name, and its params, merged over `params`."""
    factors: Annotated[
        dict[Text, Annotated[tuple[Any, ...], Field(min_length=1), AfterValidator(_distinct)]], _Optional
    ]
    """A list of levels for each param; the full grid is run."""
    seed: Annotated[int, Field(ge=0), _Real]
    """The one source of all randomness."""
    crn: bool
    """Common random numbers: a replication sees the same streams in every scenario."""
    reseed: bool | None
    """Replace the seeds that the model gives its own generators; by default false."""
    isolate: Literal["auto"] | bool
    """Start each replication from the model as it was loaded; auto does so once a check shows the need."""
    replications: Count | None
    """How many: by default 20, 10 under precision, and 1 for a single-run method."""
    horizon: Positive | None
    """The length of a run, warm-up included."""
    warmup: WarmupRule | Time
    """A time to delete, or a rule that chooses it."""
    time_unit: Text | None
    """A label for times."""
    confidence: Confidence
    """The confidence level."""
    interval: IntervalName
    """The interval for a mean over replications."""
    joint: bool
    """Make the confidence hold across all measures together."""
    measures: Annotated[dict[Text, _Measure], _Optional]
    """What to report; by default all that the model gives."""
    comparisons: dict[Text, _Comparison] | None
    """What to compare; by default each scenario against the first, and nothing if null."""
    steady_state: SteadyStateSpec | None
    """How to estimate long-run means."""
    precision: PrecisionSpec | None
    """Run until the intervals are this narrow."""
    selection: SelectionSpec | None
    """Select the best scenario, with a guarantee."""
    workers: Literal["auto"] | Annotated[int, Field(ge=1, le=1024), _Real]
    """Processes; 1 runs in this process."""
    engine: Literal["local", "dask"]
    """Where replications run."""
    scheduler: Text | None
    """The address of a Dask scheduler."""
    timeout: Positive | None
    """Seconds allowed to one replication."""
    inputs: Names
    """Further files on which results depend."""
    store: Text
    """Where replications are kept."""
    fresh: bool
    """Simulate everything again."""
    output: Text | None
    """This run's folder; by default outputs/<study>/<date_time>."""
    report: ReportSpec
    """What is written besides the data files."""

    @property
    def is_steady(self) -> bool:
        return self.steady_state is not None or self.warmup != 0

    @property
    def steady(self) -> SteadyStateSpec:
        return self.steady_state or _BY_REPLICATIONS

    @property
    def is_single_run(self) -> bool:
        return self.steady.method != "replications"

    @property
    def first_stage(self) -> int:
        return self.replications or (1 if self.is_single_run else 10 if self.precision else 20)

    @property
    def grows_horizon(self) -> bool:
        return self.precision is not None and (self.is_single_run or self.precision.grow == "horizon")

    @property
    def families(self) -> dict[str, ComparisonSpec]:
        return {} if self.comparisons is None else self.comparisons or {"default": ComparisonSpec()}


_BY_REPLICATIONS = SteadyStateSpec()
