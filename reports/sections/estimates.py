"""Each scenario's own mean, with the replications behind it."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from halfwidth.results.tables import Estimate, MeasureRow, Risk

from ..charts.intervals import DOTS, MEAN, MOST_DOTS, SPREAD, IntervalChart, Mark, Strip
from ..document import Block, Figure, Heading, Paragraph, Row, Table
from ..lookup import Lookup
from ..rounding import Rounded, about, percents, rounded, rounded_together
from ..text import capital, sentences, titled
from ..words.cautions import ABOUT_COMPARISONS, beside, marks
from ..words.headlines import extreme
from ..words.methods import PIECES
from .tabulate import (
    AFTER_SELECTION,
    MOST_SHARED_ROWS,
    MOST_STRIPS,
    NO_STEADY_STATE,
    measure_heading,
    side_by_side,
    tabulate,
)

_NOTES = {
    "Range of one run": "Range of one run is the prediction interval, where one more run should fall.",
    "Runs to halve": "Runs to halve is the replications in all that would halve the interval.",
}


def estimates(look: Lookup) -> Iterator[Block]:
    if look.groups:
        yield Paragraph(
            "Each interval here concerns one scenario alone. Two of them can overlap although the scenarios "
            "clearly differ, so judge differences by the comparisons."
        )
    yield from beside(look, [None], comparisons=False)
    if len(look.findings.scenarios) == 1:
        yield from _of_one_scenario(look)
        return
    for measure in look.featured:
        if rows := look.estimates_of(measure):
            yield measure_heading(measure)
            if any(_can_be_drawn(look, row) for row in rows):
                yield _figure(look, measure)
            yield _measure_table(look, measure)
            yield from beside(look, [measure.name], comparisons=False)
    if rest := [row for measure in look.measures[len(look.featured) :] for row in look.estimates_of(measure)]:
        yield Heading("Other measures")
        yield _shared_table(look, rest)


def _of_one_scenario(look: Lookup) -> Iterator[Block]:
    """Its measures share a table."""
    rows = [row for measure in look.measures for row in look.estimates_of(measure)]
    drawn = [look.measure[row.measure] for row in rows[: len(look.featured)] if _can_be_drawn(look, row)]
    if drawn:
        yield side_by_side([_figure(look, measure) for measure in drawn])
    if rows:
        named = [
            (titled(row.measure, look.measure[row.measure].unit), row, rounded(row.mean, row.low, row.high))
            for row in rows
        ]
        yield _table(look, "The estimates.", "Measure", named)
    yield from beside(look, [row.measure for row in rows], comparisons=False)


def _can_be_drawn(look: Lookup, row: Estimate) -> bool:
    return row.mean is not None and not look.drifts(row.measure, [row.scenario])


def in_order(look: Lookup, measure: MeasureRow) -> list[Estimate]:
    """In the study's order while all can be drawn, otherwise from the best on."""
    rows = look.estimates_of(measure)
    if len(rows) <= MOST_STRIPS:
        return rows
    return [*look.ranked(measure), *(row for row in rows if row.mean is None or row.low is None)]


def outcomes_of(look: Lookup, measure: MeasureRow, rows: Sequence[Estimate]) -> list[NDArray[np.float64]]:
    frame = look.bundle.replications
    values = frame.iloc[:, 2 + look.findings.measures.index(measure)].to_numpy(float, na_value=np.nan)
    codes, names = frame.iloc[:, 0].factorize()
    code_of = {str(name): code for code, name in enumerate(names)}
    known = np.isfinite(values)
    return [values[known & (codes == code_of.get(row.scenario, -2))] for row in rows]


def cut_remark(look: Lookup, measure: MeasureRow) -> str:
    total = len(look.estimates_of(measure))
    return f"Only the {MOST_STRIPS} {extreme(measure)} of {total:,} are drawn." if total > MOST_STRIPS else ""


