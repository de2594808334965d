"""Checks that each measure has reached a steady state by the end of its warm-up."""

import math
from dataclasses import dataclass

from ...results.tables import WarningCode
from ...stats.steady.transient.diagnosis import UNSETTLED_FACTOR, diagnose
from ..measures import Measure
from ..scenario_runs import ScenarioRuns, plain_number
from .slices import Trace, trace_of

_WORST_FIRST = ("unstable", "run_too_short", "initial_bias")


@dataclass(frozen=True)
class NotConverged:
    """The warning for an output that has not reached its steady state."""

    code: WarningCode
    message: str


class ConvergenceChecks:
    """Judges whether one scenario's outputs have settled, each output once. A terminating study passes."""

    def __init__(self, scenario: ScenarioRuns) -> None:
        self._scenario = scenario
        self._verdicts: dict[str, NotConverged | None] = {}

    def verdict(self, measure: Measure) -> NotConverged | None:
        for output in measure.outputs:
            if output not in self._verdicts:
                self._verdicts[output] = self._judge(output)
        found = [verdict for output in measure.outputs if (verdict := self._verdicts[output])]
        return min(found, key=lambda verdict: _WORST_FIRST.index(verdict.code), default=None)

    def is_unstable(self, measure: Measure) -> bool:
        verdict = self.verdict(measure)
        return verdict is not None and verdict.code == "unstable"

    def _judge(self, output: str) -> NotConverged | None:
        scenario = self._scenario
        if reason := scenario.overloaded.get(output):
            return NotConverged("unstable", f"{reason} No steady-state interval is given.")
        trace = trace_of(scenario.runs, output)
        if trace is None:
            return None
        deleted = slices_deleted(scenario, output, trace)
        if deleted >= len(trace):
            return _too_short(trace, len(trace))
        diagnosis = diagnose(trace.values, trace.weights, deleted=deleted)
        if diagnosis.verdict == "unstable":
            length = round_up(UNSETTLED_FACTOR * len(trace) * trace.width)
            return NotConverged(
                "unstable",
                "It keeps drifting to the end of the run, so no steady-state interval is given. Either the system "
                f"cannot keep up with its load, or the run is far too short: a length of {length:,} would tell.",
            )
        if diagnosis.verdict == "run_too_short" or output in scenario.too_short:
            return _too_short(trace, len(trace))
        if diagnosis.verdict == "initial_bias" and diagnosis.warmup_to_try:
            warmup = round_up(diagnosis.warmup_to_try * trace.width)
            other = "" if scenario.warmup_rule == "auto" else ", or warmup=auto"
            return NotConverged(
                "initial_bias",
                "The part of the run that is kept still starts unlike the rest, which biases the mean. "
                f"Try a warm-up of {warmup:,}{other}.",
            )
        return None


def slices_deleted(scenario: ScenarioRuns, output: str, trace: Trace) -> int:
    """The slices within the warm-up: none for a sequence from which the model has deleted it itself."""
    return 0 if scenario.runs[0].kinds.get(output) == "trimmed" else trace.slices_in(scenario.warmup)


def round_up(length: float, digits: int = 2) -> float:
    """To a few significant digits, for a length that is given as advice."""
    if length <= 0:
        return 0
    unit = 10.0 ** (math.floor(math.log10(length)) + 1 - digits)
    return plain_number(float(f"{math.ceil(length / unit - 1e-9) * unit:.{digits + 1}g}"))


def _too_short(trace: Trace, slices: int) -> NotConverged:
    length = round_up(UNSETTLED_FACTOR * slices * trace.width)
    return NotConverged(
        "run_too_short",
        f"The run is too short to show that it has settled, so the mean may be biased. Try a length of {length:,}.",
    )
