"""The Precision section: how each interval narrowed as the study grew towards its target."""

from collections.abc import Iterator

from halfwidth.results.details import PrecisionOutcome, PrecisionPath

from ..charts.canvas import BLUE, Pen
from ..charts.curves import ZERO, CurveChart, Guide, Series
from ..document import Block, Figure, Paragraph, Row, Table
from ..prose import sentences, strong, titled
from ..results_view import ResultsView
from ..rounding import about, brief, rounded
from ..words.guarantees import precision_sentence
from ..words.statements import versus
from ..words.warnings import notices
from .tabulate import side_by_side, tabulate

_MOST_PATHS = 6


def precision(view: ResultsView) -> Iterator[Block]:
    outcome = view.details.precision
    if outcome is None:
        return
    paths = sorted(outcome.paths, key=lambda path: path.reached)
    grown = [path for path in paths if len(path.sizes) > 1]
    cut = f"Only {_MOST_PATHS} intervals are drawn, any that missed first." if grown[_MOST_PATHS:] else ""
    yield Paragraph(sentences(precision_sentence(view, outcome), cut))
    yield from notices(view.warnings_with("precision_not_reached"), most=2)
    if grown:
        yield side_by_side([_path_figure(view, outcome, path) for path in grown[:_MOST_PATHS]])
    if paths:
        yield _paths_table(view, outcome, paths)


def _size_title(view: ResultsView, outcome: PrecisionOutcome) -> str:
    return titled("Run length", view.design.time_unit) if outcome.grow == "horizon" else "Replications"


def _path_figure(view: ResultsView, outcome: PrecisionOutcome, path: PrecisionPath) -> Figure:
    measure = view.measure[path.measure]
    what = view.label(measure) if path.against is None else f"difference in {view.subject(measure)}"
    pen = Pen(BLUE, "circle" if len(path.sizes) <= 12 else None, 1.8)
    chart = CurveChart(
        [Series("", path.sizes, path.estimate, pen, path.low, path.high)],
        _size_title(view, outcome),
        titled(what, measure.unit),
        horizontals=[] if path.against is None else [Guide(0, ZERO)],
        whole_numbers=outcome.grow == "replications",
    )
    ending = "" if path.reached else " The target was not reached."
    return Figure(
        "precision",
        f"{strong(versus(path.scenario, path.against))}: {what} and its interval as the study grew.{ending}",
        chart,
    )


def _paths_table(view: ResultsView, outcome: PrecisionOutcome, paths: list[PrecisionPath]) -> Table:
    def to_row(path: PrecisionPath) -> Row:
        size, *last = (
            curve[-1] if curve else None for curve in (path.sizes, path.estimate, path.low, path.high)
        )
        shown = rounded(*last)
        names = [versus(path.scenario, path.against), titled(path.measure, view.measure[path.measure].unit)]
        needed = about(path.needed) if path.needed and not path.reached else ""
        return Row(
            [*names, "met" if path.reached else "missed", shown.value, shown.interval, brief(size), needed]
        )

    headings = [
        "Scenario",
        "Measure",
        "Target",
        "Estimate",
        "Interval",
        _size_title(view, outcome),
        "Likely needed",
    ]
    return tabulate(
        "Where the intervals stood when the study stopped.", headings, paths, to_row, text_columns=3
    )
