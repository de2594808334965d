"""The spread of outcomes from run to run, beside the uncertainty of the mean."""

from collections.abc import Iterator, Sequence

from halfwidth.results.tables import MeasureRow, Risk

from ..charts.canvas import Pen
from ..charts.curves import CUT, SERIES
from ..charts.intervals import MEAN, SPREAD, IntervalChart, Mark, Strip
from ..document import Block, Figure, Paragraph, Row, Table
from ..lookup import Lookup, grouped
from ..rounding import percent, percents, rounded
from ..text import sentences, titled
from ..words.cautions import notices
from ..words.statements import amount
from .estimates import cut_remark, flags_of, in_order, outcomes_of
from .tabulate import MOST_STRIPS, measure_heading, tabulate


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
            yield _figure(look, measure, rows)
        yield _table(look, measure, rows)
        warnings = (each for each in look.findings.warnings if each.measure == name)
        yield from notices(filter(look.is_about_risk, warnings), most=2)


def _figure(look: Lookup, measure: MeasureRow, risks: Sequence[Risk]) -> Figure:
    rows = in_order(look, measure)[:MOST_STRIPS]
    quantiles = grouped((row for row in risks if row.kind == "quantile"), lambda row: row.scenario)
    shares = dict.fromkeys(row.at for row in risks if row.kind == "quantile")
    pens = {share: Pen(pen.colour, pen.symbol, 1.6) for share, pen in zip(shares, SERIES[1:], strict=False)}
    strips = []
    for row, values in zip(rows, outcomes_of(look, measure, rows), strict=True):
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
    level = percents(row.confidence for row in rows)
    dotted = any((mark.low is None) != (mark.high is None) for strip in strips for mark in strip.marks)
    caption = (
        f"The spread of {measure.name} from run to run, beside the uncertainty of its mean. "
        f"Lines are {level} intervals{'; a dotted end is unbounded' if dotted else ''}."
    )
    return Figure("risk", sentences(caption, cut_remark(look, measure)), chart)


def _table(look: Lookup, measure: MeasureRow, risks: Sequence[Risk]) -> Table:
    def to_row(row: Risk) -> Row:
        shown = rounded(row.estimate, row.low, row.high)
        quantile = titled(f"{percent(row.at)} quantile", measure.unit) if row.kind == "quantile" else ""
        what = quantile or f"probability above {amount(row.at, measure)}"
        return Row([row.scenario, what, shown.value, shown.interval], flags_of(look, row))

    headings = ["Scenario", "Quantity", "Estimate", f"{percents(row.confidence for row in risks)} interval"]
    return tabulate(f"Risk in {measure.name}, across replications.", headings, risks, to_row, text_columns=2)
