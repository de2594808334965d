"""Reads the parameters of a bundled model, and names the key of any that makes no sense."""

import functools
import inspect
import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ParamSpec, TypeVar

from halfwidth.errors import KeyPath, StudyKeyError, suggest

# What a model's `check` returns: the outputs that have no steady state, and why, for each cause.
Unsettled = list[tuple[tuple[str, ...], str]]

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")


class Section:
    """A mapping of parameters and its place among them. A key set to null is absent."""

    def __init__(self, given: object, path: KeyPath = ()) -> None:
        if not isinstance(given, Mapping):
            raise StudyKeyError(path, f"needs a mapping of keys to values, but got {_shown(given)}.")
        self.path = path
        self.given: dict[str, Any] = {str(key): value for key, value in given.items() if value is not None}

    def __contains__(self, key: str) -> bool:
        return key in self.given

    def mistake(self, key: str, problem: str) -> StudyKeyError:
        return StudyKeyError((*self.path, key), problem)

    def allow(self, keys: Sequence[str], owner: str) -> None:
        for key in self.given:
            if key not in keys:
                raise self.mistake(key, f"{owner} has no key '{key}'. {suggest(key, keys)}")

    def require(self, keys: Sequence[str], owner: str) -> None:
        for key in keys:
            if key not in self.given:
                raise StudyKeyError(self.path, f"{owner} needs '{key}'. Add it.")

    def has_section(self, key: str) -> bool:
        return isinstance(self.given.get(key), Mapping)

    def section(self, key: str) -> "Section":
        return Section(self.given[key], (*self.path, key))

    def number(self, key: str, least: float = -math.inf, most: float = math.inf) -> float:
        return _number(self.given[key], (*self.path, key), least, most, whole=False)

    def positive(self, key: str, most: float = math.inf) -> float:
        if (value := self.number(key, most=most)) <= 0:
            raise self.mistake(key, f"must be above 0, but is {value:g}.")
        return value

    def whole(self, key: str, least: float = -(2**53), most: float = 2**53) -> int:
        return int(_number(self.given[key], (*self.path, key), least, most, whole=True))

    def numbers(self, key: str, most: float = math.inf, *, whole: bool = False) -> tuple[float, ...]:
        """A list of numbers, none of them negative."""
        values = self.given[key]
        values = values.tolist() if hasattr(values, "tolist") else values
        if not isinstance(values, list | tuple) or not values:
            raise self.mistake(key, f"needs a list of numbers such as [1, 2], but got {_shown(values)}.")
        return tuple(_number(value, (*self.path, key), 0, most, whole=whole) for value in values)


def with_defaults(model: Callable[..., object], params: Mapping[str, Any]) -> Section:
    """The parameters as the model will see them."""
    declared = inspect.signature(model).parameters.values()
    defaults = {each.name: each.default for each in declared if each.default is not each.empty}
    return Section(defaults | Section(params).given)


def null_is_absent(model: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """Gives a parameter that is set to null its default."""

    @functools.wraps(model)
    def call(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Returned:
        for name in [name for name, value in kwargs.items() if value is None]:
            del kwargs[name]
        return model(*args, **kwargs)

    return call


def _number(value: Any, path: KeyPath, least: float, most: float, *, whole: bool) -> float:
    if not _is_finite(value):
        raise StudyKeyError(path, f"needs a finite number, but got {_shown(value)}.")
    if whole and value != int(value):
        raise StudyKeyError(path, f"needs a whole number, but got {value}.")
    if value < least:
        bound = "cannot be negative" if least == 0 else f"must be at least {least:,.15g}"
        raise StudyKeyError(path, f"{bound}, but is {value:,.15g}.")
    if value > most:
        raise StudyKeyError(path, f"can be at most {most:,.15g}, but is {value:,.15g}.")
    return float(value)


def _is_finite(value: Any) -> bool:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return is_number and -1e300 < value < 1e300


def _shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
