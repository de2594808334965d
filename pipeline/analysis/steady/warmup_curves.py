"""The data behind the warm-up plots."""

import math
from collections.abc import Iterable

import numpy as np

from ...naming import level_text
from ...recording.run import Floats
from ...results.details import Curve, WarmupCurves
from ...stats.steady.transient import curves
from ..estimators.sample import Sample
from ..measures import Measure
from ..scenario_runs import ScenarioRuns
from .convergence import slices_deleted
from .slices import Trace, slice_means, trace_of

MOST_PLOTS = 24
POINTS = 200
_WINDOWS = (50, 12)  # a moving average reaches this fraction of the run to each side
_BATCHES = 40


def warmup_curves(
    cases: Iterable[tuple[ScenarioRuns, Measure, Sample]], confidence: float
) -> tuple[WarmupCurves, ...]:
    """A set of curves for each scenario and series. Of too many, those that have not settled are kept first."""
    chosen: dict[tuple[str, str], tuple[ScenarioRuns, Measure, Sample]] = {}
    for scenario, measure, sample in cases:
        output = measure.request.output if measure.request else ""
        if output in scenario.runs[0].traces and (
            measure.is_plain_mean or (scenario.name, output) not in chosen
        ):
            chosen[scenario.name, output] = (scenario, measure, sample)
    shown = set(sorted(chosen, key=lambda case: chosen[case][2].not_converged is None)[:MOST_PLOTS])
    plots = (_curves(*chosen[case], case[1], confidence) for case in chosen if case in shown)
    return tuple(plot for plot in plots if plot)


def as_curve(points: Iterable[float], length: int = 0) -> Curve:
    """The points to six digits, which keeps results.json small, and padded with None to `length`."""
    curve = tuple(float(f"{point:.6g}") if math.isfinite(point) else None for point in points)
    return curve + (None,) * (length - len(curve))


def _curves(
    scenario: ScenarioRuns, measure: Measure, sample: Sample, output: str, confidence: float
) -> WarmupCurves | None:
    whole = trace_of(scenario.runs, output)
    if whole is None or len(whole) < 4:
        return None
    trace = whole.coarsened(POINTS)
    values, weights, n = trace.values, trace.weights, len(trace)
    average = curves.average_curve(values, weights, confidence=confidence)
    windows = dict.fromkeys(max(n // fraction, 1) for fraction in _WINDOWS)
    lags, bound = _autocorrelation(scenario, output, whole, sample, confidence)
    return WarmupCurves(
        scenario=scenario.name,
        measure=measure.name if measure.is_plain_mean else output,
        warmup=scenario.warmup if slices_deleted(scenario, output, whole) else 0,
        times=as_curve(average.x * trace.width),
        mean=as_curve(average.y),
        low=as_curve(() if average.low is None else average.low, n),
        high=as_curve(() if average.high is None else average.high, n),
        moving_averages={
            level_text(float(f"{(2 * window + 1) * trace.width:.3g}")): as_curve(
                curves.welch_curve(values, weights, window=window).y, n
            )
            for window in windows
        },
        cumulative_mean=as_curve(curves.cumulative_mean_curve(values, weights).y),
        mean_after_deleting=as_curve(curves.deletion_curve(values, weights).y[1:], n),
        autocorrelation=as_curve(lags),
        autocorrelation_bound=bound,
    )


def _autocorrelation(
    scenario: ScenarioRuns, output: str, trace: Trace, sample: Sample, confidence: float
) -> tuple[Floats, float | None]:
    """The autocorrelations of the estimator's batches, or of batches of the first replication, and their bound."""
    kept = slice(slices_deleted(scenario, output, trace), None)
    sums, weights, batches = trace.sums[0, kept], trace.weights[0, kept], _BATCHES
    if sample.long_run and sample.interval and output in scenario.runs[0].fine:
        fine = scenario.runs[0].fine[output]
        sums, weights, batches = fine.sums, fine.weights, min(max(sample.interval.n, 4), 256)
    if np.count_nonzero(weights) < 4:
        return np.empty(0), None
    curve = curves.autocorrelation_curve(
        slice_means(sums, weights), weights, batches=batches, confidence=confidence
    )
    return curve.y, float(curve.high[0]) if curve.high is not None and len(curve.high) else None