def _figure(look: Lookup, measure: MeasureRow) -> Figure:
    rows = in_order(look, measure)[:MOST_STRIPS]
    true_or_false = measure.name in look.design.probabilities
    strips = []
    for row, values in zip(rows, outcomes_of(look, measure, rows), strict=True):
        label = row.scenario if look.findings.scenarios[1:] else ""
        if row.low is None and look.drifts(row.measure, [row.scenario]):
            strips.append(Strip(label, remark=NO_STEADY_STATE))
        else:
            shown = values[:0] if true_or_false or values.size < 2 else values
            strips.append(Strip(label, [Mark(row.mean, row.low, row.high, MEAN)], shown))
    level = percents(row.confidence for row in rows)
    key = [(f"{level} interval", MEAN)]
    if any(0 < strip.outcomes.size <= MOST_DOTS for strip in strips):
        key.append(("one replication", DOTS))
    if any(strip.outcomes.size > MOST_DOTS for strip in strips):
        key.append(("histogram of replications", SPREAD))
    behind = " and the replications behind it" if len(key) > 1 else ""
    caption = sentences(
        f"{capital(look.subject(measure))}, with its {level} interval{behind}.", cut_remark(look, measure)
    )
    title = titled(look.label(measure) if true_or_false else measure.name, measure.unit)
    return Figure("estimates", caption, IntervalChart(strips, title, key))


def flags_of(look: Lookup, row: Estimate | Risk) -> list[str]:
    warnings = look.warnings_about(row.measure, [row.scenario])
    # A lack of variance may be that of a difference, which this row does not show.
    elsewhere = ABOUT_COMPARISONS | ({"zero_variance"} if row.low != row.high else set())
    flags = marks(each for each in warnings if each.code not in elsewhere)
    selection = look.findings.selection
    selected = row.scenario in selection.replications if selection else look.details.job_selections
    return [*flags, AFTER_SELECTION] if selected else flags


def _measure_table(look: Lookup, measure: MeasureRow) -> Table:
    rows, definition = in_order(look, measure), look.definition(measure.name)
    caption = sentences(
        f"{titled(capital(look.subject(measure)), measure.unit)} in each scenario.",
        f"One run contributes {definition}." if definition else "",
    )
    shown = rounded_together([(row.mean, row.low, row.high) for row in rows])
    return _table(
        look, caption, "Scenario", [(row.scenario, row, each) for row, each in zip(rows, shown, strict=True)]
    )


def _table(look: Lookup, caption: str, heading: str, rows: Sequence[tuple[str, Estimate, Rounded]]) -> Table:
    def to_row(item: tuple[str, Estimate, Rounded]) -> Row:
        name, row, shown = item
        needed = look.outlook.get((row.measure, row.scenario, None))
        predicted = row.prediction_low is not None
        cells = [
            name,
            shown.value,
            shown.interval,
            "" if row.std is None or count != "Runs" else shown.alike(row.std),
            rounded(None, row.prediction_low, row.prediction_high).interval if predicted else "",
            f"{row.n:,}",
            f"{row.missing:,}" if row.missing else "",
            about(needed) if needed else "",
        ]
        return Row(cells, flags_of(look, row))

    interval = f"{percents(row.confidence for _, row, _ in rows)} interval"
    count = capital(PIECES.get(look.design.steady_state or "", "runs"))
    headings = [
        heading,
        "Estimate",
        interval,
        "Std. dev.",
        "Range of one run",
        count,
        "Missing",
        "Runs to halve",
    ]
    return tabulate(caption, headings, rows, to_row, notes=_NOTES, source="estimates.csv")


def _shared_table(look: Lookup, rows: Sequence[Estimate]) -> Table:
    def to_row(row: Estimate) -> Row:
        shown = rounded(row.mean, row.low, row.high)
        name = titled(row.measure, look.measure[row.measure].unit)
        return Row([name, row.scenario, shown.value, shown.interval, f"{row.n:,}"], flags_of(look, row))

    headings = [
        "Measure",
        "Scenario",
        "Estimate",
        f"{percents(row.confidence for row in rows)} interval",
        "n",
    ]
    return tabulate(
        "The remaining estimates.",
        headings,
        rows,
        to_row,
        text_columns=2,
        source="estimates.csv",
        most=MOST_SHARED_ROWS,
    )
