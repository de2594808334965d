"""Each scenario's own mean with the replications behind it, and the risk in a single run."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from halfwidth.results.tables import Estimate, MeasureRow, Risk

from ..charts.canvas import Pen
from ..charts.curves import CUT, SERIES
from ..charts.intervals import DOTS, MEAN, MOST_DOTS, SPREAD, IntervalChart, Mark, Strip
from ..document import Block, Figure, Heading, Paragraph, Row, Table
from ..lookup import Lookup, grouped
from ..rounding import about, percent, rounded
from ..text import capital, sentences, titled
from ..words.cautions import ABOUT_COMPARISONS, beside, marks
from ..words.headlines import extreme
from ..words.statements import amount
from .tabulate import AFTER_SELECTION, MOST_SHARED_ROWS, MOST_STRIPS, measure_heading, tabulate

_COUNTED = {
    "batch_means": "Batches",
    "overlapping": "Batches",
    "spaced": "Samples",
    "regenerative": "Cycles",
}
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
    yield from beside(look.findings.warnings, None, comparisons=False)
    for measure in look.featured:
        if rows := look.estimates_of(measure):
            yield measure_heading(measure)
            if any(row.mean is not None for row in rows):
                yield _figure(look, measure)
            yield _table(look, measure)
            yield from beside(look.findings.warnings, measure.name, comparisons=False)
    if rest := [row for measure in look.measures[len(look.featured) :] for row in look.estimates_of(measure)]:
        yield Heading("Other measures")
        yield _shared_table(look, rest)


def _ordered(look: Lookup, measure: MeasureRow) -> list[Estimate]:
    """In the study's order while all can be drawn, otherwise from the best on."""
    rows = look.estimates_of(measure)
    if len(rows) <= MOST_STRIPS:
        return rows
    return [*look.ranked(measure), *(row for row in rows if row.mean is None or row.low is None)]


def _outcomes(look: Lookup, measure: MeasureRow, rows: Sequence[Estimate]) -> list[NDArray[np.float64]]:
    frame = look.bundle.replications
    values = frame.iloc[:, 2 + look.findings.measures.index(measure)].to_numpy(float, na_value=np.nan)
    codes, names = frame.iloc[:, 0].factorize()
    code_of = {str(name): code for code, name in enumerate(names)}
    known = np.isfinite(values)
    return [values[known & (codes == code_of.get(row.scenario, -2))] for row in rows]


def _cut(look: Lookup, measure: MeasureRow) -> str:
    total = len(look.estimates_of(measure))
    return f"Only the {MOST_STRIPS} {extreme(measure)} of {total:,} are drawn." if total > MOST_STRIPS else ""


def _figure(look: Lookup, measure: MeasureRow) -> Figure:
    rows = _ordered(look, measure)[:MOST_STRIPS]
    true_or_false = measure.name in look.design.probabilities
    outcomes = [
        each[:0] if true_or_false or each.size < 2 else each for each in _outcomes(look, measure, rows)
    ]
    strips = [
        Strip(row.scenario, [Mark(row.mean, row.low, row.high, MEAN)], values)
        for row, values in zip(rows, outcomes, strict=True)
    ]
    level = percent(rows[0].confidence)
    key = [(f"estimate and {level} interval", MEAN)]
    if any(0 < each.size <= MOST_DOTS for each in outcomes):
        key.append(("one replication", DOTS))
    if any(each.size > MOST_DOTS for each in outcomes):
        key.append(("histogram of replications", SPREAD))
    behind = " and the replications behind it" if len(key) > 1 else ""
    caption = sentences(
        f"{capital(look.subject(measure))}, with its {level} interval{behind}.", _cut(look, measure)
    )
    title = titled(look.label(measure) if true_or_false else measure.name, measure.unit)
    return Figure("estimates", caption, IntervalChart(strips, title, key))


def _marks(look: Lookup, row: Estimate | Risk) -> list[str]:
    warnings = look.warnings_about(row.measure, [row.scenario])
    flags = marks(each for each in warnings if each.code not in ABOUT_COMPARISONS)
    selection = look.findings.selection
    selected = row.scenario in selection.replications if selection else look.details.job_selections
    return [*flags, AFTER_SELECTION] if selected else flags


