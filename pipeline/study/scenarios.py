"""Expands params, named scenarios and designs into the scenarios to run."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..catalogue import DESIGNS, load
from ..errors import KeyPath, StudyKeyError
from ..naming import scenario_name
from .designs.base import Design
from .field_types import MOST_RUNS
from .hydra.overrides import Override
from .schema import StudySpec
from .trees import assigned, holds, leaves, merged

MOST_SCENARIOS = 10_000


@dataclass(frozen=True)
class Scenario:
    """One set of params to simulate. `levels` are those of its point in the design."""

    name: str
    params: dict[str, Any]
    base: str | None  # the entry of `scenarios` that it comes from
    levels: dict[str, Any]


def expand_scenarios(spec: StudySpec) -> tuple[Scenario, ...]:
    """Each named scenario at each point of the study's designs."""
    given = {target: getattr(spec, key) for key, target in DESIGNS.items()}
    designs: list[Design] = [load(target)(spec, settings) for target, settings in given.items() if settings]
    _check_size(spec, designs)
    _check_factors_are_free(spec)
    bases: list[tuple[str | None, dict[str, Any]]] = [*spec.scenarios.items()] or [(None, {})]
    scenarios = []
    for (base, own), *points in itertools.product(bases, *(design.points() for design in designs)):
        levels = {factor: level for point in points for factor, level in point.items()}
        params = {**spec.params, **{name: merged(spec.params.get(name), v) for name, v in own.items()}}
        for factor, level in levels.items():
            params = assigned(params, factor_path(factor), level, ("factors",))
        scenarios.append(Scenario(scenario_name(base, levels), params, base, levels))
    if repeated := [name for name, count in Counter(s.name for s in scenarios).items() if count > 1]:
        raise StudyKeyError(("factors",), f"two scenarios would be named '{repeated[0]}'. Rename one.")
    return tuple(scenarios)


def param_key(spec: StudySpec, scenario: Scenario, path: KeyPath) -> KeyPath:
    """The key of the study that gave this scenario the parameter at `path`."""
    for factor in scenario.levels:
        if overlap(factor_path(factor), path):
            return ("factors", factor)
    if scenario.base is not None:
        own = spec.scenarios[scenario.base]
        for length in range(len(path), 0, -1):
            if holds(own, path[:length]):
                return ("scenarios", scenario.base, *path)
            if holds(spec.params, path[:length]):
                break
    return ("params", *path)


def check_overrides_take_effect(spec: StudySpec, overrides: Iterable[Override]) -> None:
    for override in overrides:
        if override.key[0] != "params" or not override.values:
            continue
        shadows = {
            key: _shadow(spec, key[1:]) for key, _ in leaves(override.values[0], override.key) if key[1:]
        }
        if shadows and all(shadows.values()):
            key, shadow = next(iter(shadows.items()))
            raise StudyKeyError(key, f"this has no effect, because {shadow}")


def _shadow(spec: StudySpec, path: KeyPath) -> str | None:
    """What replaces this param in every scenario, and what to do."""
    for factor, levels in spec.factors.items():
        depth = len(factor_path(factor))
        if path[:depth] == factor_path(factor) and all(holds(level, path[depth:]) for level in levels):
            return "it is a factor. Override its levels instead."
    if spec.scenarios and all(holds(own, path) for own in spec.scenarios.values()):
        example = ".".join(("scenarios", next(iter(spec.scenarios)), *path))
        return f"every scenario sets {'.'.join(path)}. Override {example} instead."
    return None


def factor_path(factor: str) -> KeyPath:
    return tuple(factor.split("."))


def overlap(first: KeyPath, second: KeyPath) -> bool:
    return first[: len(second)] == second[: len(first)]


def _check_size(spec: StudySpec, designs: list[Design]) -> None:
    count = max(len(spec.scenarios), 1) * math.prod(design.size() for design in designs)
    if count > MOST_SCENARIOS:
        key = ("factors",) if spec.factors else ("scenarios",)
        raise StudyKeyError(
            key, f"this makes {count:,} scenarios; the limit is {MOST_SCENARIOS:,}. Use fewer levels."
        )
    if (runs := count * spec.first_stage) > MOST_RUNS:
        raise StudyKeyError(("replications",), f"this makes {runs:,} runs; the limit is {MOST_RUNS:,}.")


def _check_factors_are_free(spec: StudySpec) -> None:
    for factor, (name, own) in itertools.product(spec.factors, spec.scenarios.items()):
        if holds(own, factor_path(factor)) and not any(
            isinstance(level, dict) for level in spec.factors[factor]
        ):
            raise StudyKeyError(
                ("scenarios", name, *factor_path(factor)),
                f"this has no effect, because {factor} is also a factor. Set it in one place.",
            )
