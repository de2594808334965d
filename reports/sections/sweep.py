"""Response curves, heat maps, effects, and how each difference moves along a sweep."""

from collections.abc import Iterator, Sequence

from halfwidth.results.details import Effect, Sweep
from halfwidth.results.tables import Comparison, MeasureRow

from ..charts.curves import SERIES, ZERO, CurveChart, Guide, Series
from ..charts.heat import HeatMap
from ..charts.intervals import PENS, IntervalChart, Mark, Strip
from ..document import Block, Figure, Gallery, Paragraph, Row
from ..lookup import Group, Lookup, grouped
from ..rounding import exact, fixed, percent, rounded
from ..text import capital, listed, named, sentences, titled
from ..words.headlines import extreme
from ..words.statements import level_of, step_of
from .grid import Dimension, Grid, Place, spread_out
from .tabulate import MOST_STRIPS, measure_heading, tabulate

_MOST_MEASURES = 4
_MOST_FACTORS = 4
Estimated = tuple[float | None, float | None, float | None]


def sweep(look: Lookup) -> Iterator[Block]:
    swept = look.details.sweep
    if swept is None or not swept.points:
        return
    grid = Grid(swept)
    factors = sorted((each for each in grid.varied if each.factor), key=lambda each: -len(each.ticks))
    if not factors:
        return
    yield Paragraph(_introduction(look, swept))
    for measure in look.measures[:_MOST_MEASURES]:
        ranked = [row.scenario for row in look.ranked(measure) if row.scenario in grid.place]
        if not ranked:
            continue
        anchor = grid.place[ranked[0] if measure.goal != "none" else swept.points[0].scenario]
        yield measure_heading(measure)
        curves = [_response(look, grid, measure, along, anchor) for along in factors[:_MOST_FACTORS]]
        yield curves[0] if len(curves) == 1 else Gallery(curves)
        if len(factors) > 1:
            yield from _heat_map(look, grid, measure, factors[0], factors[1], anchor)
        jobs = [each for each in factors if each.factor in swept.within_jobs]
        for group in look.groups if jobs else []:
            if group.measure == measure:
                yield _differences(look, grid, group, jobs)
        yield from _effects(look, measure, [each for each in swept.effects if each.measure == measure.name])


def _introduction(look: Lookup, swept: Sweep) -> str:
    return sentences(
        f"The study varies {named(list(swept.factors), 8)}. Lines between the levels only guide the eye.",
        f"Scenarios are compared within each job, at one setting of {listed(swept.within_jobs)}."
        if swept.within_jobs
        else "",
        f"The first {_MOST_MEASURES} measures are drawn." if len(look.measures) > _MOST_MEASURES else "",
    )


def _series(label: str, along: Dimension, values: Sequence[Estimated], turn: int) -> Series:
    """A value with no interval, such as the mean of an unstable run, is left as a gap."""
    middle, low, high = zip(
        *((None, None, None) if each[1] is None else each for each in values), strict=True
    )
    return Series(label, [place for place, _ in along.ticks], middle, SERIES[turn], low, high)


def _response(look: Lookup, grid: Grid, measure: MeasureRow, along: Dimension, anchor: Place) -> Figure:
    others = [each for each in grid.varied if each is not along]
    across = min(others, key=lambda each: (each.factor is not None, -len(each.ticks)), default=None)
    levels = (
        [""] if across is None else spread_out(across.levels, len(SERIES) if len(across.ticks) <= 6 else 4)
    )
    series = []
    for turn, level in enumerate(levels):
        moves = [] if across is None else [(across, level)]
        names = [grid.scenario_at(anchor, (along, step), *moves) for step in along.levels]
        rows = [look.estimate.get((name, measure.name)) if name else None for name in names]
        values = [(row.mean, row.low, row.high) if row else (None, None, None) for row in rows]
        series.append(_series(across.setting(level) if across else "", along, values, turn))
    level = percent(look.ranked(measure)[0].confidence)
    caption = sentences(
        f"{capital(look.subject(measure))} against {along.title}{grid.held(anchor, along, across)}, "
        f"with {level} interval bands.",
        f"{len(levels)} of the {len(across.ticks)} levels of {across.title} are drawn."
        if across and len(levels) < len(across.ticks)
        else "",
    )
    chart = CurveChart(series, along.title, titled(look.label(measure), measure.unit), along.ticks)
    return Figure("response", caption, chart)


