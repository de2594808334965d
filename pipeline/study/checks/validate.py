"""Checks a composed study against the schema, and words the first mistake for a person."""

import re
from collections.abc import Container, Iterator, Mapping
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ...errors import KeyPath, StudyKeyError, suggest
from ...naming import level_text
from ..schema import Section, StudySpec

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
_SHAPES = {
    "scenarios": "scenarios: {today: {nurses: 2}, more: {nurses: 3}}",
    "factors": "factors: {nurses: [2, 3, 4]}",
    "measures": "measures: {wait: {goal: min}}",
    "comparisons": "comparisons: {NAME: {plan: all_pairs}}",
    "steady_state": "steady_state: {method: batch_means}",
    "precision": "precision: {relative: 0.05}",
    "selection": "selection: {measure: wait, indifference: 1}",
    "data": "data: {files: [results.csv]}",
}
_NAMING = ("scenarios", "factors", "measures", "comparisons")  # whose entries the user names
# What other tools call our keys; no likeness of spelling would find these.
_ALSO_CALLED = {
    **dict.fromkeys(("reps", "runs", "n_runs", "n", "iterations", "repetitions", "trials"), "replications"),
    **dict.fromkeys(("duration", "until", "run_length", "sim_time", "end_time"), "horizon"),
    **dict.fromkeys(("metrics", "outputs", "kpis"), "measures"),
    "name": "title",
    "alpha": "confidence",
    "burn_in": "warmup",
    "launcher": "hydra/launcher",
}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


def validate_spec(document: Mapping[str, Any]) -> StudySpec:
    try:
        return StudySpec.model_validate(document)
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
    if key[0] in _SHAPES and len(key) <= 1 + (key[0] in _NAMING) and not isinstance(given, Mapping):
        return f" Write it as in `{_SHAPES[key[0]]}`."
    if key[-1] == "relative":
        return " For 5%, write 0.05."
    if isinstance(given, str) and re.fullmatch(r"[\d., ]+", given):
        return " Write numbers with a decimal point and no thousands separator."
    nearest = suggest(given, words) if isinstance(given, str) else ""
    return f" {nearest}" if nearest.startswith("Did") else ""


def _nearest_key(key: KeyPath) -> str:
    section, rest = StudySpec, list(key[:-1])
    while rest:
        name = rest.pop(0)
        if section is StudySpec and name in _NAMING:
            rest.pop(0)
        section = next(_sections_in(section.model_fields[name].annotation))
    nearest = suggest(key[-1], section.model_fields)
    if section is not StudySpec:
        return nearest
    if key[-1] in _ALSO_CALLED:
        nearest = f"Did you mean '{_ALSO_CALLED[key[-1]]}'?"
    under_params = f"A parameter of the model goes under params, as in params.{key[-1]}."
    return f"{nearest} {under_params}" if nearest.startswith("Did") else under_params


def _sections_in(annotation: Any) -> Iterator[Any]:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections_in(argument)
