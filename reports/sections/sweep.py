"""The Sweep section: response curves, heat maps, and how each difference changes along a sweep."""

from collections.abc import Iterator, Sequence

from halfwidth.results.details import Sweep
from halfwidth.results.tables import Comparison, MeasureRow

from ..charts.curves import CUT, SERIES, ZERO, CurveChart, Guide, Series
from ..charts.heat import HeatMap
from ..document import Block, Figure, Gallery, Heading, Paragraph
from ..prose import capital, listed, named, sentences, titled
from ..results_view import ComparisonGroup, ResultsView, grouped
from ..rounding import Estimated, exact, fixed, percents, rounded
from ..words.headlines import extreme
from ..words.statements import levels_of
from .effects import effects_figure, effects_table
from .grid import Dimension, Grid, Place, spread_out
from .tabulate import measure_heading, side_by_side

_MOST_MEASURES = 4
_MOST_FACTORS = 4


def sweep(view: ResultsView) -> Iterator[Block]:
    swept = view.details.sweep
    if swept is None or not swept.points:
        return
    grid = Grid(swept)
    factors = sorted((each for each in grid.varied if each.factor), key=lambda each: -len(each.ticks))
    if not factors:
        return
    yield Paragraph(_introduction(view, swept))
    anchors = _anchors(view, grid)
    effects = grouped(swept.effects, lambda effect: effect.measure)
    if len(factors) == 1 and anchors:
        yield side_by_side(
            [_response(view, grid, measure, factors[0], anchor) for measure, anchor in anchors]
        )
    for measure, anchor in anchors if len(factors) > 1 else []:
        yield measure_heading(measure)
        yield from _heat_map(view, grid, measure, factors[0], factors[1], anchor)
        yield Gallery([_response(view, grid, measure, along, anchor) for along in factors[:_MOST_FACTORS]])
        if measure.name in effects:
            yield effects_figure(view, effects[measure.name])
    jobs = [each for each in factors if each.factor in swept.within_jobs]
    if jobs and view.groups:
        yield Heading("How each difference moves")
        yield side_by_side([_differences(view, grid, group, jobs) for group in view.groups[:_MOST_MEASURES]])
    if effects:
        yield Heading("Effects")
        yield effects_table(
            view, [effect for measure in view.measures for effect in effects.get(measure.name, [])]
        )


def _anchors(view: ResultsView, grid: Grid) -> list[tuple[MeasureRow, Place]]:
    """The measures to draw, each with the place its slices pass through: its best, if it has a goal."""
    anchors = []
    for measure in view.measures[:_MOST_MEASURES]:
        if ranked := [row.scenario for row in view.ranked(measure) if row.scenario in grid.place]:
            anchors.append(
                (measure, grid.place[ranked[0] if measure.goal != "none" else next(iter(grid.place))])
            )
    return anchors


def _introduction(view: ResultsView, swept: Sweep) -> str:
    return sentences(
        f"The study varies {named(list(swept.factors), 8)}. Lines between the levels only guide the eye.",
        f"Scenarios are compared within each job, at one setting of {listed(swept.within_jobs)}."
        if swept.within_jobs
        else "",
        f"The first {_MOST_MEASURES} measures are drawn." if len(view.measures) > _MOST_MEASURES else "",
    )


def _series(label: str, along: Dimension, values: Sequence[Estimated], turn: int) -> Series:
    """One response curve. A value with no interval, such as the mean of an unstable run, is left as a gap."""
    middle, low, high = zip(
        *((None, None, None) if each[1] is None else each for each in values), strict=True
    )
    return Series(label, [place for place, _ in along.ticks], middle, SERIES[turn], low, high)


def _response(view: ResultsView, grid: Grid, measure: MeasureRow, along: Dimension, anchor: Place) -> Figure:
    others = [each for each in grid.varied if each is not along]
    across = min(others, key=lambda each: (each.factor is not None, -len(each.ticks)), default=None)
    levels = (
        [""] if across is None else spread_out(across.levels, len(SERIES) if len(across.ticks) <= 6 else 4)
    )
    series = []
    for turn, level in enumerate(levels):
        moves = [] if across is None else [(across, level)]
        names = [grid.scenario_at(anchor, (along, step), *moves) for step in along.levels]
        rows = [view.estimate.get((name, measure.name)) if name else None for name in names]
        values = [(row.mean, row.low, row.high) if row else (None, None, None) for row in rows]
        series.append(_series(across.setting(level) if across else "", along, values, turn))
    level = percents(row.confidence for row in view.ranked(measure))
    caption = sentences(
        f"{capital(view.subject(measure))} against {along.title}{grid.held(anchor, along, across)}, "
        f"with {level} interval bands.",
        f"{len(levels)} of the {len(across.ticks)} levels of {across.title} are drawn."
        if across and len(levels) < len(across.ticks)
        else "",
    )
    goals = (group.against for group in view.groups if group.measure.name == measure.name)
    targets = [Guide(goal, CUT, "target") for goal in goals if isinstance(goal, int | float)]
    title = titled(view.label(measure), measure.unit)
    chart = CurveChart(series, along.title, title, along.ticks, horizontals=targets)
    return Figure("response", caption, chart)


def _heat_map(
    view: ResultsView, grid: Grid, measure: MeasureRow, x: Dimension, y: Dimension, anchor: Place
) -> Iterator[Figure]:
    known = {}
    for column, x_level in enumerate(x.levels):
        for line, y_level in enumerate(y.levels):
            name = grid.scenario_at(anchor, (x, x_level), (y, y_level))
            row = view.estimate.get((name, measure.name)) if name else None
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
        f"{capital(view.subject(measure))} over {x.title} and {y.title}{grid.held(anchor, x, y)}.",
        "Darker is higher.",
        f"The {extreme(measure)} estimate is outlined; it need not be the true best." if outlined else "",
        "A blank cell has no estimate with an interval." if len(cells) < len(x.ticks) * len(y.ticks) else "",
    )
    title = titled(view.label(measure), measure.unit)
    yield Figure("heat-map", caption, HeatMap(cells, x.levels, y.levels, x.title, y.title, title, outlined))


def _differences(view: ResultsView, grid: Grid, group: ComparisonGroup, jobs: Sequence[Dimension]) -> Figure:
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
    title = titled(f"Difference in {view.subject(group.measure)}", group.measure.unit)
    caption = sentences(
        f"How each difference in {view.subject(group.measure)} moves with {along.title}. "
        f"The bands are {levels_of(group.rows)} intervals within each job, not across the sweep.",
        f"{len(series)} of {len(lines):,} differences are drawn." if len(series) < len(lines) else "",
    )
    chart = CurveChart(series, along.title, title, along.ticks, horizontals=[Guide(0, ZERO)])
    return Figure("differences-along-sweep", caption, chart)
