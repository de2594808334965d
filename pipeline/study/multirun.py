"""Lays out the jobs of a sweep, and checks every one before any runs."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..catalogue import DESIGNS
from ..errors import StudyError, StudyKeyError
from ..naming import scenario_name
from .checks.references import check_scenario_references
from .hydra.compose import Composer
from .hydra.overrides import MOST_JOBS, Override
from .keys import default_study, is_within_marked
from .markers import Mark
from .scenarios import MOST_SCENARIOS, Scenario
from .schema import ComparisonSpec, StudySpec
from .study import Study, build_study


@dataclass(frozen=True, eq=False)
class Job:
    """One job of a sweep: a whole study, whose scenarios' names include the swept values."""

    name: str
    study: Study


@dataclass(frozen=True)
class Multirun:
    """The jobs of a sweep. With `compares_jobs`, each is one scenario, and `plan` says how to compare them."""

    jobs: tuple[Job, ...]
    swept: tuple[str, ...]
    plan: StudySpec
    compares_jobs: bool


def sweep_points(overrides: Sequence[Override]) -> list[list[Override]]:
    """The overrides of each job, in Hydra's order: the last swept key changes fastest."""
    if (count := math.prod(len(o.values) for o in overrides if o.is_sweep)) > MOST_JOBS:
        raise StudyError(f"This sweep makes {count:,} jobs; the limit is {MOST_JOBS:,}. Use fewer values.")
    choices = [[o.at(value) for value in o.values] if o.is_sweep else [o] for o in overrides]
    return [list(point) for point in itertools.product(*choices)]


def build_multirun(composer: Composer, overrides: Sequence[Override]) -> Multirun:
    for override in overrides:
        if override.is_sweep and (override.is_hydra or is_within_marked(override.key, Mark.ONE_PER_SWEEP)):
            raise StudyError(f"'{override.typed}': a sweep has one {override.name}, so it cannot be swept.")
    points = sweep_points(overrides)
    studies = [build_study(composer.source, composer.compose(point), whole=False) for point in points]
    levels = [{_factor(o, point): o.values[0] for o in point if o.is_sweep} for point in points]
    compares_jobs = all(len(study.scenarios) == 1 for study in studies)
    plan = max((study.spec for study in studies), key=lambda spec: spec.confidence)
    jobs = tuple(_job(study, at, alone=compares_jobs) for study, at in zip(studies, levels, strict=True))
    with studies[0].origins.locating():
        _check(studies, compares_jobs=compares_jobs)
        if compares_jobs:
            check_scenario_references(plan, [job.study.scenarios[0].name for job in jobs])
    return Multirun(jobs, tuple(levels[0]), plan, compares_jobs)


def _factor(override: Override, point: Sequence[Override]) -> str:
    """A swept key's name in scenario names. A param drops `params.`, unless another swept key has that name."""
    short = override.name.removeprefix("params.")
    return override.name if any(other.is_sweep and other.name == short for other in point) else short


def _check(studies: list[Study], *, compares_jobs: bool) -> None:
    if (count := sum(len(study.scenarios) for study in studies)) > MOST_SCENARIOS:
        raise StudyKeyError((), f"this sweep makes {count:,} scenarios; the limit is {MOST_SCENARIOS:,}.")
    for spec in (study.spec for study in studies):
        if spec.data:
            raise StudyKeyError(
                ("data",), "a study with data files cannot be swept. Use factors for the model's params."
            )
        if not compares_jobs:
            continue
        use_factors = "Put the levels under factors, as in factors.s=[20,40], and run without -m."
        if spec.selection:
            raise StudyKeyError(
                ("selection",), f"a selection cannot act across the jobs of a sweep. {use_factors}"
            )
        if spec.precision and spec.precision.comparisons:
            raise StudyKeyError(
                ("precision", "comparisons"), f"the jobs of a sweep cannot grow together. {use_factors}"
            )
        if spec.comparisons != studies[0].spec.comparisons:
            raise StudyKeyError(
                ("comparisons",), "the jobs are the scenarios here, so one plan must apply to them all."
            )


def _job(study: Study, levels: dict[str, Any], *, alone: bool) -> Job:
    """The job for a study at these swept levels. `alone` says that it is one scenario among the other jobs."""
    scenarios = tuple(
        Scenario(scenario_name(s.base, s.levels | levels), s.params, s.base, s.levels | levels)
        for s in study.scenarios
    )
    names = {old.name: new.name for old, new in zip(study.scenarios, scenarios, strict=True)}
    comparisons = None if alone else study.spec.comparisons
    if comparisons:
        comparisons = {name: _renamed(family, names) for name, family in comparisons.items()}
    # The scenarios are now listed in full, so no design may multiply them again.
    no_designs = {key: default for key, default in default_study().items() if key in DESIGNS}
    spec = study.spec.model_copy(
        update={
            "params": {},
            "scenarios": {scenario.name: scenario.params for scenario in scenarios},
            "comparisons": comparisons,
            **no_designs,
        }
    )
    overloads = {names[name]: reasons for name, reasons in study.overloads.items()}
    name = scenarios[0].name if alone else scenario_name(None, levels)
    return Job(name, replace(study, spec=spec, scenarios=scenarios, overloads=overloads))


def _renamed(family: ComparisonSpec, names: dict[str, str]) -> ComparisonSpec:
    standard = {"standard": names[family.standard]} if family.standard else {}
    scenarios = {"scenarios": tuple(names[name] for name in family.scenarios)} if family.scenarios else {}
    return family.model_copy(update={**standard, **scenarios})
