"""Checks the study against the outputs that its first runs give."""

import math
from collections.abc import Iterable

from ..analysis.measures import Measure, declared_measures, define_measure
from ..analysis.scenario_runs import ScenarioRuns, Steps
from ..errors import KeyPath, StudyKeyError, suggest
from ..recording.run import SCALAR_KINDS, Kind, StatisticRequest
from ..study.schema import StudySpec

PATIENCE = 20  # an output that a model gives only now and then is waited for this many replications


def kinds_of(arms: Iterable[ScenarioRuns]) -> dict[str, Kind]:
    """Every output seen, in the order of appearance."""
    kinds: dict[str, Kind] = {}
    for arm in arms:
        for run in arm.runs:
            if run.kinds != kinds:
                for output, kind in run.kinds.items():
                    # A missing value is stored as a number, whatever the output is otherwise.
                    if kinds.get(output, "number") == "number":
                        kinds[output] = kind
    return kinds


def reported_measures(spec: StudySpec, arms: list[ScenarioRuns]) -> list[Measure]:
    return declared_measures(spec) or [define_measure(output, {}) for output in kinds_of(arms)]


def need_one_window(spec: StudySpec, arms: list[ScenarioRuns]) -> bool:
    """Whether even independent arms must cover the same time, for their measures to mean the same."""
    kinds = kinds_of(arms)
    effects = {measure.window_effect(kinds, spec.steady.cycle) for measure in reported_measures(spec, arms)}
    # No warm-up changes a plain number in a file.
    return "certain" in effects or ("possible" in effects and not arms[0].data)


def first_runs(spec: StudySpec, arms: list[ScenarioRuns]) -> Steps[None]:
    """Runs little before the names that the study uses are known to exist."""
    named = {output for measure in declared_measures(spec) for output in measure.outputs} or _referred_to(
        spec
    )
    yield {arm: 1 for arm in arms if arm.data or arm is arms[0]}
    for count in (1, min(PATIENCE, spec.first_stage)):
        if not named <= kinds_of(arms).keys() or not kinds_of(arms):
            yield dict.fromkeys(arms, count)


def check_outputs(spec: StudySpec, arms: list[ScenarioRuns], *, takes_warmup: bool) -> None:
    kinds = kinds_of(arms)
    if not kinds:
        raise StudyKeyError(
            ("command" if spec.command else "model",),
            "the model gave no output. Return a number or a mapping of names to numbers, or record with rep.tally.",
        )
    for measure in declared_measures(spec):
        _check_measure(spec, measure, kinds)
    if spec.is_steady and not _has_series(kinds):
        _check_without_series(spec, takes_warmup=takes_warmup)
    simulated = [arm for arm in arms if not arm.data]
    observed = [arm for arm in arms if arm.data]
    if simulated and observed and not kinds_of(simulated).keys() & kinds_of(observed).keys():
        raise StudyKeyError(
            ("data",),
            f"no column is named like an output of the model, so nothing can be compared. The model gives "
            f"{', '.join(kinds_of(simulated))}; the files give {', '.join(kinds_of(observed))}.",
        )
    for arm in observed if spec.is_single_run else ():
        if len(arm.runs) > 1:
            problem = f"{spec.steady.method} uses one long run, but '{arm.name}' has {len(arm.runs)}. Use replications."
            raise StudyKeyError(("steady_state", "method"), problem)


def has_output(arm: ScenarioRuns, measure: Measure) -> bool:
    """Files of the real system need not hold every measure of the model."""
    return not arm.data or all(any(output in run.kinds for run in arm.runs) for output in measure.outputs)


def check_regenerates(arms: list[ScenarioRuns]) -> None:
    for arm in arms:
        weights = [slices.weights for slices in arm.runs[0].cycles.values()]
        if not arm.overloaded and not any(math.fsum(cycles) for cycles in weights):
            raise StudyKeyError(
                ("steady_state", "method"),
                f"the run of '{arm.name}' holds no complete regenerative cycle. The model must call "
                "rep.regenerate(time) whenever the system starts afresh; otherwise use batch_means.",
            )


def _referred_to(spec: StudySpec) -> set[str]:
    names = {
        name
        for family in spec.families.values()
        for name in (*(family.measures or ()), *(family.target or ()))
    }
    return names | set(spec.precision.measures or () if spec.precision else ())


def _has_series(kinds: dict[str, Kind]) -> bool:
    return any(kind not in SCALAR_KINDS for kind in kinds.values())


def _check_without_series(spec: StudySpec, *, takes_warmup: bool) -> None:
    remedy = (
        "Record a tally, level or counter with rep, or return a sequence."
        if spec.model
        else "There is one value a run."
    )
    if spec.is_single_run:
        raise StudyKeyError(
            ("steady_state", "method"), f"{spec.steady.method} needs a series over time. {remedy}"
        )
    if isinstance(spec.warmup, str):
        raise StudyKeyError(("warmup",), f"a warm-up rule needs a series over time. {remedy}")
    if spec.warmup and not takes_warmup:
        raise StudyKeyError(
            ("warmup",), f"has no effect: nothing takes warmup or gives a series over time. {remedy}"
        )


def _check_measure(spec: StudySpec, measure: Measure, kinds: dict[str, Kind]) -> None:
    key: KeyPath = ("measures", measure.name)
    for output in measure.outputs:
        if output not in kinds:
            at = next(((name,) for name in ("formula", "of_means", "of") if getattr(measure.spec, name)), ())
            raise StudyKeyError((*key, *at), f"there is no output '{output}'. {suggest(output, kinds)}")
        if spec.is_single_run and measure.spec.of_means and kinds[output] in SCALAR_KINDS:
            raise StudyKeyError((*key, "of_means"), f"'{output}' is one number a run, so it has no batches.")
    probe = measure.probe
    if (
        probe
        and kinds[probe.output] in SCALAR_KINDS
        and probe != StatisticRequest(probe.output, above=probe.above)
    ):
        raise StudyKeyError(
            (*key, "during" if probe.during else "statistic"),
            f"'{probe.output}' is one number a run, not a series. For a quantile across replications, use risk.",
        )
