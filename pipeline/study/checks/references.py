"""Checks the scenarios, measures and comparisons that keys name, as soon as the names are known."""

from collections.abc import Collection, Iterable, Sequence

from ...errors import KeyPath, StudyKeyError, suggest
from ..schema import ComparisonSpec, MeasureSpec, StudySpec

MOST_PAIRS = 200_000


def check_scenario_references(spec: StudySpec, names: Sequence[str]) -> None:
    for name, family in (spec.comparisons or {}).items():
        key = ("comparisons", name)
        _require("scenario", (*key, "standard"), [family.standard] if family.standard else [], names)
        _require("scenario", (*key, "scenarios"), family.scenarios or (), names)
        _check_count(key, family, family.scenarios if family.scenarios is not None else names)
    if spec.selection and len(names) > 1 and spec.selection.probability <= 1 / len(names):
        raise StudyKeyError(
            ("selection", "probability"),
            f"must be above 1/{len(names)}, which a blind guess among {len(names)} scenarios achieves.",
        )
    watched = spec.precision.comparisons if spec.precision else None
    if watched and len(names) == 1 and not any(spec.families[name].target for name in watched):
        raise StudyKeyError(
            ("precision", "comparisons"), "there is only one scenario, so nothing to compare."
        )


def check_comparison_references(spec: StudySpec) -> None:
    for name in (spec.precision.comparisons if spec.precision else None) or ():
        key = ("precision", "comparisons")
        _require("comparison", key, [name], spec.families)
        if spec.families[name].plan == "best":
            raise StudyKeyError(
                key, f"'{name}' has plan best. To run until the best is known, use selection."
            )
        if spec.families[name].correction == "dunnett":
            raise StudyKeyError(
                key, f"'{name}' uses Dunnett, which needs a fixed number of runs. Use bonferroni."
            )


def check_measure_references(spec: StudySpec, measures: dict[str, MeasureSpec]) -> None:
    for name, family in (spec.comparisons or {}).items():
        key = ("comparisons", name)
        _require("measure", (*key, "measures"), family.measures or (), measures)
        _require("measure", (*key, "target"), family.target or (), measures)
        if family.plan == "best":
            directed = [m for m in measures if has_goal(measures[m])]
            for measure in family.measures or directed or measures:
                _require_goal((*key, "plan"), measure, measures)
    if spec.precision:
        _require("measure", ("precision", "measures"), spec.precision.measures or (), measures)
    if spec.selection:
        key, measure = ("selection", "measure"), spec.selection.measure
        _require("measure", key, [measure], measures)
        _require_goal(key, measure, measures)
        if measures[measure].of_means:
            raise StudyKeyError(
                key, f"selection needs each replication's value: write '{measure}' as a formula."
            )


def check_goals_exist(spec: StudySpec) -> None:
    """Refuses a search for the best in a study without `measures`, where no output can have a goal."""
    if spec.selection:
        _require_goal(("selection", "measure"), spec.selection.measure, {})
    for name, family in spec.families.items():
        if family.plan == "best":
            _require_goal(("comparisons", name, "plan"), next(iter(family.measures or ()), "NAME"), {})


def has_goal(measure: MeasureSpec) -> bool:
    return measure.goal in ("min", "max")


def _require(noun: str, key: KeyPath, wanted: Iterable[str], names: Collection[str]) -> None:
    for name in wanted:
        if name not in names:
            raise StudyKeyError(key, f"there is no {noun} '{name}'. {suggest(name, names)}")


def _require_goal(key: KeyPath, name: str, measures: dict[str, MeasureSpec]) -> None:
    if name not in measures or not has_goal(measures[name]):
        raise StudyKeyError(key, f"finding the best needs a goal. Set measures.{name}.goal to min or max.")


def _check_count(key: KeyPath, family: ComparisonSpec, members: Sequence[str]) -> None:
    count = len({*members, *([family.standard] if family.standard else [])})
    if family.plan == "pair" and count != 2:
        raise StudyKeyError(
            (*key, "scenarios"), f"a pair needs two scenarios, as in [a, b], but has {count}."
        )
    if count < (1 if family.target else 2):
        raise StudyKeyError(
            key, "there is only one scenario, so nothing to compare. Add one, or give a target."
        )
    if family.plan == "all_pairs" and (pairs := count * (count - 1) // 2) > MOST_PAIRS:
        raise StudyKeyError(
            (*key, "plan"), f"this makes {pairs:,} pairs; the limit is {MOST_PAIRS:,}. Use plan best."
        )
