"""Checks a composed study against the schema, and words the first mistake for a person."""

import re
from collections.abc import Container, Mapping
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ...errors import KeyPath, StudyKeyError, suggest
from ...naming import level_text
from ..keys import keys_under, markers_of, names_entries, study_schema
from ..markers import AlsoCalled, Example
from ..schema import StudySpec

_EXPECTED = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
    "bool": "true or false",
    "string": "text",
    "tuple": "a list, such as [a, b]",
    "dict": "a mapping of `name: value` lines",
    "model": "a mapping of `key: value` lines",
}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


def validate_spec(document: Mapping[str, Any]) -> StudySpec:
    try:
        return study_schema().model_validate(document)
    except ValidationError as failure:
        # A misspelt key also leaves the right one missing; the spelling is the cause.
        errors = sorted(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        key = _key_of(errors[0], document)
        raise StudyKeyError(key, _problem(key, [e for e in errors if _key_of(e, document) == key])) from None


def _key_of(error: ErrorDetails, document: Any) -> KeyPath:
    """Pydantic's location, without the names of union members that it appends."""
    key: list[str] = []
    for step in error["loc"]:
        if step in _steps_into(document):
            document = document[step]
        elif error["type"] != "missing" or isinstance(step, int):
            break
        key.append(str(step))
    return tuple(key)


def _steps_into(value: object) -> Container[object]:
    return range(len(value)) if isinstance(value, list) else value if isinstance(value, Mapping) else ()


def _problem(key: KeyPath, errors: list[ErrorDetails]) -> str:
    first = errors[0]
    if first["type"] == "extra_forbidden":
        return f"unknown key '{key[-1]}'. {_nearest_key(key)}"
    if key[-1] == "during":
        return "must be two times, such as [480, 540]."
    if first["type"] == "missing":
        return "this key is needed."
    for error in errors:
        if error["type"] == "value_error":
            return str(error["ctx"]["error"])
    if first["type"] in ("too_short", "string_too_short"):
        return "must not be empty."
    given = first["input"]
    words = [word for e in errors for word in re.findall(r"'(\w+)'", e.get("ctx", {}).get("expected", ""))]
    expected = " or ".join(dict.fromkeys(map(_expectation, errors)))
    return f"must be {expected}, but is {level_text(given)[:60] or 'empty'}.{_hint(key, given, words)}"


def _expectation(error: ErrorDetails) -> str:
    context = error.get("ctx", {})
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"{words} {context[bound]:,.12g}"
    return _EXPECTED.get(error["type"].split("_")[0]) or str(context.get("expected", error["msg"]))


def _hint(key: KeyPath, given: object, words: list[str]) -> str:
    if key == ("command",):
        return " Give each argument apart, as in [python, sim.py, '{seed}']: no shell is used."
    if key[0] == "command" and isinstance(given, Mapping):
        return " Put quotes around a placeholder, as in '{seed}'."
    if key[-1] == "target":
        return " Name the measure, as in `target: {wait: 15}`."
    is_section_or_entry = len(key) == 1 or (len(key) == 2 and names_entries(key[0]))
    if (
        (example := markers_of(Example).get(key[0]))
        and is_section_or_entry
        and not isinstance(given, Mapping)
    ):
        return f" Write it as in `{key[0]}: {example.yaml}`."
    if key[-1] == "relative":
        return " For 5%, write 0.05."
    if isinstance(given, str) and re.fullmatch(r"[\d., ]+", given):
        return " Write numbers with a decimal point and no thousands separator."
    nearest = suggest(given, words) if isinstance(given, str) else ""
    return f" {nearest}" if nearest.startswith("Did") else ""


def _nearest_key(key: KeyPath) -> str:
    name = key[-1]
    nearest = suggest(name, keys_under(key[:-1]))
    if len(key) > 1:
        return nearest
    ours = {other: own for own, also in markers_of(AlsoCalled).items() for other in also.names}
    ours["launcher"] = "hydra/launcher"
    if name in ours:
        nearest = f"Did you mean '{ours[name]}'?"
    under_params = f"A parameter of the model goes under params, as in params.{name}."
    return f"{nearest} {under_params}" if nearest.startswith("Did") else under_params
