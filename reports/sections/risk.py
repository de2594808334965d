"""The Risk section: the spread of outcomes from run to run, beside the uncertainty of the mean."""

from collections.abc import Iterator, Sequence

from halfwidth.results.tables import MeasureRow, Risk

from ..charts.canvas import Pen
from ..charts.curves import CUT, SERIES
from ..charts.intervals import MEAN, SPREAD, ChartRow, IntervalChart, Mark
from ..document import Block, Figure, Paragraph, Row, Table
from ..prose import sentences, titled
from ..results_view import ResultsView, grouped
from ..rounding import percent, percents, rounded
from ..words.statements import amount
from ..words.warnings import notices
from .estimates import cut_remark, flags_of, in_order, outcomes_of
from .tabulate import MOST_CHART_ROWS, measure_heading, tabulate


def risk(view: ResultsView) -> Iterator[Block]:
    by_measure = grouped(view.findings.risks, lambda row: row.measure)
    if by_measure:
        yield Paragraph(
            "More replications narrow the interval of a mean, but not the spread of outcomes. "
            "That spread is the risk in any one run."
        )
    for position, (name, rows) in enumerate(by_measure.items()):
        measure = view.measure[name]
        yield measure_heading(measure)
        if position < len(view.featured) and view.estimates_of(measure):
            yield _figure(view, measure, rows)
        yield _table(view, measure, rows)
        warnings = (each for each in view.findings.warnings if each.measure == name)
        yield from notices(filter(view.is_about_risk, warnings), most=2)


def _figure(view: ResultsView, measure: MeasureRow, risks: Sequence[Risk]) -> Figure:
    rows = in_order(view, measure)[:MOST_CHART_ROWS]
    quantiles = grouped((row for row in risks if row.kind == "quantile"), lambda row: row.scenario)
    shares = dict.fromkeys(row.at for row in risks if row.kind == "quantile")
    pens = {share: Pen(pen.colour, pen.symbol, 1.6) for share, pen in zip(shares, SERIES[1:], strict=False)}
    strips = []
    for row, values in zip(rows, outcomes_of(view, measure, rows), strict=True):
        drawn = [each for each in quantiles.get(row.scenario, []) if each.at in pens]
        tails = [Mark(each.estimate, each.low, each.high, pens[each.at]) for each in drawn]
        strips.append(ChartRow(row.scenario, [Mark(row.mean, row.low, row.high, MEAN), *tails], values))
    limits = list(dict.fromkeys(row.at for row in risks if row.kind == "above"))
    key = [
        ("outcomes", SPREAD),
        ("mean", MEAN),
        *((f"{percent(at)} quantile", pen) for at, pen in pens.items()),
    ]
    key += [("limit", CUT)] if limits else []
    guides = [(limit, CUT) for limit in limits]
    chart = IntervalChart(strips, titled(measure.name, measure.unit), key, guides, histograms=True)
    level = percents(row.confidence for row in rows)
    dotted = any((mark.low is None) != (mark.high is None) for strip in strips for mark in strip.marks)
    caption = (
        f"The spread of {measure.name} from run to run, beside the uncertainty of its mean. "
        f"Lines are {level} intervals{'; a dotted end is unbounded' if dotted else ''}."
    )
    return Figure("risk", sentences(caption, cut_remark(view, measure)), chart)


def _table(view: ResultsView, measure: MeasureRow, risks: Sequence[Risk]) -> Table:
    def to_row(row: Risk) -> Row:
        shown = rounded(row.estimate, row.low, row.high)
        quantile = titled(f"{percent(row.at)} quantile", measure.unit) if row.kind == "quantile" else ""
        what = quantile or f"probability above {amount(row.at, measure)}"
        return Row([row.scenario, what, shown.value, shown.interval], flags_of(view, row))

    headings = ["Scenario", "Quantity", "Estimate", f"{percents(row.confidence for row in risks)} interval"]
    return tabulate(f"Risk in {measure.name}, across replications.", headings, risks, to_row, text_columns=2)
