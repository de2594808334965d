"""Differences against a zero line, and their tables."""

from collections.abc import Iterator, Sequence

from halfwidth.results.tables import Comparison, StudyWarning

from ..charts.curves import ZERO
from ..charts.intervals import PENS, IntervalChart, Mark, Strip
from ..document import TONES, Block, Figure, Heading, Paragraph, Row, Table
from ..lookup import FEATURED_MEASURES, Group, Lookup
from ..rounding import about, fixed, p_text, rounded, rounded_together
from ..text import capital, sentences, strong, titled
from ..words.cautions import beside, marks
from ..words.methods import correction_clause, methods_of
from ..words.statements import level_of, levels_of, method_name, reference, verdict_of, versus
from .tabulate import (
    AFTER_SELECTION,
    MOST_SHARED_ROWS,
    MOST_STRIPS,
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


def comparisons(look: Lookup) -> Iterator[Block]:
    if not look.groups:
        return
    yield Paragraph(
        "A difference is clear when chance alone would rarely produce it. An unclear one may still be real: "
        "the truth may lie anywhere in its interval."
    )
    yield from beside(look, [None], comparisons=True)
    several = len({group.family for group in look.groups}) > 1
    rest: list[Group] = []
    for position, groups in enumerate(look.topics):
        first = groups[0]
        family = first.family if several else ""
        if position >= _MOST_TOPICS or not (first.duel or first.measure in look.featured):
            rest += groups
            continue
        if first.duel:
            yield Heading(versus(first.rows[0].scenario, first.rows[0].against), family)
            yield from _figures(look, groups[:FEATURED_MEASURES])
            yield _duel_table(look, groups)
        else:
            yield measure_heading(first.measure, family)
            yield from _figures(look, groups)
            yield _table(look, first)
        yield from beside(look, [group.measure.name for group in groups], comparisons=True)
    if rest:
        yield Heading("Other comparisons")
        yield _shared_table(look, rest)


def _pairs(group: Group) -> list[list[Comparison]]:
    return group.foremost if len(group.pairs) > MOST_STRIPS else group.pairs


def _by_method(label: str, row: Comparison, group: Group) -> str:
    return f"{label} ({method_name(row.method)})" if len(group.rows) > len(group.pairs) else label


def _name(row: Comparison, group: Group) -> str:
    return _by_method(versus(row.scenario, row.against if group.against is None else None), row, group)


def _difference(look: Lookup, group: Group) -> str:
    subject = look.subject(group.measure)
    if group.against is None:
        return f"Difference in {subject}, first minus second"
    other = "the best of the others" if group.plan == "best" else reference(group.against, group.measure)
    return f"Difference in {subject} from {other}"


def _figures(look: Lookup, groups: Sequence[Group]) -> Iterator[Block]:
    if figures := [
        _figure(look, group) for group in groups if any(row.low is not None for row in group.rows)
    ]:
        yield side_by_side(figures)


def _figure(look: Lookup, group: Group) -> Figure:
    pairs = _pairs(group)
    rows = [row for pair in pairs[:MOST_STRIPS] for row in pair]
    verdicts = [verdict_of(row, group) for row in rows]
    strips = [
        Strip(_name(row, group), remark=NO_STEADY_STATE)
        if row.low is None and look.drifts(row.measure, [row.scenario, row.against])
        else Strip(_name(row, group), [Mark(row.difference, row.low, row.high, PENS[TONES[verdict]])])
        for row, verdict in zip(rows, verdicts, strict=True)
    ]
    drawn = set(verdicts) - {"no answer"}
    key = {_KEY.get(verdict, verdict): PENS[tone] for verdict, tone in TONES.items() if verdict in drawn}
    title = titled(_difference(look, group), group.measure.unit)
    chart = IntervalChart(
        strips, title, list(key.items()) if rows[1:] else [], [(0.0, ZERO)], _SIDES[group.measure.goal]
    )
    intervals = f"{levels_of(rows)} intervals" if rows[1:] else f"its {levels_of(rows)} interval"
    if group.corrected:
        intervals += " that hold together" if group.together else " that hold together within each job"
    caption = sentences(
        f"{_difference(look, group)}, with {intervals}.",
        f"Only the {MOST_STRIPS} {group.order} are drawn, of {len(pairs):,}."
        if len(pairs) > MOST_STRIPS
        else "",
        "Made after selection." if rows[0].after_selection else "",
    )
    return Figure("differences", caption, chart)


def _marks(look: Lookup, row: Comparison) -> list[str]:
    warnings = look.warnings_about(row.measure, [row.scenario, row.against])
    flags = marks(each for each in warnings if _concerns(look, each, row))
    return [*flags, AFTER_SELECTION] if row.after_selection else flags


def _concerns(look: Lookup, warning: StudyWarning, row: Comparison) -> bool:
    if warning.code == "welch_with_crn":
        return row.method in ("welch", "proportions")
    if warning.code == "zero_variance":  # which may be of another of the scenario's differences
        own = look.estimate.get((warning.scenario or "", row.measure))
        return row.half_width == 0 or (own is not None and own.half_width == 0)
    return True


def _intervals(look: Lookup, groups: Sequence[Group]) -> str:
    if groups[0].plan == "best":
        return (
            f"The intervals {'' if groups[0].together else 'of a job '}hold together with "
            f"{levels_of(groups[0].rows)} confidence. Each includes 0; one that ends there rules its scenario "
            "out or shows it to be the best."
        )
    return f"{capital(methods_of(look, groups))} intervals{correction_clause(look, groups[0])}."


def _number_headings(group: Group) -> list[str]:
    adjusted = group.corrected or group.rows[0].confidence != group.rows[0].family_confidence
    return ["Difference", f"{levels_of(group.rows)} interval", "Adjusted p" if adjusted else "p", *_NOTES]


def _numbers(look: Lookup, row: Comparison) -> list[str]:
    shown = rounded(row.difference, row.low, row.high)
    key = (row.measure, row.scenario, row.against)
    pairing = look.pairing.get(key) if row.method.startswith("paired") else None
    needed = None if row.significant else look.outlook.get(key)
    return [
        shown.value,
        shown.interval,
        p_text(row.p_value if row.p_adjusted is None else row.p_adjusted),
        _saved(pairing.variance_saved) if pairing else "",
        about(needed) if needed else "",
    ]


def _saved(share: float) -> str:
    return "> 99%" if 0.995 <= share < 1 else f"{fixed(100 * share, 0)}%"


def _table(look: Lookup, group: Group) -> Table:
    def to_row(row: Comparison) -> Row:
        cells = [
            _name(row, group),
            verdict_of(row, group),
            f"{row.n:,}" if uneven else "",
            *_numbers(look, row),
        ]
        return Row(cells, _marks(look, row))

    uneven = len({row.n for row in group.rows}) > 1
    return tabulate(
        f"{titled(_difference(look, group), group.measure.unit)}. {_intervals(look, [group])}",
        ["Scenario", "Verdict", "n", *_number_headings(group)],
        [row for pair in _pairs(group) for row in pair],
        to_row,
        text_columns=2,
        notes=_NOTES,
        source="comparisons.csv",
    )


def _duel_table(look: Lookup, groups: Sequence[Group]) -> Table:
    """Both scenarios' own means stand beside each difference, to give it a scale."""

    def to_row(item: tuple[Group, Comparison]) -> Row:
        group, row = item
        own = [look.estimate.get((str(name), row.measure)) for name in (row.against, row.scenario)]
        means = rounded_together(
            [(each.mean, each.low, each.high) if each else (None, None, None) for each in own],
            values_only=True,
        )
        name = _by_method(titled(row.measure, group.measure.unit), row, group)
        cells = [name, verdict_of(row, group), " → ".join(each.value for each in means), *_numbers(look, row)]
        return Row(cells, _marks(look, row))

    first = groups[0].rows[0]
    return tabulate(
        f"The change from {strong(str(first.against))} to {strong(first.scenario)}. {_intervals(look, groups)}",
        ["Measure", "Verdict", "Estimates", *_number_headings(groups[0])],
        [(group, row) for group in groups for row in group.rows],
        to_row,
        text_columns=2,
        notes=_NOTES,
        source="comparisons.csv",
    )


def _shared_table(look: Lookup, groups: Sequence[Group]) -> Table:
    def to_row(item: tuple[Group, Comparison]) -> Row:
        group, row = item
        shown = rounded(row.difference, row.low, row.high)
        names = [
            titled(row.measure, group.measure.unit),
            _by_method(versus(row.scenario, row.against), row, group),
        ]
        cells = [*names, verdict_of(row, group), shown.value, shown.interval, level_of(row)]
        return Row(cells, _marks(look, row))

    return tabulate(
        "The remaining differences, first minus second.",
        ["Measure", "Scenarios", "Verdict", "Difference", "Interval", "Confidence"],
        [(group, row) for group in groups for row in group.rows],
        to_row,
        text_columns=3,
        source="comparisons.csv",
        most=MOST_SHARED_ROWS,
    )
