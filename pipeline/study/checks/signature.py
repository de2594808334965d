"""Checks each scenario's params against what the model takes, before anything runs."""

import importlib
import inspect
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from inspect import Parameter
from typing import Any

from halfwidth.models.catalogue import MODELS

from ...errors import StudyKeyError, suggest
from ...simulate.adapters.call import PROVIDED
from ...simulate.adapters.load import Model
from ..keys import keys_marked, top_level_keys
from ..markers import Mark
from ..scenarios import Scenario, param_key
from ..schema import StudySpec

_COMMAND_PROVIDED = ("seed", "replication", "horizon", "warmup")
_SWITCHES = {"yes": True, "on": True, "true": True, "no": False, "off": False, "false": False}
_MEANT_AS_NUMBER = re.compile(r"$|[-−+.,$€£ ]*\d")  # such as 1,5 or 1/3 or 5 min
_VARIADIC = (Parameter.VAR_KEYWORD, Parameter.VAR_POSITIONAL)


def parameters_of(model: Model) -> Mapping[str, Parameter]:
    """The model's parameters. Those of a command are its placeholders."""
    if model.function is None:
        # A placeholder need not be an identifier, so the Parameter's own name is not used.
        return {name: Parameter("placeholder", Parameter.KEYWORD_ONLY) for name in sorted(model.placeholders)}
    try:
        return inspect.signature(model.function).parameters
    except (TypeError, ValueError):
        raise StudyKeyError(
            ("model",), f"the parameters of {model.label} cannot be read. Wrap it in a function."
        ) from None


def fit_scenarios(spec: StudySpec, model: Model, scenarios: tuple[Scenario, ...]) -> tuple[Scenario, ...]:
    """Checks each scenario's params against the model, and converts them to the types that it declares."""
    parameters = parameters_of(model)
    _check_callable(model, parameters)
    _check_horizon(spec, model, parameters)
    provided = [name for name in (PROVIDED if model.function else _COMMAND_PROVIDED) if name in parameters]
    fitted = []
    for scenario in scenarios:
        try:
            params = _fit(model, parameters, provided, scenario)
        except StudyKeyError as mistake:
            raise StudyKeyError(param_key(spec, scenario, mistake.key), mistake.problem) from None
        fitted.append(replace(scenario, params=params))
    return tuple(fitted)


def default_params(model: Model) -> dict[str, Any]:
    """The defaults of the model's own parameters."""
    return {
        name: parameter.default
        for name, parameter in parameters_of(model).items()
        if name not in PROVIDED and parameter.default is not Parameter.empty
    }


def overloads(spec: StudySpec, scenario: Scenario) -> list[tuple[tuple[str, ...], str]]:
    """Runs a bundled model's own checks, and returns the outputs that can have no steady state, with why."""
    target = MODELS.get(spec.model or "", spec.model or "")
    if target not in MODELS.values():
        return []
    check = getattr(importlib.import_module(target.partition(":")[0]), "check", None)
    try:
        return list(check(scenario.params, spec.horizon)) if check else []
    except StudyKeyError as mistake:
        raise StudyKeyError(param_key(spec, scenario, mistake.key), mistake.problem) from None


def _check_callable(model: Model, parameters: Mapping[str, Parameter]) -> None:
    if inspect.isgeneratorfunction(model.function):
        raise StudyKeyError(
            ("model",),
            f"{model.label} yields, as a SimPy process does. Name the function that makes the "
            "environment, runs it and returns the outputs.",
        )
    for name, parameter in parameters.items():
        if parameter.kind is Parameter.POSITIONAL_ONLY and parameter.default is Parameter.empty:
            raise StudyKeyError(
                ("model",), f"{model.label} must take '{name}' by keyword. Remove the / after it."
            )


def _check_horizon(spec: StudySpec, model: Model, parameters: Mapping[str, Parameter]) -> None:
    horizon = parameters.get("horizon")
    if spec.horizon is None and horizon and horizon.default is Parameter.empty:
        raise StudyKeyError(
            ("horizon",), f"the model {model.label} needs a horizon. Set one, as in horizon: 1000."
        )
    if spec.horizon is not None and not horizon and "rep" not in parameters and not spec.data:
        raise StudyKeyError(
            ("horizon",), f"has no effect: the model {model.label} takes neither horizon nor rep."
        )


def _fit(
    model: Model, parameters: Mapping[str, Parameter], provided: list[str], scenario: Scenario
) -> dict[str, Any]:
    label = model.label
    own = {name: p for name, p in parameters.items() if name not in provided and p.kind not in _VARIADIC}
    takes_any = any(parameter.kind is Parameter.VAR_KEYWORD for parameter in parameters.values())
    for name in scenario.params:
        if name in provided:
            where = f"Set the study's own key '{name}' instead." if name in top_level_keys() else "Remove it."
            raise StudyKeyError((name,), f"'{name}' is given to the model by halfwidth. {where}")
        if name not in own and not takes_any:
            raise StudyKeyError(
                (name,), f"the model {label} has no parameter '{name}'. {_instead(name, own, model)}"
            )
    for name, parameter in own.items():
        if parameter.default is Parameter.empty and name not in scenario.params:
            raise StudyKeyError(
                (name,), f"the model {label} needs '{name}', and scenario '{scenario.name}' gives none."
            )
    return {
        name: _typed(name, value, own[name]) if name in own else value
        for name, value in scenario.params.items()
    }


def _instead(name: str, own: Iterable[str], model: Model) -> str:
    """The advice for a param that the model does not have."""
    if name == "params":
        return "Name the parameter directly, without `params`."
    if name in keys_marked(Mark.LIKE_A_PARAM):
        return f"It is a key of the study: set it at the top, or sweep it with -m {name}=a,b."
    nearest = suggest(name, own)
    if model.function is None and not nearest.startswith("Did"):
        return "A command takes a param as a plain '{NAME}', of letters, digits and _, among its arguments."
    return nearest


def _typed(name: str, value: Any, parameter: Parameter) -> Any:
    declared = getattr(parameter.annotation, "__name__", parameter.annotation)
    annotated = declared in ("bool", "int", "float")
    kind = declared if annotated else type(parameter.default).__name__
    if kind == "int" and isinstance(value, float) and value.is_integer():
        return int(value)
    if kind == "bool" and isinstance(value, str):  # "no" would otherwise count as true
        if value.lower() not in _SWITCHES:
            raise StudyKeyError((name,), f"must be true or false, but is '{value}'.")
        return _SWITCHES[value.lower()]
    if value == "None" and kind in ("int", "float", "NoneType"):
        raise StudyKeyError((name,), "is the text 'None'. For Python's None, write null.")
    if kind not in ("int", "float"):
        return value
    if isinstance(value, str) and (annotated or _MEANT_AS_NUMBER.match(value)):
        raise StudyKeyError(
            (name,), f"must be a number, but is the text '{value}'. Write it as in 1500 or 0.25."
        )
    if annotated and isinstance(value, list):
        raise StudyKeyError(
            (name,), "must be a number, but is a list. To try each value, put it under factors."
        )
    return value
