"""The Comparisons section: charts of differences against a zero line, and their tables."""

from collections.abc import Iterator, Sequence

from halfwidth.results.tables import Comparison, StudyWarning

from ..charts.curves import ZERO
from ..charts.intervals import PENS, ChartRow, IntervalChart, Mark
from ..document import TONES, Block, Figure, Heading, Paragraph, Row, Table
from ..prose import capital, sentences, strong, titled
from ..results_view import FEATURED_MEASURES, ComparisonGroup, ResultsView
from ..rounding import about, fixed, p_text, rounded, rounded_together
from ..words.methods import correction_clause, methods_of
from ..words.statements import level_of, levels_of, method_name, reference, verdict_of, versus
from ..words.warnings import beside, marks
from .tabulate import (
    AFTER_SELECTION,
    MOST_CHART_ROWS,
    MOST_SHARED_ROWS,
    NO_STEADY_STATE,
    measure_heading,
    side_by_side,
    tabulate,
)

_MOST_TOPICS = 16
_SIDES = {"min": ("better", "worse"), "max": ("worse", "better"), "none": ("lower", "higher")}
_KEY = {
    "better": "clearly better",
    "worse": "clearly worse",
    "higher": "clear difference",
    "lower": "clear difference",
    "unclear": "no clear difference",
}
_NOTES = {
    "Variance saved": "Variance saved is what pairing the runs took off the variance of the difference.",
    "Runs to settle": "Runs to settle is the replications in all after which the interval would exclude 0, "
    "if the estimate held.",
}


def comparisons(view: ResultsView) -> Iterator[Block]:
    if not view.groups:
        return
    yield Paragraph(
        "A difference is clear when chance alone would rarely produce it. An unclear one may still be real: "
        "the truth may lie anywhere in its interval."
    )
    yield from beside(view, [None], comparisons=True)
    several = len({group.family for group in view.groups}) > 1
    rest: list[ComparisonGroup] = []
    for position, groups in enumerate(view.topics):
        first = groups[0]
        family = first.family if several else ""
        if position >= _MOST_TOPICS or not (first.is_single_pair or first.measure in view.featured):
            rest += groups
            continue
        if first.is_single_pair:
            yield Heading(versus(first.rows[0].scenario, first.rows[0].against), family)
            yield from _figures(view, groups[:FEATURED_MEASURES])
            yield _single_pair_table(view, groups)
        else:
            yield measure_heading(first.measure, family)
            yield from _figures(view, groups)
            yield _table(view, first)
        yield from beside(view, [group.measure.name for group in groups], comparisons=True)
    if rest:
        yield Heading("Other comparisons")
        yield _shared_table(view, rest)


def _pairs(group: ComparisonGroup) -> list[list[Comparison]]:
    return group.ranked_pairs if len(group.pairs) > MOST_CHART_ROWS else group.pairs


def _by_method(label: str, row: Comparison, group: ComparisonGroup) -> str:
    return f"{label} ({method_name(row.method)})" if len(group.rows) > len(group.pairs) else label


def _name(row: Comparison, group: ComparisonGroup) -> str:
    return _by_method(versus(row.scenario, row.against if group.against is None else None), row, group)


def _difference(view: ResultsView, group: ComparisonGroup) -> str:
    subject = view.subject(group.measure)
    if group.against is None:
        return f"Difference in {subject}, first minus second"
    other = "the best of the others" if group.plan == "best" else reference(group.against, group.measure)
    return f"Difference in {subject} from {other}"


def _figures(view: ResultsView, groups: Sequence[ComparisonGroup]) -> Iterator[Block]:
    if figures := [
        _figure(view, group) for group in groups if any(row.low is not None for row in group.rows)
    ]:
        yield side_by_side(figures)


def _figure(view: ResultsView, group: ComparisonGroup) -> Figure:
    pairs = _pairs(group)
    rows = [row for pair in pairs[:MOST_CHART_ROWS] for row in pair]
    verdicts = [verdict_of(row, group) for row in rows]
    strips = [
        ChartRow(_name(row, group), remark=NO_STEADY_STATE)
        if row.low is None and view.is_unstable(row.measure, [row.scenario, row.against])
        else ChartRow(_name(row, group), [Mark(row.difference, row.low, row.high, PENS[TONES[verdict]])])
        for row, verdict in zip(rows, verdicts, strict=True)
    ]
    drawn = set(verdicts) - {"no answer"}
    key = {_KEY.get(verdict, verdict): PENS[tone] for verdict, tone in TONES.items() if verdict in drawn}
    title = titled(_difference(view, group), group.measure.unit)
    chart = IntervalChart(
        strips, title, list(key.items()) if rows[1:] else [], [(0.0, ZERO)], _SIDES[group.measure.goal]
    )
    intervals = f"{levels_of(rows)} intervals" if rows[1:] else f"its {levels_of(rows)} interval"
    if group.corrected:
        intervals += " that hold together" if group.together else " that hold together within each job"
    caption = sentences(
        f"{_difference(view, group)}, with {intervals}.",
        f"Only the {MOST_CHART_ROWS} {group.order} are drawn, of {len(pairs):,}."
        if len(pairs) > MOST_CHART_ROWS
        else "",
        "Made after selection." if rows[0].after_selection else "",
    )
    return Figure("differences", caption, chart)


