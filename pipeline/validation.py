"""Checks params with pydantic, and words the first mistake with its key, its value and the fix.

A validator reports a mistake by raising `ValueError`, or `StudyKeyError` to name a key inside its own value.
"""

import numbers
from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from .errors import StudyKeyError, suggest

LARGEST_WHOLE = 2**53  # beyond it, floats skip whole numbers
_BOUNDS = {"gt": "must be above", "ge": "must be at least", "lt": "must be below", "le": "can be at most"}


def _finite(value: Any) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and -1e300 < value < 1e300):
        raise ValueError(f"needs a finite number, but got {_shown(value)}.")
    return float(value)


def _whole(value: Any) -> int:
    _finite(value)
    if value != int(value):
        raise ValueError(f"needs a whole number, but got {value}.")
    return int(value)


def _filled_list(given: Any) -> object:
    values = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(values, list | tuple) or not values:
        raise ValueError(f"needs a list of numbers such as [1, 2], but got {_shown(values)}.")
    return values


def without_nulls(given: object) -> dict[str, Any]:
    """A mapping with its keys as text, and without those that are set to null."""
    if not isinstance(given, Mapping):
        raise ValueError(f"needs a mapping of keys to values, but got {_shown(given)}.")
    return {str(key): value for key, value in given.items() if value is not None}


_Item = TypeVar("_Item")

# Pydantic's own numbers would take text and booleans, or else refuse NumPy's numbers and 2.0 for 2.
Number = Annotated[float, BeforeValidator(_finite)]
Whole = Annotated[int, BeforeValidator(_whole)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Count = Annotated[Whole, Field(ge=0, le=LARGEST_WHOLE)]
NumberList = Annotated[tuple[_Item, ...], BeforeValidator(_filled_list)]


class Params(BaseModel):
    """A checked mapping of params. A key set to null is absent, and an unknown key is refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    subject: ClassVar[str]  # what messages call the mapping, such as "a station"; {key} gives a key's value

    @classmethod
    def read(cls, given: object, context: object = None) -> Self:
        """Raises a `StudyKeyError` for the first mistake. Validators find `context` in their `info`."""
        try:
            return cls.model_validate(given, context=context)
        except ValidationError as failure:
            raise _mistake(failure.errors()[0]) from None

    @model_validator(mode="wrap")
    @classmethod
    def _explain_keys(cls, given: object, validate: Callable[[object], Self]) -> Self:
        """Words an unknown or missing key here, where the mapping's subject and keys are known."""
        present = without_nulls(given)
        try:
            return validate(present)
        except ValidationError as failure:
            errors = failure.errors()
            unknown = [str(error["loc"][0]) for error in errors if error["type"] == "extra_forbidden"]
            missing = [error["loc"][0] for error in errors if error["type"] == "missing"]
            subject = cls.subject.format_map(present)
            if unknown:  # a misspelt key also leaves the right one missing; the spelling is the cause
                key = unknown[0]
                problem = f"{subject} has no key '{key}'. {suggest(key, cls.model_fields)}"
                raise StudyKeyError((key,), problem) from None
            if missing:
                raise ValueError(f"{subject} needs '{missing[0]}'. Add it.") from None
            raise


def require_at_most(key: str, value: float, most: float) -> None:
    """For a limit that depends on another key."""
    if value > most:
        raise StudyKeyError((key,), _outside("le", most, value))


def _mistake(error: ErrorDetails) -> StudyKeyError:
    key = tuple(step for step in error["loc"] if isinstance(step, str))  # a list is named, not its item
    context = error.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, StudyKeyError):
        return StudyKeyError((*key, *cause.key), cause.problem)
    for bound in _BOUNDS:
        if bound in context:
            return StudyKeyError(key, _outside(bound, context[bound], float(error["input"])))
    return StudyKeyError(key, str(cause or error["msg"]))


def _outside(bound: str, limit: float, value: float) -> str:
    rule = "cannot be negative" if (bound, limit) == ("ge", 0) else f"{_BOUNDS[bound]} {limit:,.15g}"
    return f"{rule}, but is {value:,.15g}."


def _shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
