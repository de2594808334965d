"""The types of a study's values, from which the sections of the schema are built."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from ..expression import Expression
from ..naming import level_text
from .markers import Mark

MOST_RUNS = 10_000_000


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


def _probability(value: object) -> float:
    """Reads 0.95, 95 and 95% as the same."""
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
    if isinstance(value, str) and re.fullmatch(r"\d*\.?\d+ ?%", value):
        return float(value[:-1]) / 100
    return value


def _statistic(name: str) -> str:
    quantile = re.fullmatch(r"p(\d{1,2}(\.\d+)?)", name, re.ASCII)
    is_quantile = quantile and float(quantile[1]) > 0
    if not is_quantile and name not in ("mean", "max", "min", "sum", "count", "last", "std"):
        raise ValueError(
            f"'{name}' is not one of mean, max, min, sum, count, last, std, or p50, p95, p99.9 ..."
        )
    return name


def _expression(text: str) -> str:
    Expression(text)
    return text


def one_or_more(as_written: Any) -> BeforeValidator:
    """Takes a lone value for a list of one. `as_written` is the type that editors are told."""
    return BeforeValidator(_as_list, json_schema_input_type=as_written)


def null_as_empty(as_written: Any) -> BeforeValidator:
    """Takes a name with nothing under it for an empty mapping. `as_written` is the type that editors are told."""
    return BeforeValidator(_or_empty, json_schema_input_type=as_written)


NOT_BOOLEAN = BeforeValidator(_not_boolean)
DISTINCT = AfterValidator(_distinct)
ONE_OR_MORE = BeforeValidator(_as_list)
NULL_AS_EMPTY = BeforeValidator(_or_empty)

Number = Annotated[float, Field(allow_inf_nan=False), NOT_BOOLEAN]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), NOT_BOOLEAN]
Time = Annotated[float, Field(ge=0, allow_inf_nan=False), NOT_BOOLEAN]
Count = Annotated[int, Field(ge=1, le=MOST_RUNS), NOT_BOOLEAN]
Fraction = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_fraction, json_schema_input_type=float | str)]
Probability = Annotated[float, BeforeValidator(_probability), WithJsonSchema({"type": ["number", "string"]})]
Confidence = Annotated[Probability, AfterValidator(_confidence)]
Text = Annotated[str, Field(min_length=1), BeforeValidator(_as_text, json_schema_input_type=str | float)]
Texts = Annotated[tuple[Text, ...], one_or_more(str | list[str | float]), DISTINCT]
Name = Annotated[Text, Mark.AS_TYPED]
Names = Annotated[Texts, Mark.AS_TYPED]
Prose = Annotated[Text, Mark.AS_TYPED, Mark.PROSE]
Folder = Annotated[Text, Mark.AS_TYPED, Mark.PATH]
Statistic = Annotated[str, AfterValidator(_statistic)]
Formula = Annotated[Text, AfterValidator(_expression)]
Params = Annotated[dict[str, Annotated[Any, Mark.PARAM_VALUE]], null_as_empty(dict[str, Any] | None)]
Levels = Annotated[tuple[Any, ...], Field(min_length=1), DISTINCT, Mark.PARAM_VALUE]


class Section(BaseModel):
    """A mapping of known keys in a study file. The docstring under a key is its help in editors."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)
