"""Sentences on what a selection or a precision target guarantees, and whether that was met."""

from halfwidth.results.details import PrecisionOutcome
from halfwidth.results.tables import Selection

from ..prose import counted, listed, named, sentences, strong, with_unit
from ..results_view import ResultsView
from ..rounding import exact, percent, span_of
from .headlines import superlative
from .statements import amount

PROCEDURES = {
    "kn": "the fully sequential procedure of Kim and Nelson (KN)",
    "rinott": "Rinott's two-stage procedure",
    "dudewicz_dalal": "the two-stage procedure of Dudewicz and Dalal",
    "subset": "subset selection",
}


def _guaranteed(view: ResultsView) -> bool:
    return view.details.selection is None or view.details.selection.guaranteed


def selection_headline(view: ResultsView, selection: Selection) -> str:
    label = superlative(view, view.measure[selection.measure])
    if not _guaranteed(view):
        left = named(selection.survivors)
        return f"The search for the {label} is undecided, with {left} still in the running."
    if view.details.selection and len(view.details.selection.tied) > 1:
        return f"{named(view.details.selection.tied)} tie for the {label} in these runs."
    if selection.best is None:
        return f"The search for the {label} narrows to {named(selection.survivors)}."
    total = counted(len(selection.replications), "scenario")
    return f"{strong(selection.best)} is selected from {total} as having the {label}."


def guarantee(view: ResultsView, selection: Selection) -> str:
    chance = percent(selection.probability)
    if not _guaranteed(view):
        return f"The procedure's {chance} guarantee does not hold here; the warning says why."
    if selection.procedure == "subset" or selection.indifference is None:
        return f"This procedure keeps the true best among its survivors at least {chance} of the time."
    margin = amount(selection.indifference, view.measure[selection.measure])
    return (
        f"If the true best leads every other scenario by {margin} or more, this procedure picks it at least "
        f"{chance} of the time. If the lead is smaller, a close rival may be picked instead."
    )


def precision_target(view: ResultsView, outcome: PrecisionOutcome) -> str:
    """The half-width wanted, and of which intervals, since the report's others may well be wider."""
    measures = [view.measure[name] for name in dict.fromkeys(path.measure for path in outcome.paths)]
    differences = {path.against is not None for path in outcome.paths}
    what = listed([view.subject(measure) for measure in measures], 3)
    if True in differences:
        what = (
            f"{what} and the differences compared" if False in differences else f"each difference in {what}"
        )
    swept = view.details.sweep.factors if view.details.sweep else {}
    if any(key in swept for key in ("precision.relative", "precision.absolute")):
        return f"±h for {what}, with h set by each job"
    units = {measure.unit for measure in measures}
    sizes = []
    if outcome.relative is not None:
        sizes.append(f"±{percent(outcome.relative)}{' of the mean' if True in differences else ''}")
    if outcome.absolute is not None:
        sizes.append(with_unit(f"±{exact(outcome.absolute)}", units.pop() if len(units) == 1 else None))
    return sentences(" or ".join(sizes), what and f"for {what}")


def precision_sentence(view: ResultsView, outcome: PrecisionOutcome) -> str:
    scenarios = view.findings.scenarios
    horizons = [row.horizon for row in scenarios if row.horizon is not None]
    if outcome.grow == "horizon" and horizons:
        size = f"a run length of {with_unit(span_of(horizons), view.design.time_unit)}"
    else:
        each = " per scenario" if len(scenarios) > 1 else ""
        size = f"{span_of(row.replications for row in scenarios)} replications{each}"
    return (
        f"The precision wanted, {precision_target(view, outcome)}, was "
        f"{'reached' if outcome.reached else 'not reached'} with {size}."
    )
