"""The Estimates section: each scenario's mean, with the replications behind it."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from halfwidth.results.tables import Estimate, MeasureRow, Risk

from ..charts.intervals import DOTS, MEAN, MOST_DOTS, SPREAD, ChartRow, IntervalChart, Mark
from ..document import Block, Figure, Heading, Paragraph, Row, Table
from ..prose import capital, sentences, titled
from ..results_view import ResultsView
from ..rounding import Rounded, about, percents, rounded, rounded_together
from ..words.headlines import extreme
from ..words.methods import SAMPLE_UNITS
from ..words.warnings import ABOUT_COMPARISONS, beside, marks
from .tabulate import (
    AFTER_SELECTION,
    MOST_CHART_ROWS,
    MOST_SHARED_ROWS,
    NO_STEADY_STATE,
    measure_heading,
    side_by_side,
    tabulate,
)

_NOTES = {
    "Range of one run": "Range of one run is the prediction interval, where one more run should fall.",
    "Runs to halve": "Runs to halve is the replications in all that would halve the interval.",
}


def estimates(view: ResultsView) -> Iterator[Block]:
    if view.groups:
        yield Paragraph(
            "Each interval here concerns one scenario alone. Two of them can overlap although the scenarios "
            "clearly differ, so judge differences by the comparisons."
        )
    yield from beside(view, [None], comparisons=False)
    if len(view.findings.scenarios) == 1:
        yield from _of_one_scenario(view)
        return
    for measure in view.featured:
        if rows := view.estimates_of(measure):
            yield measure_heading(measure)
            if any(_can_be_drawn(view, row) for row in rows):
                yield _figure(view, measure)
            yield _measure_table(view, measure)
            yield from beside(view, [measure.name], comparisons=False)
    if rest := [row for measure in view.measures[len(view.featured) :] for row in view.estimates_of(measure)]:
        yield Heading("Other measures")
        yield _shared_table(view, rest)


def _of_one_scenario(view: ResultsView) -> Iterator[Block]:
    """The section for a study of one scenario, whose measures share a table."""
    rows = [row for measure in view.measures for row in view.estimates_of(measure)]
    drawn = [view.measure[row.measure] for row in rows[: len(view.featured)] if _can_be_drawn(view, row)]
    if drawn:
        yield side_by_side([_figure(view, measure) for measure in drawn])
    if rows:
        named = [
            (titled(row.measure, view.measure[row.measure].unit), row, rounded(row.mean, row.low, row.high))
            for row in rows
        ]
        yield _table(view, "The estimates.", "Measure", named)
    yield from beside(view, [row.measure for row in rows], comparisons=False)


def _can_be_drawn(view: ResultsView, row: Estimate) -> bool:
    return row.mean is not None and not view.is_unstable(row.measure, [row.scenario])


def in_order(view: ResultsView, measure: MeasureRow) -> list[Estimate]:
    """A measure's estimates: in the study's order if a chart holds them all, and otherwise the best first."""
    rows = view.estimates_of(measure)
    if len(rows) <= MOST_CHART_ROWS:
        return rows
    return [*view.ranked(measure), *(row for row in rows if row.mean is None or row.low is None)]


def outcomes_of(
    view: ResultsView, measure: MeasureRow, rows: Sequence[Estimate]
) -> list[NDArray[np.float64]]:
    """For each row, the measure's value in every replication that has one."""
    frame = view.results.replications
    values = frame.iloc[:, 2 + view.findings.measures.index(measure)].to_numpy(float, na_value=np.nan)
    codes, names = frame.iloc[:, 0].factorize()
    code_of = {str(name): code for code, name in enumerate(names)}
    known = np.isfinite(values)
    return [values[known & (codes == code_of.get(row.scenario, -2))] for row in rows]


def cut_remark(view: ResultsView, measure: MeasureRow) -> str:
    total = len(view.estimates_of(measure))
    return (
        f"Only the {MOST_CHART_ROWS} {extreme(measure)} of {total:,} are drawn."
        if total > MOST_CHART_ROWS
        else ""
    )


def _figure(view: ResultsView, measure: MeasureRow) -> Figure:
    rows = in_order(view, measure)[:MOST_CHART_ROWS]
    true_or_false = measure.name in view.design.probabilities
    strips = []
    for row, values in zip(rows, outcomes_of(view, measure, rows), strict=True):
        label = row.scenario if view.findings.scenarios[1:] else ""
        if row.low is None and view.is_unstable(row.measure, [row.scenario]):
            strips.append(ChartRow(label, remark=NO_STEADY_STATE))
        else:
            shown = values[:0] if true_or_false or values.size < 2 else values
            strips.append(ChartRow(label, [Mark(row.mean, row.low, row.high, MEAN)], shown))
    level = percents(row.confidence for row in rows)
    key = [(f"{level} interval", MEAN)]
    if any(0 < strip.outcomes.size <= MOST_DOTS for strip in strips):
        key.append(("one replication", DOTS))
    if any(strip.outcomes.size > MOST_DOTS for strip in strips):
        key.append(("histogram of replications", SPREAD))
    behind = " and the replications behind it" if len(key) > 1 else ""
    caption = sentences(
        f"{capital(view.subject(measure))}, with its {level} interval{behind}.", cut_remark(view, measure)
    )
    title = titled(view.label(measure) if true_or_false else measure.name, measure.unit)
    return Figure("estimates", caption, IntervalChart(strips, title, key))


def flags_of(view: ResultsView, row: Estimate | Risk) -> list[str]:
    warnings = view.warnings_about(row.measure, [row.scenario])
    # A lack of variance may be that of a difference, which this row does not show.
    elsewhere = ABOUT_COMPARISONS | ({"zero_variance"} if row.low != row.high else set())
    flags = marks(each for each in warnings if each.code not in elsewhere)
    selection = view.findings.selection
    selected = row.scenario in selection.replications if selection else view.details.job_selections
    return [*flags, AFTER_SELECTION] if selected else flags


def _measure_table(view: ResultsView, measure: MeasureRow) -> Table:
    rows, definition = in_order(view, measure), view.definition(measure.name)
    caption = sentences(
        f"{titled(capital(view.subject(measure)), measure.unit)} in each scenario.",
        f"One run contributes {definition}." if definition else "",
    )
    shown = rounded_together([(row.mean, row.low, row.high) for row in rows])
    return _table(
        view, caption, "Scenario", [(row.scenario, row, each) for row, each in zip(rows, shown, strict=True)]
    )


def _table(
    view: ResultsView, caption: str, heading: str, rows: Sequence[tuple[str, Estimate, Rounded]]
) -> Table:
    def to_row(item: tuple[str, Estimate, Rounded]) -> Row:
        name, row, shown = item
        needed = view.outlook.get((row.measure, row.scenario, None))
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
        return Row(cells, flags_of(view, row))

    interval = f"{percents(row.confidence for _, row, _ in rows)} interval"
    count = capital(SAMPLE_UNITS.get(view.design.steady_state or "", "runs"))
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


def _shared_table(view: ResultsView, rows: Sequence[Estimate]) -> Table:
    def to_row(row: Estimate) -> Row:
        shown = rounded(row.mean, row.low, row.high)
        name = titled(row.measure, view.measure[row.measure].unit)
        return Row([name, row.scenario, shown.value, shown.interval, f"{row.n:,}"], flags_of(view, row))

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
