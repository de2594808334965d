"""Differences against a zero line, and their tables."""

from collections.abc import Iterator, Sequence

from halfwidth.results.tables import Caution, Comparison

from ..charts.curves import ZERO
from ..charts.intervals import PENS, IntervalChart, Mark, Strip
from ..document import TONES, Block, Figure, Heading, Paragraph, Row, Table
from ..lookup import Group, Lookup, grouped
from ..rounding import about, exact, fixed, p_text, rounded
from ..text import capital, listed, sentences, titled
from ..words.answers import foremost
from ..words.cautions import ABOUT_COMPARISONS, beside, marks
from ..words.methods import correction_clause
from ..words.statements import level_of, method_name, reference, verdict_of
from .tabulate import AFTER_SELECTION, MOST_SHARED_ROWS, MOST_STRIPS, measure_heading, tabulate

_MOST_GROUPS = 16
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
        "A difference is clear when chance alone would rarely produce it. An unclear one is not evidence "
        "that there is none: the truth may lie anywhere in its interval."
    )
    yield from beside(look.findings.warnings, None, comparisons=True)
    featured = [group for group in look.groups if group.measure in look.featured][:_MOST_GROUPS]
    several = len({group.family for group in look.groups}) > 1
    for measure, groups in grouped(featured, lambda group: group.measure.name).items():
        for group in groups:
            yield measure_heading(group.measure, group.family if several else "")
            yield _figure(look, group)
            yield _table(look, group)
        yield from beside(look.findings.warnings, measure, comparisons=True)
    if rest := look.groups[len(featured) :]:
        yield Heading("Other comparisons")
        yield _shared_table(look, rest)


def _pairs(group: Group) -> list[list[Comparison]]:
    return foremost(group) if len(group.pairs) > MOST_STRIPS else group.pairs


def _name(row: Comparison, group: Group, in_full: bool = False) -> str:
    name = row.scenario
    if in_full or group.against is None:
        name += f" vs {row.against if isinstance(row.against, str) else exact(row.against)}"
    return f"{name} ({method_name(row.method)})" if len(group.rows) > len(group.pairs) else name


def _difference(look: Lookup, group: Group) -> str:
    subject = look.subject(group.measure)
    if group.against is None:
        return f"Difference in {subject}, first minus second"
    other = "the best of the others" if group.plan == "best" else reference(group.against, group.measure)
    return f"Difference in {subject} from {other}"


def _kind_of_interval(group: Group) -> str:
    if group.corrected:
        return "intervals that hold together"
    return "intervals" if len(group.rows) > 1 else "interval"


def _intervals(group: Group) -> str:
    methods = listed(list(dict.fromkeys(method_name(row.method) for row in group.rows)))
    if group.plan == "best":
        return (
            f"The intervals hold together with {level_of(group.rows[0])} confidence. Each touches 0; "
            "one that ends there rules its scenario out or shows it to be the best."
        )
    return f"{capital(methods)} interval{'s' * (len(group.rows) > 1)}{correction_clause(group)}."


def _figure(look: Lookup, group: Group) -> Figure:
    pairs = _pairs(group)
    rows = [row for pair in pairs[:MOST_STRIPS] for row in pair]
    verdicts = [verdict_of(row, group) for row in rows]
    strips = [
        Strip(_name(row, group), [Mark(row.difference, row.low, row.high, PENS[TONES[verdict]])])
        for row, verdict in zip(rows, verdicts, strict=True)
    ]
    key = {_KEY.get(verdict, verdict): PENS[tone] for verdict, tone in TONES.items() if verdict in verdicts}
    title = titled(_difference(look, group), group.measure.unit)
    chart = IntervalChart(strips, title, list(key.items()), [(0.0, ZERO)], _SIDES[group.measure.goal])
    order = "largest" if group.measure.goal == "none" or group.plan == "all_pairs" else "most favourable"
    caption = sentences(
        f"{_difference(look, group)}, with {level_of(rows[0])} {_kind_of_interval(group)}.",
        f"Only the {MOST_STRIPS} {order} of {len(pairs):,} are drawn." if len(pairs) > MOST_STRIPS else "",
        "Made after selection." if rows[0].after_selection else "",
    )
    return Figure("differences", caption, chart)


def _marks(look: Lookup, row: Comparison) -> list[str]:
    warnings = look.warnings_about(row.measure, [row.scenario, row.against])
    flags = marks(each for each in warnings if _concerns(each, row))
    return [*flags, AFTER_SELECTION] if row.after_selection else flags


def _concerns(warning: Caution, row: Comparison) -> bool:
    if warning.code == "welch_with_crn":
        return row.method in ("welch", "proportions")
    return warning.code not in ABOUT_COMPARISONS or warning.scenario != row.against


def _table(look: Lookup, group: Group) -> Table:
    def to_row(row: Comparison) -> Row:
        shown = rounded(row.difference, row.low, row.high)
        key = (row.measure, row.scenario, row.against)
        pairing = look.pairing.get(key) if row.method.startswith("paired") else None
        needed = None if row.significant else look.outlook.get(key)
        cells = [
            _name(row, group),
            verdict_of(row, group),
            shown.value,
            shown.interval,
            p_text(row.p_value if row.p_adjusted is None else row.p_adjusted),
            str(row.n) if uneven else "",
            _saved(pairing.variance_saved) if pairing else "",
            about(needed) if needed else "",
        ]
        return Row(cells, _marks(look, row))

    first = group.rows[0]
    uneven = len({row.n for row in group.rows}) > 1
    p = "Adjusted p" if group.corrected else "p"
    return tabulate(
        f"{titled(_difference(look, group), group.measure.unit)}. {_intervals(group)}",
        ["Scenario", "Verdict", "Difference", f"{level_of(first)} interval", p, "n", *_NOTES],
        [row for pair in _pairs(group) for row in pair],
        to_row,
        text_columns=2,
        notes=_NOTES,
        source="comparisons.csv",
    )


def _saved(share: float) -> str:
    return "> 99%" if 0.995 <= share < 1 else f"{fixed(100 * share, 0)}%"


def _shared_table(look: Lookup, groups: Sequence[Group]) -> Table:
    def to_row(item: tuple[Group, Comparison]) -> Row:
        group, row = item
        shown = rounded(row.difference, row.low, row.high)
        names = [titled(row.measure, group.measure.unit), _name(row, group, in_full=True)]
        return Row(
            [*names, verdict_of(row, group), shown.value, shown.interval, level_of(row)], _marks(look, row)
        )

    return tabulate(
        "The remaining differences, first minus second.",
        ["Measure", "Scenarios", "Verdict", "Difference", "Interval", "Confidence"],
        [(group, row) for group in groups for row in group.rows],
        to_row,
        text_columns=3,
        source="comparisons.csv",
        most=MOST_SHARED_ROWS,
    )
