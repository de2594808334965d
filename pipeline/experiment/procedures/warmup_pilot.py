"""Chooses the warm-up by a rule, from pilot runs that delete nothing."""

from collections.abc import Iterator

from ...analysis.measures import need_equal_windows, reported_measures
from ...analysis.pairing import paired_sets
from ...analysis.scenario_runs import ScenarioRuns, simulated
from ...analysis.steady.slices import trace_of
from ...stats.steady.transient.diagnosis import diagnose
from ...stats.steady.transient.warmup import find_warmup
from ...study.schema import StudySpec, WarmupRule
from .base import Procedure, RunRequest


class WarmupPilot(Procedure):
    needs_intervals = False

    def applies(self) -> bool:
        return isinstance(self.spec.warmup, str)

    def run(self) -> Iterator[RunRequest]:
        return choose_warmup(self.spec, simulated(self.scenarios) or self.scenarios)


def choose_warmup(spec: StudySpec, scenarios: list[ScenarioRuns]) -> Iterator[RunRequest]:
    """Scenarios that are paired, or that report totals, get one warm-up, so that they cover the same time."""
    if not isinstance(spec.warmup, str):
        return
    for scenario in scenarios:
        scenario.warmup_rule = spec.warmup
        scenario.set_window(scenario.horizon, 0)
    yield dict.fromkeys(scenarios, min(spec.first_stage, spec.kind.traced_replications))
    measures = reported_measures(spec, scenarios)
    outputs = list(dict.fromkeys(output for measure in measures for output in measure.outputs))
    for members in [scenarios] if need_equal_windows(spec, scenarios) else paired_sets(scenarios):
        choices = [_warmup_of(scenario, outputs, spec.warmup) for scenario in members]
        stable = [time for time, drifts in choices if not drifts]
        for scenario in members:
            scenario.set_window(scenario.horizon, max(stable or [time for time, _ in choices]))


def _warmup_of(scenario: ScenarioRuns, outputs: list[str], rule: WarmupRule) -> tuple[float, bool]:
    """The longest warm-up among the outputs that settle, and whether any never does."""
    longest, drifts = 0.0, bool(scenario.overloaded)
    scenario.too_short = set()
    for output in outputs:
        trace = trace_of(scenario.runs, output)
        if trace is None or output in scenario.overloaded:
            continue
        values = trace.values
        found = find_warmup(values, trace.weights, rule=rule)
        if diagnose(values, trace.weights, deleted=found.deleted).verdict == "unstable":
            drifts = True
            continue
        if found.too_short:
            scenario.too_short.add(output)
        longest = max(longest, float(f"{found.deleted * trace.width:.12g}"))
    return longest, drifts