def _table(look: Lookup, measure: MeasureRow) -> Table:
    def to_row(row: Estimate) -> Row:
        shown = rounded(row.mean, row.low, row.high)
        needed = look.outlook.get((row.measure, row.scenario, None))
        predicted = row.prediction_low is not None
        cells = [
            row.scenario,
            shown.value,
            shown.interval,
            "" if row.std is None or count != "Runs" else shown.alike(row.std),
            rounded(None, row.prediction_low, row.prediction_high).interval if predicted else "",
            f"{row.n:,}",
            f"{row.missing:,}" if row.missing else "",
            about(needed) if needed else "",
        ]
        return Row(cells, _marks(look, row))

    rows = _ordered(look, measure)
    definition = look.design.definitions.get(measure.name)
    interval = f"{percent(rows[0].confidence)} interval"
    count = _COUNTED.get(look.design.steady_state or "", "Runs")
    return tabulate(
        sentences(
            f"{titled(capital(look.subject(measure)), measure.unit)} in each scenario.",
            f"One run contributes {definition}." if definition else "",
        ),
        [
            "Scenario",
            "Estimate",
            interval,
            "Std. dev.",
            "Range of one run",
            count,
            "Missing",
            "Runs to halve",
        ],
        rows,
        to_row,
        notes=_NOTES,
        source="estimates.csv",
    )


def _shared_table(look: Lookup, rows: Sequence[Estimate]) -> Table:
    def to_row(row: Estimate) -> Row:
        shown = rounded(row.mean, row.low, row.high)
        name = titled(row.measure, look.measure[row.measure].unit)
        return Row([name, row.scenario, shown.value, shown.interval, f"{row.n:,}"], _marks(look, row))

    headings = ["Measure", "Scenario", "Estimate", f"{percent(rows[0].confidence)} interval", "n"]
    return tabulate(
        "The remaining estimates.",
        headings,
        rows,
        to_row,
        text_columns=2,
        source="estimates.csv",
        most=MOST_SHARED_ROWS,
    )


def risk(look: Lookup) -> Iterator[Block]:
    by_measure = grouped(look.findings.risks, lambda row: row.measure)
    if by_measure:
        yield Paragraph(
            "More replications narrow the interval of a mean, but not the spread of outcomes. "
            "That spread is the risk in any one run."
        )
    for position, (name, rows) in enumerate(by_measure.items()):
        measure = look.measure[name]
        yield measure_heading(measure)
        if position < len(look.featured) and look.estimates_of(measure):
            yield _risk_figure(look, measure, rows)
        yield _risk_table(look, measure, rows)


def _risk_figure(look: Lookup, measure: MeasureRow, risks: Sequence[Risk]) -> Figure:
    rows = _ordered(look, measure)[:MOST_STRIPS]
    quantiles = grouped((row for row in risks if row.kind == "quantile"), lambda row: row.scenario)
    shares = dict.fromkeys(row.at for row in risks if row.kind == "quantile")
    pens = {share: Pen(pen.colour, pen.symbol, 1.6) for share, pen in zip(shares, SERIES[1:], strict=False)}
    strips = []
    for row, values in zip(rows, _outcomes(look, measure, rows), strict=True):
        drawn = [each for each in quantiles.get(row.scenario, []) if each.at in pens]
        tails = [Mark(each.estimate, each.low, each.high, pens[each.at]) for each in drawn]
        strips.append(Strip(row.scenario, [Mark(row.mean, row.low, row.high, MEAN), *tails], values))
    limits = list(dict.fromkeys(row.at for row in risks if row.kind == "above"))
    key = [
        ("outcomes", SPREAD),
        ("mean", MEAN),
        *((f"{percent(at)} quantile", pen) for at, pen in pens.items()),
    ]
    key += [("limit", CUT)] if limits else []
    guides = [(limit, CUT) for limit in limits]
    chart = IntervalChart(strips, titled(measure.name, measure.unit), key, guides, histograms=True)
    caption = (
        f"The spread of {measure.name} from run to run, beside the uncertainty of its mean. "
        f"Lines are {percent(rows[0].confidence)} intervals{'; a dotted end is unbounded' if pens else ''}."
    )
    return Figure("risk", sentences(caption, _cut(look, measure)), chart)


def _risk_table(look: Lookup, measure: MeasureRow, risks: Sequence[Risk]) -> Table:
    def to_row(row: Risk) -> Row:
        shown = rounded(row.estimate, row.low, row.high)
        quantile = titled(f"{percent(row.at)} quantile", measure.unit) if row.kind == "quantile" else ""
        what = quantile or f"probability above {amount(row.at, measure)}"
        return Row([row.scenario, what, shown.value, shown.interval], _marks(look, row))

    headings = ["Scenario", "Quantity", "Estimate", f"{percent(risks[0].confidence)} interval"]
    return tabulate(f"Risk in {measure.name}, across replications.", headings, risks, to_row, text_columns=2)
