"""States how a study was run, with the points of method that a reader must know."""

from collections.abc import Iterator, Sequence

from ..experiment.conduct import Evidence
from ..experiment.output_checks import kinds_of, need_one_window
from ..experiment.scheduler import TRACED
from ..naming import level_text
from ..results.details import Design
from ..study.checks.signature import default_params
from ..study.schema import StudySpec
from ..study.study import Study
from .samples import Sample


def design_of(study: Study, evidence: Evidence, samples: Sequence[Sample]) -> Design:
    spec, kinds = study.spec, kinds_of(evidence.arms)
    return Design(
        model=study.label,
        seed=spec.seed if study.model else None,
        crn=spec.crn if study.model and not evidence.verdict.irreproducible else None,
        confidence=spec.confidence,
        joint=spec.joint,
        time_unit=spec.time_unit,
        steady_state=spec.steady.method if spec.is_steady else None,
        warmup_rule=spec.warmup if isinstance(spec.warmup, str) else None,
        cycle=spec.steady.cycle,
        definitions={measure.name: measure.definition(kinds) for measure in evidence.measures},
        probabilities=tuple(dict.fromkeys(sample.measure for sample in samples if sample.binary)),
        from_files=tuple(arm.name for arm in evidence.arms if arm.data and study.model),
        notes=(*_notes(study, evidence), *_comparison_notes(spec, samples), *_selection_notes(evidence)),
    )


def _notes(study: Study, evidence: Evidence) -> Iterator[str]:
    spec, arms = study.spec, evidence.arms
    defaults = default_params(study.model) if study.model else {}
    plain = (name for name, value in defaults.items() if type(value) in (bool, int, float))
    unset = [name for name in plain if any(name not in scenario.params for scenario in study.scenarios)]
    if unset:
        listed = ", ".join(f"{name}={level_text(defaults[name])}" for name in unset)
        yield f"Where a scenario does not set them, the model's defaults apply: {listed}."
    if spec.steady.cycle and any((arm.horizon, arm.warmup) != (spec.horizon, spec.warmup) for arm in arms):
        yield "The warm-up and the length of a run are whole cycles: the one rounded up, the other down."
    if spec.is_steady and any(len(arm.runs) > TRACED and not arm.data for arm in arms):
        yield f"The warm-up was judged on the first {TRACED} replications of each scenario."
    if spec.is_steady and study.model and study.data:
        yield "The warm-up and the horizon apply to the simulated runs; the data files are taken whole."
    pursued = evidence.pursued
    if pursued and pursued.stopped_on and pursued.stopping == "horizon":
        yield "The intervals that ended the run's growth are widened by 1 + 3/df, to allow for stopping on the data."
    grew = any(arm.horizon and spec.horizon and arm.horizon > spec.horizon for arm in arms)
    if grew and need_one_window(spec, arms):
        yield "Any total, count or extreme refers to the final length of the runs, not to the horizon in the study."
    if pursued and pursued.stopping == "guarded" and any(aim.comparison for aim in pursued.stopped_on):
        yield "The differences that stopped the runs have the guarded rule's intervals, wider than plain t intervals."
    if spec.selection and spec.selection.procedure == "subset" and spec.selection.indifference:
        yield "Subset selection keeps the best however small its lead, so the indifference was not used."
    if (
        spec.steady.method == "regenerative"
        and spec.crn
        and len(arms) > 1
        and not evidence.verdict.irreproducible
    ):
        yield "The cycles of two runs do not line up, so paired differences use batch means over time."


def _comparison_notes(spec: StudySpec, samples: Sequence[Sample]) -> Iterator[str]:
    families = spec.families.values()
    several = len({sample.scenario for sample in samples}) > 1
    if spec.interval == "skew_adjusted" and several and any(not family.target for family in families):
        yield "The skew adjustment applies to each mean, not to the differences between scenarios."
    if any(family.plan == "best" for family in families) and not all(sample.usable for sample in samples):
        yield "A scenario without an interval takes no part in the search for the best, so it is not ruled out."


def _selection_notes(evidence: Evidence) -> Iterator[str]:
    if evidence.selected and evidence.selected.outcome.weighted_means:
        yield (
            "The procedure of Dudewicz and Dalal chooses by a weighted mean of its two stages, so its choice "
            "need not have the best of the plain means shown here."
        )
