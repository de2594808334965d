"""States how a study was run, with the points of method that a reader must know."""

from collections.abc import Iterator, Sequence

from ..naming import level_text
from ..results.details import Design
from ..study.checks.signature import default_params
from ..study.kinds import SteadyState
from ..study.schema import StudySpec
from ..study.study import Study
from .estimators.sample import Sample
from .evidence import Evidence
from .scenario_runs import output_kinds, simulated


def design_of(study: Study, evidence: Evidence, samples: Sequence[Sample]) -> Design:
    spec, kinds = study.spec, output_kinds(evidence.scenarios)
    return Design(
        model=study.label,
        seed=spec.seed if study.model else None,
        crn=spec.crn if study.model and not evidence.verdict.irreproducible else None,
        confidence=spec.confidence,
        joint=spec.joint,
        time_unit=spec.time_unit,
        steady_state=spec.kind.method,
        warmup_rule=spec.warmup if isinstance(spec.warmup, str) else None,
        cycle=spec.kind.cycle,
        definitions={measure.name: measure.definition(kinds) for measure in evidence.measures},
        probabilities=tuple(dict.fromkeys(sample.measure for sample in samples if sample.binary)),
        from_files=tuple(scenario.name for scenario in evidence.scenarios if scenario.data and study.model),
        notes=(*_notes(study, evidence), *_comparison_notes(spec, samples)),
    )


def _notes(study: Study, evidence: Evidence) -> Iterator[str]:
    spec, kind, scenarios = study.spec, study.spec.kind, evidence.scenarios
    defaults = default_params(study.model) if study.model else {}
    plain = (name for name, value in defaults.items() if type(value) in (bool, int, float))
    unset = [name for name in plain if any(name not in scenario.params for scenario in study.scenarios)]
    if unset:
        listed = ", ".join(f"{name}={level_text(defaults[name])}" for name in unset)
        yield f"Where a scenario does not set them, the model's defaults apply: {listed}."
    yield from _steady_state_notes(study, kind, evidence) if isinstance(kind, SteadyState) else ()
    yield from evidence.notes
    if (
        kind.method == "regenerative"
        and len(scenarios) > 1
        and spec.crn
        and not evidence.verdict.irreproducible
    ):
        yield "The cycles of two runs do not line up, so paired differences use batch means over time."


def _steady_state_notes(study: Study, kind: SteadyState, evidence: Evidence) -> Iterator[str]:
    as_given = (study.spec.horizon, study.spec.warmup)
    if kind.cycle and any((scenario.horizon, scenario.warmup) != as_given for scenario in evidence.scenarios):
        yield "The warm-up and the length of a run are whole cycles: the one rounded up, the other down."
    if any(len(scenario.runs) > kind.traced_replications for scenario in simulated(evidence.scenarios)):
        yield f"The warm-up was judged on the first {kind.traced_replications} replications of each scenario."
    if study.model and study.data:
        yield "The warm-up and the horizon apply to the simulated runs; the data files are taken whole."


def _comparison_notes(spec: StudySpec, samples: Sequence[Sample]) -> Iterator[str]:
    families = spec.families.values()
    several = len({sample.scenario for sample in samples}) > 1
    if spec.interval == "skew_adjusted" and several and any(not family.target for family in families):
        yield "The skew adjustment applies to each mean, not to the differences between scenarios."
    if any(family.plan == "best" for family in families) and not all(sample.usable for sample in samples):
        yield "A scenario without an interval takes no part in the search for the best, so it is not ruled out."
