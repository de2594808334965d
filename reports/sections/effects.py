"""Main effects and interactions of a sweep's factors."""

from collections.abc import Sequence

from halfwidth.results.details import Effect

from ..charts.curves import ZERO
from ..charts.intervals import PENS, ChartRow, IntervalChart, Mark
from ..document import Figure, Row, Table
from ..prose import sentences, titled
from ..results_view import ResultsView, grouped
from ..rounding import percent, rounded
from ..words.statements import step_of
from .grid import spread_out
from .tabulate import MOST_CHART_ROWS, tabulate

_MAIN = "A main effect is the change between two levels of a factor, averaged over any other factors."
_INTERACTION = (
    "An interaction (×) is half the amount by which one factor's effect, from its first level to its last, "
    "grows between the other's first level and its last."
)


def _name(effect: Effect) -> str:
    name = (
        f"{effect.factors[0]} {step_of(effect)}" if len(effect.factors) == 1 else " × ".join(effect.factors)
    )
    return name if effect.base is None else f"{effect.base}: {name}"


def _sampled(effects: Sequence[Effect]) -> list[Effect]:
    """As many effects as a chart holds, shared between the factors and spread over each one's levels."""
    if len(effects) <= MOST_CHART_ROWS:
        return list(effects)
    terms = grouped(effects, lambda each: (each.base, each.factors)).values()
    share = max(2, MOST_CHART_ROWS // len(terms))
    return [effect for term in terms for effect in spread_out(term, share)][:MOST_CHART_ROWS]


def effects_figure(view: ResultsView, effects: Sequence[Effect]) -> Figure:
    """The chart of one measure's effects."""
    measure, drawn = view.measure[effects[0].measure], _sampled(effects)
    pens = {True: PENS["clear"], False: PENS["unclear"]}
    strips = [
        ChartRow(_name(each), [Mark(each.estimate, each.low, each.high, pens[each.significant])])
        for each in drawn
    ]
    key = {
        ("clear effect" if each.significant else "no clear effect"): pens[each.significant] for each in drawn
    }
    title = titled(f"Effect on {view.subject(measure)}", measure.unit)
    caption = sentences(
        f"Effects on {view.subject(measure)}, with {percent(view.design.confidence)} intervals that hold "
        f"together{'' if effects[0].base is None else ' within a scenario'}.",
        f"{len(drawn)} of {len(effects):,} are drawn." if len(drawn) < len(effects) else "",
    )
    return Figure("effects", caption, IntervalChart(strips, title, list(key.items()), [(0.0, ZERO)]))


def effects_table(view: ResultsView, effects: Sequence[Effect]) -> Table:
    def to_row(effect: Effect) -> Row:
        shown = rounded(effect.estimate, effect.low, effect.high)
        measure = titled(effect.measure, view.measure[effect.measure].unit)
        verdict = "clear" if effect.significant else "unclear"
        return Row([measure, _name(effect), verdict, shown.value, shown.interval])

    level, each = percent(view.design.confidence), percent(effects[0].confidence)
    sets = "a measure" if effects[0].base is None else "a measure in a scenario"
    together = "" if level == each else f"Each interval is at {each}, so that those of {sets} hold together."
    interacting = any(len(effect.factors) > 1 for effect in effects)
    return tabulate(
        sentences("The effects of the factors.", together),
        ["Measure", "Factor", "Verdict", "Effect", f"{level} interval"],
        effects,
        to_row,
        text_columns=3,
        notes={"Effect": sentences(_MAIN, _INTERACTION if interacting else "")},
    )
