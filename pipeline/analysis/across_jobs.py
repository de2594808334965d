"""Joins the jobs of a multirun into the findings of one study."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from ..results.details import Design, Details, PrecisionOutcome, SweepPoint
from ..results.findings import Findings
from ..results.tables import ScenarioRow, StudyWarning
from ..study.checks.references import check_measure_references
from ..study.multirun import Job, Multirun
from ..study.schema import MeasureSpec
from .analyse import Analysis
from .checks.no_effect import no_effect_of, no_effect_warnings
from .comparisons.compare import Compared, Samples, compare
from .comparisons.factor_effects import sweep_of
from .estimators.choice import estimate_confidence
from .evidence import MOST_PRECISION_PATHS
from .steady.warmup_curves import MOST_PLOTS

_Row = TypeVar("_Row")
_WINDOW_EFFECTS = {
    "certain": "That alone changes this measure, so its differences across jobs get no interval.",
    "possible": "If the model returns a total, a count or an extreme here, that alone changes it.",
}


def combine(multirun: Multirun, finished: dict[Job, Analysis]) -> Analysis:
    """Jobs that are absent from `finished` have failed, and the findings say so."""
    parts = [analysis.findings for analysis in finished.values()]

    def joined(rows: Callable[[Findings], Iterable[_Row]]) -> tuple[_Row, ...]:
        return tuple(row for part in parts for row in rows(part))

    spec, first = multirun.plan, parts[0]
    samples = {key: sample for analysis in finished.values() for key, sample in analysis.samples.items()}
    measures = {row.name: row for row in joined(lambda part: part.measures)}
    comparable, mismatches = _on_equal_windows(multirun, joined(lambda part: part.scenarios), samples)
    outputs = tuple(scenario for analysis in finished.values() for scenario in analysis.outputs)
    no_effect = no_effect_of(outputs)  # a param may do nothing in one job, and matter in another
    across = Compared()
    if multirun.compares_jobs:
        declared = {name: spec.measures.get(name, MeasureSpec()) for name in measures}
        check_measure_references(spec, declared)
        across = compare(
            spec, [job.study.scenarios[0].name for job in multirun.jobs], declared, comparable, {}, no_effect
        )
    points = [SweepPoint(s.name, s.base, s.levels) for job in finished for s in job.study.scenarios]
    sweep = sweep_of(points, list(measures), comparable, estimate_confidence(spec, len(measures)))
    details = Details(
        design=_design(multirun, [part.details.design for part in parts]),
        families=(*dict.fromkeys(joined(lambda part: part.details.families)), *across.families),
        pairings=(*joined(lambda part: part.details.pairings), *across.pairings.values()),
        outlooks=(*joined(lambda part: part.details.outlooks), *across.outlooks.values()),
        correlations=joined(lambda part: part.details.correlations),
        warmup_curves=joined(lambda part: part.details.warmup_curves)[:MOST_PLOTS],
        precision=_precision([part.details.precision for part in parts if part.details.precision]),
        sweep=sweep and replace(sweep, within_jobs=() if multirun.compares_jobs else multirun.swept),
        job_selections={
            job.name: selection.survivors
            for job, analysis in finished.items()
            if (selection := analysis.findings.selection)
        },
        no_effect=no_effect,
    )
    own = (warning for warning in joined(lambda part: part.warnings) if warning.code != "no_effect")
    failures = [_failure(job) for job in multirun.jobs if job not in finished]
    findings = replace(
        first,
        scenarios=joined(lambda part: part.scenarios),
        measures=tuple(measures.values()),
        estimates=joined(lambda part: part.estimates),
        risks=joined(lambda part: part.risks),
        comparisons=(*joined(lambda part: part.comparisons), *across.rows),
        selection=None,
        warnings=tuple(
            dict.fromkeys((*failures, *no_effect_warnings(no_effect), *own, *mismatches, *across.warnings))
        ),
        details=details,
    )
    return Analysis(findings, _replications(list(finished.values()), list(measures)), samples, outputs)


def _on_equal_windows(
    multirun: Multirun, scenarios: Sequence[ScenarioRow], samples: Samples
) -> tuple[Samples, list[StudyWarning]]:
    """Takes the intervals from totals that cover different times in different jobs, and warns of them."""
    specs = [job.study.spec for job in multirun.jobs]
    chosen = any(spec.chooses_window for spec in specs)
    if not chosen or len({(row.horizon, row.warmup) for row in scenarios}) == 1:
        return samples, []
    effects = {sample.measure: sample.window_effect for sample in samples.values() if sample.window_effect}
    warnings = [
        StudyWarning(
            "unequal_windows",
            None,
            measure,
            f"Each job chose its own warm-up or length, so the jobs cover different times. {_WINDOW_EFFECTS[effect]} "
            "Fix the warm-up and the horizon, or put the levels under factors.",
        )
        for measure, effect in effects.items()
    ]
    return {
        key: replace(sample, interval=None) if effects.get(sample.measure) == "certain" else sample
        for key, sample in samples.items()
    }, warnings


def _failure(job: Job) -> StudyWarning:
    message = (
        f"The job {job.name} failed, so these results are incomplete. "
        "Mend the cause and run the same command again: only what is missing is simulated."
    )
    return StudyWarning("job_failed", job.name, None, message)


def _design(multirun: Multirun, designs: list[Design]) -> Design:
    spec, first = multirun.plan, designs[0]
    notes = dict.fromkeys(note for design in designs for note in design.notes)
    steps = {
        "The warm-up rule": any(design.warmup_rule for design in designs),
        "The precision rule": spec.precision,
        "The selection": spec.selection,
    }
    within = [
        f"{step} acted within each job of the sweep, not across jobs." for step, used in steps.items() if used
    ]
    if len({design.seed for design in designs}) > 1:
        within.append("Runs are paired only where they share a seed.")
    return replace(
        first,
        model=", ".join(dict.fromkeys(design.model or "" for design in designs)),
        seed=first.seed if all(design.seed == first.seed for design in designs) else None,
        crn=None if any(design.crn is None for design in designs) else any(design.crn for design in designs),
        steady_state=next((design.steady_state for design in designs if design.steady_state), None),
        warmup_rule=next((design.warmup_rule for design in designs if design.warmup_rule), None),
        definitions={name: text for design in designs for name, text in design.definitions.items()},
        probabilities=tuple(dict.fromkeys(name for design in designs for name in design.probabilities)),
        notes=(*notes, *within),
    )


def _precision(outcomes: list[PrecisionOutcome]) -> PrecisionOutcome | None:
    if not outcomes:
        return None
    paths = sorted((path for outcome in outcomes for path in outcome.paths), key=lambda path: path.reached)
    return replace(
        outcomes[0],
        reached=all(outcome.reached for outcome in outcomes),
        paths=tuple(paths[:MOST_PRECISION_PATHS]),
    )


def _replications(analyses: list[Analysis], measures: list[str]) -> pd.DataFrame:
    """One table for all jobs. Columns go by position, since a measure may itself be called "scenario"."""
    place = {name: position for position, name in enumerate(measures, 2)}
    tables = [
        a.replications.set_axis([0, 1, *(place[m.name] for m in a.findings.measures)], axis=1)
        for a in analyses
    ]
    table = pd.concat(tables, ignore_index=True).sort_index(axis=1)
    return table.set_axis(["scenario", "replication", *measures], axis=1)
