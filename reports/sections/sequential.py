"""How a study that chose its own size got there: selection, and growth to a precision."""

from collections.abc import Iterator

from halfwidth.results.details import PrecisionOutcome, PrecisionPath
from halfwidth.results.tables import Selection

from ..charts.canvas import BLUE, GREY, Pen
from ..charts.curves import CUT, ZERO, CurveChart, Guide, Series
from ..charts.intervals import PENS, ChartRow, IntervalChart, Mark
from ..document import Block, Figure, Paragraph, Row, Table
from ..prose import counted, sentences, strong, titled
from ..results_view import ResultsView
from ..rounding import about, brief, rounded
from ..words.guarantees import PROCEDURES, precision_sentence
from ..words.statements import versus
from ..words.warnings import notices
from .tabulate import MOST_CHART_ROWS, side_by_side, tabulate

_DROPPED = Pen(GREY, "cross", 1.5)
_MOST_PATHS = 6
_TWO_STAGES = (
    "Scenarios that varied more in the first stage got more replications, and none was dropped early."
)
_DESCRIPTIONS = {
    "kn": "After the first stage, a scenario is dropped as soon as it is clearly behind another.",
    "rinott": _TWO_STAGES,
    "dudewicz_dalal": f"{_TWO_STAGES} It decides by a weighted mean of the stages, not by the plain estimate.",
    "subset": "It drops the scenarios that are clearly behind another, and asks for no further runs.",
}


def selection(view: ResultsView) -> Iterator[Block]:
    if jobs := list(view.details.job_selections.items()):
        yield Paragraph("Selection was made within each job. No guarantee holds across jobs.")
        yield tabulate(
            "The scenarios that each job kept.",
            ["Job", "Kept"],
            jobs,
            lambda job: Row([job[0], "; ".join(map(view.name_within_job, job[1]))]),
            text_columns=2,
        )
    chosen = view.findings.selection
    if chosen is None:
        return
    total = counted(sum(chosen.replications.values()), "replication")
    yield Paragraph(
        f"The study used {PROCEDURES[chosen.procedure]} and {total} in all. {_DESCRIPTIONS[chosen.procedure]}"
    )
    yield from notices(
        (each for each in view.findings.warnings if each.code == "selection_not_reached"), most=2
    )
    names = _in_finishing_order(view, chosen)
    yield _selection_figure(view, chosen, names)
    yield _selection_table(view, chosen, names)


def _in_finishing_order(view: ResultsView, chosen: Selection) -> list[str]:
    rank = {row.scenario: place for place, row in enumerate(view.ranked(view.measure[chosen.measure]))}
    survivors = set(chosen.survivors)

    def place(name: str) -> tuple[int, ...]:
        # Only under KN do more replications mean that a scenario stayed in for longer.
        runs = _replications_run(view, chosen, name) if chosen.procedure == "kn" else 0
        return name != chosen.best, name not in survivors, -runs, rank.get(name, len(rank))

    return sorted(chosen.replications, key=place)


def _replications_run(view: ResultsView, chosen: Selection, name: str) -> int:
    dropped_at = view.details.selection.dropped_at if view.details.selection else {}
    return dropped_at.get(name, chosen.replications[name])


def _status(view: ResultsView, chosen: Selection, name: str) -> str:
    if view.details.selection and name in view.details.selection.tied:
        return "tied"
    if name == chosen.best:
        return "selected"
    if name in chosen.survivors:
        return "still in"
    return "dropped" if chosen.procedure in ("kn", "subset") else "not selected"


def _selection_figure(view: ResultsView, chosen: Selection, names: list[str]) -> Figure:
    pens = {"selected": PENS["good"], "dropped": _DROPPED, "not selected": _DROPPED}
    strips, key = [], {}
    for name in names[:MOST_CHART_ROWS]:
        status, runs = _status(view, chosen, name), _replications_run(view, chosen, name)
        key[status] = pens.get(status, Pen(BLUE, "ring", 1.5))
        strips.append(ChartRow(name, [Mark(runs, 0, runs, key[status])]))
    guides = []
    outcome = view.details.selection
    if outcome and any(_replications_run(view, chosen, name) > outcome.first_stage for name in names):
        guides, key["end of the first stage"] = [(float(outcome.first_stage), CUT)], CUT
    caption = sentences(
        "The replications of each scenario, and what became of it.",
        f"Only the leading {MOST_CHART_ROWS} of {len(names):,} are drawn."
        if len(names) > MOST_CHART_ROWS
        else "",
    )
    chart = IntervalChart(strips, "Replications", list(key.items()), guides, whole_numbers=True)
    return Figure("selection", caption, chart)


def _selection_table(view: ResultsView, chosen: Selection, names: list[str]) -> Table:
    def to_row(name: str) -> Row:
        row = view.estimate.get((name, chosen.measure))
        shown = rounded(row.mean, row.low, row.high) if row else rounded(None, None, None)
        numbers = [shown.value, shown.alike(weighted[name]) if name in weighted else ""]
        return Row(
            [name, _status(view, chosen, name), f"{_replications_run(view, chosen, name):,}", *numbers]
        )

    measure = view.measure[chosen.measure]
    weighted = view.details.selection.weighted_means if view.details.selection else {}
    return tabulate(
        f"The outcome of selection on {titled(view.subject(measure), measure.unit)}. "
        "Estimates made after selection tend to flatter the winner.",
        ["Scenario", "Outcome", "Replications", "Estimate", "Weighted mean"],
        names,
        to_row,
        text_columns=2,
    )


def precision(view: ResultsView) -> Iterator[Block]:
    outcome = view.details.precision
    if outcome is None:
        return
    paths = sorted(outcome.paths, key=lambda path: path.reached)
    grown = [path for path in paths if len(path.sizes) > 1]
    cut = f"Only {_MOST_PATHS} intervals are drawn, any that missed first." if grown[_MOST_PATHS:] else ""
    yield Paragraph(sentences(precision_sentence(view, outcome), cut))
    yield from notices(
        (each for each in view.findings.warnings if each.code == "precision_not_reached"), most=2
    )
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
        "Where the intervals stood when the study stopped.",
        headings,
        paths,
        to_row,
        text_columns=3,
    )