def _marks(view: ResultsView, row: Comparison) -> list[str]:
    warnings = view.warnings_about(row.measure, [row.scenario, row.against])
    flags = marks(each for each in warnings if _concerns(view, each, row))
    return [*flags, AFTER_SELECTION] if row.after_selection else flags


def _concerns(view: ResultsView, warning: StudyWarning, row: Comparison) -> bool:
    if warning.code == "welch_with_crn":
        return row.method in ("welch", "proportions")
    if warning.code == "zero_variance":  # which may be of another of the scenario's differences
        own = view.estimate.get((warning.scenario or "", row.measure))
        return row.half_width == 0 or (own is not None and own.half_width == 0)
    return True


def _intervals(view: ResultsView, groups: Sequence[ComparisonGroup]) -> str:
    if groups[0].plan == "best":
        return (
            f"The intervals {'' if groups[0].together else 'of a job '}hold together with "
            f"{levels_of(groups[0].rows)} confidence. Each includes 0; one that ends there rules its scenario "
            "out or shows it to be the best."
        )
    return f"{capital(methods_of(view, groups))} intervals{correction_clause(view, groups[0])}."


def _number_headings(group: ComparisonGroup) -> list[str]:
    adjusted = group.corrected or group.rows[0].confidence != group.rows[0].family_confidence
    return ["Difference", f"{levels_of(group.rows)} interval", "Adjusted p" if adjusted else "p", *_NOTES]


def _numbers(view: ResultsView, row: Comparison) -> list[str]:
    shown = rounded(row.difference, row.low, row.high)
    key = (row.measure, row.scenario, row.against)
    pairing = view.pairing.get(key) if row.method.startswith("paired") else None
    needed = None if row.significant else view.outlook.get(key)
    return [
        shown.value,
        shown.interval,
        p_text(row.p_value if row.p_adjusted is None else row.p_adjusted),
        _saved(pairing.variance_saved) if pairing else "",
        about(needed) if needed else "",
    ]


def _saved(share: float) -> str:
    return "> 99%" if 0.995 <= share < 1 else f"{fixed(100 * share, 0)}%"


def _table(view: ResultsView, group: ComparisonGroup) -> Table:
    def to_row(row: Comparison) -> Row:
        cells = [
            _name(row, group),
            verdict_of(row, group),
            f"{row.n:,}" if uneven else "",
            *_numbers(view, row),
        ]
        return Row(cells, _marks(view, row))

    uneven = len({row.n for row in group.rows}) > 1
    return tabulate(
        f"{titled(_difference(view, group), group.measure.unit)}. {_intervals(view, [group])}",
        ["Scenario", "Verdict", "n", *_number_headings(group)],
        [row for pair in _pairs(group) for row in pair],
        to_row,
        text_columns=2,
        notes=_NOTES,
        source="comparisons.csv",
    )


def _single_pair_table(view: ResultsView, groups: Sequence[ComparisonGroup]) -> Table:
    """The table of one pair. Both scenarios' means stand beside each difference, to give it a scale."""

    def to_row(item: tuple[ComparisonGroup, Comparison]) -> Row:
        group, row = item
        own = [view.estimate.get((str(name), row.measure)) for name in (row.against, row.scenario)]
        means = rounded_together(
            [(each.mean, each.low, each.high) if each else (None, None, None) for each in own],
            values_only=True,
        )
        name = _by_method(titled(row.measure, group.measure.unit), row, group)
        cells = [name, verdict_of(row, group), " → ".join(each.value for each in means), *_numbers(view, row)]
        return Row(cells, _marks(view, row))

    first = groups[0].rows[0]
    return tabulate(
        f"The change from {strong(str(first.against))} to {strong(first.scenario)}. {_intervals(view, groups)}",
        ["Measure", "Verdict", "Estimates", *_number_headings(groups[0])],
        [(group, row) for group in groups for row in group.rows],
        to_row,
        text_columns=2,
        notes=_NOTES,
        source="comparisons.csv",
    )


def _shared_table(view: ResultsView, groups: Sequence[ComparisonGroup]) -> Table:
    def to_row(item: tuple[ComparisonGroup, Comparison]) -> Row:
        group, row = item
        shown = rounded(row.difference, row.low, row.high)
        names = [
            titled(row.measure, group.measure.unit),
            _by_method(versus(row.scenario, row.against), row, group),
        ]
        cells = [*names, verdict_of(row, group), shown.value, shown.interval, level_of(row)]
        return Row(cells, _marks(view, row))

    return tabulate(
        "The remaining differences, first minus second.",
        ["Measure", "Scenarios", "Verdict", "Difference", "Interval", "Confidence"],
        [(group, row) for group in groups for row in group.rows],
        to_row,
        text_columns=3,
        source="comparisons.csv",
        most=MOST_SHARED_ROWS,
    )
