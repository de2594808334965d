"""The Selection section: how many replications each scenario got, and which were dropped."""

from collections.abc import Iterator

from halfwidth.results.tables import Selection

from ..charts.canvas import BLUE, GREY, Pen
from ..charts.curves import CUT
from ..charts.intervals import PENS, ChartRow, IntervalChart, Mark
from ..document import Block, Figure, Paragraph, Row, Table
from ..prose import counted, sentences, titled
from ..results_view import ResultsView
from ..rounding import rounded
from ..words.guarantees import PROCEDURES
from ..words.warnings import notices
from .tabulate import MOST_CHART_ROWS, tabulate

_DROPPED = Pen(GREY, "cross", 1.5)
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
    yield from notices(view.warnings_with("selection_not_reached"), most=2)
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