def _heat_map(
    look: Lookup, grid: Grid, measure: MeasureRow, x: Dimension, y: Dimension, anchor: Place
) -> Iterator[Figure]:
    known = {}
    for column, x_level in enumerate(x.levels):
        for line, y_level in enumerate(y.levels):
            name = grid.scenario_at(anchor, (x, x_level), (y, y_level))
            row = look.estimate.get((name, measure.name)) if name else None
            if row and row.mean is not None and row.low is not None:
                known[column, line] = (row.mean, rounded(row.mean, row.low, row.high))
    if not known:
        return
    # Cells are easier to compare at one rounding, so the usual one serves for all.
    places = sorted(shown.decimals for _, shown in known.values() if shown.decimals is not None)
    cells = {
        at: (mean, fixed(mean, places[len(places) // 2]) if places else shown.value)
        for at, (mean, shown) in known.items()
    }
    best = (x.levels.index(anchor[x.position]), y.levels.index(anchor[y.position]))
    outlined = best if measure.goal != "none" else None
    caption = sentences(
        f"{capital(look.subject(measure))} over {x.title} and {y.title}{grid.held(anchor, x, y)}.",
        "Darker is higher.",
        f"The {extreme(measure)} estimate is outlined; it need not be the true best." if outlined else "",
        "A blank cell has no estimate with an interval." if len(cells) < len(x.ticks) * len(y.ticks) else "",
    )
    title = titled(look.label(measure), measure.unit)
    yield Figure("heat-map", caption, HeatMap(cells, x.levels, y.levels, x.title, y.title, title, outlined))


def _differences(look: Lookup, grid: Grid, group: Group, jobs: Sequence[Dimension]) -> Figure:
    along = jobs[0]

    def without(name: str | float, left_out: Sequence[Dimension]) -> str:
        if not isinstance(name, str) or name not in grid.place:
            return name if isinstance(name, str) else exact(name)
        kept = (each for each in reversed(grid.varied) if each not in left_out)
        return ", ".join(each.setting(grid.place[name][each.position]) for each in kept)

    def label(row: Comparison) -> str:
        return f"{without(row.scenario, [along])} vs {without(row.against, jobs)}"

    lines = grouped((pair[0] for pair in group.pairs if pair[0].scenario in grid.place), label)
    series = []
    for turn, name in enumerate(spread_out(list(lines), len(SERIES))):
        at = {
            grid.place[row.scenario][along.position]: (row.difference, row.low, row.high)
            for row in lines[name]
        }
        series.append(
            _series(name, along, [at.get(level, (None, None, None)) for level in along.levels], turn)
        )
    title = titled(f"Difference in {look.subject(group.measure)}", group.measure.unit)
    caption = sentences(
        f"How each difference in {look.subject(group.measure)} moves with {along.title}. "
        f"The bands are {level_of(group.rows[0])} intervals within each job, not across the sweep.",
        f"{len(series)} of {len(lines):,} differences are drawn." if len(series) < len(lines) else "",
    )
    chart = CurveChart(series, along.title, title, along.ticks, horizontals=[Guide(0, ZERO)])
    return Figure("differences-along-sweep", caption, chart)


def _effect_name(effect: Effect) -> str:
    name = (
        f"{effect.factors[0]} {step_of(effect)}" if len(effect.factors) == 1 else " × ".join(effect.factors)
    )
    return name if effect.base is None else f"{effect.base}: {name}"


def _sampled(effects: Sequence[Effect]) -> list[Effect]:
    """As many as a chart holds, shared between the factors and spread over each one's levels."""
    if len(effects) <= MOST_STRIPS:
        return list(effects)
    terms = grouped(effects, lambda each: (each.base, each.factors)).values()
    share = max(2, MOST_STRIPS // len(terms))
    return [effect for term in terms for effect in spread_out(term, share)][:MOST_STRIPS]


def _effects(look: Lookup, measure: MeasureRow, effects: Sequence[Effect]) -> Iterator[Block]:
    def to_row(effect: Effect) -> Row:
        shown = rounded(effect.estimate, effect.low, effect.high)
        return Row(
            [_effect_name(effect), "clear" if effect.significant else "unclear", shown.value, shown.interval]
        )

    if not effects:
        return
    title = titled(f"Effect on {look.subject(measure)}", measure.unit)
    level = percent(look.design.confidence)
    if len(effects) > 1:
        drawn = _sampled(effects)
        strips = [
            Strip(
                _effect_name(each),
                [Mark(each.estimate, each.low, each.high, PENS["clear" if each.significant else "unclear"])],
            )
            for each in drawn
        ]
        key = [("clear effect", PENS["clear"]), ("no clear effect", PENS["unclear"])]
        caption = sentences(
            f"Effects on {look.subject(measure)}, with {level} intervals that hold together.",
            f"{len(drawn)} of {len(effects):,} are drawn." if len(drawn) < len(effects) else "",
        )
        yield Figure("effects", caption, IntervalChart(strips, title, key, [(0.0, ZERO)]))
    explained = sentences(
        "A main effect is the change between two levels of a factor, averaged over any other factors.",
        "An interaction (×) is half the amount by which one factor's effect, from its first level to its "
        "last, grows between the other's first level and its last."
        if any(len(each.factors) > 1 for each in effects)
        else "",
    )
    headings = ["Factor", "Verdict", "Effect", f"{level} interval"]
    caption = f"{title}. Each interval is at {percent(effects[0].confidence)}, so that they hold together."
    yield tabulate(caption, headings, effects, to_row, text_columns=2, notes={"Effect": explained})
