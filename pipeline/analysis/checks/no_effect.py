"""Finds params that change nothing, which shows where scenarios share their random numbers."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...naming import level_text
from ...recording.run import Floats
from ...results.details import NoEffect
from ...results.tables import StudyWarning
from ...study.checks.signature import default_params
from ...study.study import Study
from ..measures import Measure
from ..scenario_runs import ScenarioRuns, output_kinds


@dataclass(frozen=True, eq=False)
class ScenarioOutputs:
    """One scenario's outputs. Two with equal `conditions` can differ only through their params."""

    name: str
    params: dict[str, str]  # by dotted name, with the model's defaults
    conditions: Hashable
    values: Floats  # a row for each replication


def outputs_of(
    study: Study, scenarios: Sequence[ScenarioRuns], measures: Sequence[Measure]
) -> tuple[ScenarioOutputs, ...]:
    """Every output of each paired scenario. One that only repeats the param of its name is left out."""
    paired = [
        scenario
        for scenario in scenarios
        if not scenario.data and not scenario.leaks and scenario.group is not None
    ]
    defaults = default_params(study.model) if study.model else {}
    statistics = (request.key for measure in measures for request in measure.statistics)
    keys = list(dict.fromkeys((*output_kinds(paired), *statistics)))
    found = []
    for scenario in paired:
        params = defaults | scenario.params
        columns = {key: np.array([run.values.get(key, math.nan) for run in scenario.runs]) for key in keys}
        kept = {key: column for key, column in columns.items() if not _repeats(column, params.get(key))}
        conditions = (
            study.label,
            study.spec.reseed,
            scenario.group,
            scenario.horizon,
            scenario.warmup,
            tuple(kept),
        )
        if kept:
            values = np.column_stack(list(kept.values()))
            found.append(ScenarioOutputs(scenario.name, dict(_leaves(params)), conditions, values))
    return tuple(found)


def no_effect_of(scenarios: Sequence[ScenarioOutputs]) -> NoEffect | None:
    """The params that never matter: not at any of their values, nor with any values of the others."""
    groups = list(_identical(scenarios))
    outcome = {scenario: group[0] for group in groups for scenario in group}
    varied = dict.fromkeys(name for group in groups for name in _varied(group))
    params = [name for name in varied if not _matters(name, scenarios, outcome)]
    if not params:
        return None
    alike: dict[Hashable, list[ScenarioOutputs]] = defaultdict(list)
    for scenario, first in outcome.items():
        alike[first, _others(scenario, params)].append(scenario)
    identical = tuple(
        tuple(scenario.name for scenario in group) for group in alike.values() if _varied(group)
    )
    return NoEffect(tuple(params), identical) if identical else None


def no_effect_warnings(found: NoEffect | None) -> list[StudyWarning]:
    if found is None:
        return []
    one, other = found.identical[0][:2]
    return [
        StudyWarning(
            "no_effect",
            None,
            None,
            f"Scenarios that differ in {', '.join(found.params)} gave identical outputs in every replication, as "
            f"{one} and {other} did. Check that the model uses {'them' if found.params[1:] else 'it'}: a constant "
            "may stand in its place. Otherwise these values make no difference, or one too rare for these runs.",
        )
    ]


def _identical(scenarios: Sequence[ScenarioOutputs]) -> Iterator[list[ScenarioOutputs]]:
    """The sets of scenarios whose outputs are equal in all the replications that they share."""
    fewest = min((len(scenario.values) for scenario in scenarios), default=0)
    alike: dict[Hashable, list[ScenarioOutputs]] = defaultdict(list)
    for scenario in scenarios if len(scenarios) > 1 else ():
        alike[scenario.conditions, scenario.values[:fewest].tobytes()].append(scenario)
    for group in alike.values():
        longest = max((scenario.values for scenario in group), key=len)
        same = [s for s in group if np.array_equal(s.values, longest[: len(s.values)], equal_nan=True)]
        if len(same) > 1:
            yield same


def _varied(group: Sequence[ScenarioOutputs]) -> list[str]:
    names = dict.fromkeys(name for scenario in group for name in scenario.params)
    return [name for name in names if len({scenario.params.get(name) for scenario in group}) > 1]


def _matters(
    param: str, scenarios: Sequence[ScenarioOutputs], outcome: Mapping[ScenarioOutputs, ScenarioOutputs]
) -> bool:
    """Whether two scenarios that differ in nothing else gave different outputs."""
    seen: dict[Hashable, ScenarioOutputs] = {}
    for scenario in scenarios:
        own = outcome.get(scenario, scenario)
        if seen.setdefault((scenario.conditions, _others(scenario, [param])), own) is not own:
            return True
    return False


def _others(scenario: ScenarioOutputs, params: Sequence[str]) -> frozenset[tuple[str, str]]:
    return frozenset(item for item in scenario.params.items() if item[0] not in params)


def _repeats(column: Floats, param: object) -> bool:
    return isinstance(param, int | float) and bool((column == param).all())


def _leaves(params: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in params.items():
        if isinstance(value, Mapping) and value:
            yield from _leaves(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", level_text(value)
