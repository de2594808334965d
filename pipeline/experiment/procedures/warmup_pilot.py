"""Chooses the warm-up by a rule, from a pilot that deletes nothing."""

from ...analysis.scenario_runs import ScenarioRuns, Steps, linked
from ...analysis.steady.slices import trace_of
from ...stats.steady.transient.diagnosis import diagnose
from ...stats.steady.transient.warmup import find_warmup
from ...study.schema import StudySpec, WarmupRule
from ..output_checks import need_one_window, reported_measures
from ..scheduler import TRACED


def settle_warmup(spec: StudySpec, arms: list[ScenarioRuns]) -> Steps[None]:
    """Arms that are paired, or report totals, get one warm-up, so that they cover the same window."""
    if not isinstance(spec.warmup, str):
        return
    for arm in arms:
        arm.warmup_rule = spec.warmup
        arm.set_window(arm.horizon, 0)
    yield dict.fromkeys(arms, min(spec.first_stage, TRACED))
    outputs = list(dict.fromkeys(o for measure in reported_measures(spec, arms) for o in measure.outputs))
    for members in [arms] if need_one_window(spec, arms) else linked(arms):
        choices = [_choose(arm, outputs, spec.warmup) for arm in members]
        stable = [time for time, drifts in choices if not drifts]
        for arm in members:
            arm.set_window(arm.horizon, max(stable or [time for time, _ in choices]))


def _choose(arm: ScenarioRuns, outputs: list[str], rule: WarmupRule) -> tuple[float, bool]:
    """The longest warm-up among the outputs that settle, and whether any never does."""
    longest, drifts = 0.0, bool(arm.overloaded)
    arm.unsettled = set()
    for output in outputs:
        trace = trace_of(arm.runs, output)
        if trace is None or output in arm.overloaded:
            continue
        values = trace.values
        found = find_warmup(values, trace.weights, rule=rule)
        if diagnose(values, trace.weights, deleted=found.deleted).verdict == "unstable":
            drifts = True
            continue
        if found.too_short:
            arm.unsettled.add(output)
        longest = max(longest, float(f"{found.deleted * trace.width:.12g}"))
    return longest, drifts
