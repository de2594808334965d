"""The Steady state section: warm-up plots, and the effect of autocorrelation on the estimates."""

from collections.abc import Iterator

from halfwidth.results.details import Correlation, WarmupCurves
from halfwidth.results.tables import MeasureRow, StudyWarning

from ..charts.canvas import BLUE, GREY, VERMILION, Pen
from ..charts.curves import CUT, ZERO, CurveChart, Guide, Series
from ..document import Block, Figure, Fold, Gallery, Heading, Paragraph, Row, Table
from ..prose import counted, sentences, strong, titled, with_unit
from ..results_view import ResultsView
from ..rounding import brief, fixed
from ..words.warnings import marks
from .tabulate import tabulate

_OPEN_SETS, _MOST_SETS = 2, 12  # of four pictures each
_CODES = ("unstable", "run_too_short", "initial_bias", "correlated_batches")
_LINE = Pen(BLUE, width=1.8)
_AVERAGES = (Pen(BLUE, width=1.4), Pen(VERMILION, width=2, dash="6 2"))
_NOTES = {
    "Effective size": "Effective size is the number of independent observations that would tell as much.",
    "Variance parameter": "The variance parameter is the variance of a long run's mean times its size.",
    "Naive width": "Naive width is how wide an interval that took the observations for independent would "
    "have been, against the right one.",
}


def steady_state(view: ResultsView) -> Iterator[Block]:
    order = {measure.name: position for position, measure in enumerate(view.measures)}
    curves = sorted(
        view.details.warmup_curves,
        key=lambda each: (not _steady_warnings(view, each), order.get(each.measure, 0)),
    )
    if curves:
        yield Paragraph(
            sentences(
                "A run's first stretch reflects how it started, and is deleted as warm-up. The cut is late "
                "enough if Welch's plot is level to the right of it.",
                f"Only {_MOST_SETS} sets of pictures are shown, those with a warning first."
                if len(curves) > _MOST_SETS
                else "",
            )
        )
    for each in curves[:_OPEN_SETS]:
        yield from _picture_set(view, each)
    if folded := curves[_OPEN_SETS:_MOST_SETS]:
        blocks = [block for each in folded for block in _picture_set(view, each)]
        yield Fold(f"{counted(len(folded), 'more set')} of pictures", blocks)
    if view.details.correlations:
        yield Heading("Correlation within a run")
        yield from _naive_remark(view)
        yield _correlations(view)


def _picture_set(view: ResultsView, curves: WarmupCurves) -> Iterator[Block]:
    cut = f"warm-up {with_unit(brief(curves.warmup), view.design.time_unit)}"
    scenario = [curves.scenario] if view.findings.scenarios[1:] else []
    yield Heading(curves.measure, " · ".join([*scenario, cut, *marks(_steady_warnings(view, curves))]))
    yield Gallery(list(_pictures(view, curves)))


def _where(view: ResultsView, about: WarmupCurves | Correlation) -> str:
    return f"{about.measure} in {strong(about.scenario)}" if view.findings.scenarios[1:] else about.measure


def _steady_warnings(view: ResultsView, about: WarmupCurves | Correlation) -> list[StudyWarning]:
    return [each for each in view.warnings_about(about.measure, [about.scenario]) if each.code in _CODES]


def _pictures(view: ResultsView, curves: WarmupCurves) -> Iterator[Figure]:
    # The curves may be of an output from which a measure is derived, but which is not itself reported.
    measure = view.measure.get(curves.measure, MeasureRow(curves.measure, None, "none"))
    where, unit = _where(view, curves), view.design.time_unit

    def against_time(series: list[Series], x_title: str, y_title: str) -> CurveChart:
        cut = [Guide(curves.warmup, CUT, "end of warm-up")]
        return CurveChart(series, titled(x_title, unit), titled(y_title, measure.unit), verticals=cut)

    banded = any(value is not None for value in curves.low)
    series = [
        Series(
            "average" if banded else "the run",
            curves.times,
            curves.mean,
            Pen(GREY, width=0.7),
            curves.low,
            curves.high,
        )
    ]
    for (window, values), pen in zip(list(curves.moving_averages.items())[-2:], _AVERAGES, strict=False):
        series.append(Series(f"window of {with_unit(brief(float(window)), unit)}", curves.times, values, pen))
    what = "the average across replications, its interval" if banded else "the run"
    yield Figure(
        "welch-plot",
        f"Welch's plot of {where}: {what} and moving averages.",
        against_time(series, "Time", curves.measure),
    )
    yield Figure(
        "cumulative-mean",
        f"The mean of {where} from the start up to each time.",
        against_time([Series("", curves.times, curves.cumulative_mean, _LINE)], "Time", "Cumulative mean"),
    )
    yield Figure(
        "deletion",
        f"The estimate of {where} against the amount deleted. It grows noisy as little is left.",
        against_time(
            [Series("", curves.times, curves.mean_after_deleting, _LINE)], "Time deleted", "Mean of the rest"
        ),
    )
    if any(value is not None for value in curves.autocorrelation):
        yield Figure(
            "autocorrelation", f"The autocorrelation of batch means of {where}.", _correlogram(curves)
        )


def _correlogram(curves: WarmupCurves) -> CurveChart:
    lags = range(1, len(curves.autocorrelation) + 1)
    guides = [Guide(0, ZERO)]
    if bound := curves.autocorrelation_bound:
        pen = Pen(VERMILION, dash="2 3", width=1.4)
        guides += [Guide(bound, pen, "reach of chance if independent"), Guide(-bound, pen)]
    series = Series("", lags, curves.autocorrelation, Pen(BLUE, "circle", 1.5), stems=True)
    return CurveChart([series], "Lag (batches)", "Autocorrelation", horizontals=guides, whole_numbers=True)


def _naive_remark(view: ResultsView) -> Iterator[Paragraph]:
    known = [
        row
        for row in view.details.correlations
        if row.naive_ratio and row.effective_sample_size and row.observations
    ]
    worst = min(known, key=lambda row: row.naive_ratio or 0.0, default=None)
    if worst and worst.naive_ratio and worst.naive_ratio < 0.8:
        yield Paragraph(
            f"Neighbouring observations move together. For {_where(view, worst)}, "
            f"{worst.observations:,} of them tell as much as about "
            f"{_two_digits(worst.effective_sample_size)} independent ones. An interval that ignored this "
            f"would have been {_two_digits(1 / worst.naive_ratio)} times too narrow."
        )


def _two_digits(number: float | None) -> str:
    return "" if number is None else brief(float(f"{number:.2g}"))


def _correlations(view: ResultsView) -> Table:
    def to_row(row: Correlation) -> Row:
        cells = [
            row.measure,
            row.scenario if len(view.findings.scenarios) > 1 else "",
            "" if row.observations is None else f"{row.observations:,}",
            _two_digits(row.effective_sample_size),
            _two_digits(row.variance_parameter),
            "" if row.naive_ratio is None else f"{_two_digits(100 * row.naive_ratio)}%",
            "" if row.batch_length is None else brief(row.batch_length),
            "" if row.lag1 is None else fixed(row.lag1, 2),
        ]
        return Row(cells, marks(_steady_warnings(view, row)))

    return tabulate(
        "What correlation within a run does to each estimate.",
        ["Measure", "Scenario", "Observations", *_NOTES, "Batch length", "Lag-1 correlation"],
        view.details.correlations,
        to_row,
        text_columns=2,
        notes=_NOTES,
    )
