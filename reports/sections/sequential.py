"""How a study that chose its own size got there: selection, and growth to a precision."""

from collections.abc import Iterator

from halfwidth.results.details import PrecisionOutcome, PrecisionPath
from halfwidth.results.tables import Selection

from ..charts.canvas import BLUE, GREY, Pen
from ..charts.curves import CUT, ZERO, CurveChart, Guide, Series
from ..charts.intervals import PENS, IntervalChart, Mark, Strip
from ..document import Block, Figure, Paragraph, Row, Table
from ..lookup import Lookup
from ..rounding import about, brief, rounded
from ..text import counted, sentences, strong, titled
from ..words.cautions import notices
from ..words.promises import PROCEDURES, precision_sentence
from ..words.statements import versus
from .tabulate import MOST_STRIPS, side_by_side, tabulate

_DROPPED = Pen(GREY, "cross", 1.5)
_MOST_PATHS = 6
_TWO_STAGES = (
    "Scenarios that varied more in the first stage got more replications, and none was dropped early."
)
_WORKINGS = {
    "kn": "After the first stage, a scenario is dropped as soon as it is clearly behind another.",
    "rinott": _TWO_STAGES,
    "dudewicz_dalal": f"{_TWO_STAGES} It decides by a weighted mean of the stages, not by the plain estimate.",
    "subset": "It drops the scenarios that are clearly behind another, and asks for no further runs.",
}


def selection(look: Lookup) -> Iterator[Block]:
    if jobs := list(look.details.job_selections.items()):
        yield Paragraph("Selection was made within each job. No guarantee holds across jobs.")
        yield tabulate(
            "The scenarios that each job kept.",
            ["Job", "Kept"],
            jobs,
            lambda job: Row([job[0], "; ".join(map(look.name_within_job, job[1]))]),
            text_columns=2,
        )
    chosen = look.findings.selection
    if chosen is None:
        return
    total = counted(sum(chosen.replications.values()), "replication")
    yield Paragraph(
        f"The study used {PROCEDURES[chosen.procedure]} and {total} in all. {_WORKINGS[chosen.procedure]}"
    )
    yield from notices(
        (each for each in look.findings.warnings if each.code == "selection_not_reached"), most=2
    )
    names = _in_finishing_order(look, chosen)
    yield _dropouts(look, chosen, names)
    yield _standings(look, chosen, names)


def _in_finishing_order(look: Lookup, chosen: Selection) -> list[str]:
    rank = {row.scenario: place for place, row in enumerate(look.ranked(look.measure[chosen.measure]))}
    survivors = set(chosen.survivors)

    def place(name: str) -> tuple[int, ...]:
        # Only under KN do more replications mean that a scenario stayed in for longer.
        lasted = _lasted(look, chosen, name) if chosen.procedure == "kn" else 0
        return name != chosen.best, name not in survivors, -lasted, rank.get(name, len(rank))

    return sorted(chosen.replications, key=place)


def _lasted(look: Lookup, chosen: Selection, name: str) -> int:
    dropped_at = look.details.selection.dropped_at if look.details.selection else {}
    return dropped_at.get(name, chosen.replications[name])


def _fate(look: Lookup, chosen: Selection, name: str) -> str:
    if look.details.selection and name in look.details.selection.tied:
        return "tied"
    if name == chosen.best:
        return "selected"
    if name in chosen.survivors:
        return "still in"
    return "dropped" if chosen.procedure in ("kn", "subset") else "not selected"


def _dropouts(look: Lookup, chosen: Selection, names: list[str]) -> Figure:
    pens = {"selected": PENS["good"], "dropped": _DROPPED, "not selected": _DROPPED}
    strips, key = [], {}
    for name in names[:MOST_STRIPS]:
        fate, lasted = _fate(look, chosen, name), _lasted(look, chosen, name)
        key[fate] = pens.get(fate, Pen(BLUE, "ring", 1.5))
        strips.append(Strip(name, [Mark(lasted, 0, lasted, key[fate])]))
    guides = []
    outcome = look.details.selection
    if outcome and any(_lasted(look, chosen, name) > outcome.first_stage for name in names):
        guides, key["end of the first stage"] = [(float(outcome.first_stage), CUT)], CUT
    caption = sentences(
        "The replications of each scenario, and what became of it.",
        f"Only the leading {MOST_STRIPS} of {len(names):,} are drawn." if len(names) > MOST_STRIPS else "",
    )
    chart = IntervalChart(strips, "Replications", list(key.items()), guides, whole_numbers=True)
    return Figure("selection", caption, chart)


def _standings(look: Lookup, chosen: Selection, names: list[str]) -> Table:
    def to_row(name: str) -> Row:
        row = look.estimate.get((name, chosen.measure))
        shown = rounded(row.mean, row.low, row.high) if row else rounded(None, None, None)
        numbers = [shown.value, shown.alike(weighted[name]) if name in weighted else ""]
        return Row([name, _fate(look, chosen, name), f"{_lasted(look, chosen, name):,}", *numbers])

    measure = look.measure[chosen.measure]
    weighted = look.details.selection.weighted_means if look.details.selection else {}
    return tabulate(
        f"The outcome of selection on {titled(look.subject(measure), measure.unit)}. "
        "Estimates made after selection tend to flatter the winner.",
        ["Scenario", "Outcome", "Replications", "Estimate", "Weighted mean"],
        names,
        to_row,
        text_columns=2,
    )


def precision(look: Lookup) -> Iterator[Block]:
    outcome = look.details.precision
    if outcome is None:
        return
    paths = sorted(outcome.paths, key=lambda path: path.reached)
    grown = [path for path in paths if len(path.sizes) > 1]
    cut = f"Only {_MOST_PATHS} intervals are drawn, any that missed first." if grown[_MOST_PATHS:] else ""
    yield Paragraph(sentences(precision_sentence(look, outcome), cut))
    yield from notices(
        (each for each in look.findings.warnings if each.code == "precision_not_reached"), most=2
    )
    if grown:
        yield side_by_side([_path_figure(look, outcome, path) for path in grown[:_MOST_PATHS]])
    if paths:
        yield _paths_table(look, outcome, paths)


def _size_title(look: Lookup, outcome: PrecisionOutcome) -> str:
    return titled("Run length", look.design.time_unit) if outcome.grow == "horizon" else "Replications"


def _path_figure(look: Lookup, outcome: PrecisionOutcome, path: PrecisionPath) -> Figure:
    measure = look.measure[path.measure]
    what = look.label(measure) if path.against is None else f"difference in {look.subject(measure)}"
    pen = Pen(BLUE, "circle" if len(path.sizes) <= 12 else None, 1.8)
    chart = CurveChart(
        [Series("", path.sizes, path.estimate, pen, path.low, path.high)],
        _size_title(look, outcome),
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


def _paths_table(look: Lookup, outcome: PrecisionOutcome, paths: list[PrecisionPath]) -> Table:
    def to_row(path: PrecisionPath) -> Row:
        size, *last = (
            curve[-1] if curve else None for curve in (path.sizes, path.estimate, path.low, path.high)
        )
        shown = rounded(*last)
        names = [versus(path.scenario, path.against), titled(path.measure, look.measure[path.measure].unit)]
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
        _size_title(look, outcome),
        "Likely needed",
    ]
    return tabulate(
        "Where the intervals stood when the study stopped.",
        headings,
        paths,
        to_row,
        text_columns=3,
    )
