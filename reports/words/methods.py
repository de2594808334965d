"""The methods paragraph, written to be pasted into a paper."""

from collections.abc import Iterator, Sequence

from halfwidth.results.tables import Comparison

from ..prose import capital, counted, listed, sentences, with_unit
from ..results_view import ComparisonGroup, ResultsView, grouped
from ..rounding import brief, percent, percents, span_of
from .guarantees import PROCEDURES, precision_target
from .statements import amount, levels_of, method_name

# A method that is not listed here goes by its own name.
_INTERVALS = {
    "t": "Student t intervals across replications",
    "skew_adjusted": "t intervals widened for skewness by Willink's adjustment",
    "guarded": "t intervals widened for skewness and for sequential stopping",
    "clopper_pearson": "Clopper–Pearson intervals",
    "jackknife": "jackknife intervals",
    "classical": "intervals about the function of the overall means",
    "batch_means": "batch-means intervals",
    "overlapping": "overlapping batch-means intervals",
    "spaced": "spaced-sample t intervals",
    "regenerative": "regenerative jackknife intervals",
}
SAMPLE_UNITS = {
    "batch_means": "batches",
    "overlapping": "batches",
    "spaced": "samples",
    "regenerative": "cycles",
}
WARMUP_RULES = {
    "auto": "a conservative form of the MSER-5 rule",
    "mser5": "the MSER-5 rule",
    "conway": "Conway's rule",
    "crossings": "the mean-crossing rule",
    "autocorrelation": "the autocorrelation rule",
}


def methods_paragraph(view: ResultsView) -> str:
    return sentences(
        _runs(view),
        _length(view),
        _precision(view),
        _selection(view),
        _estimates(view),
        *_comparisons(view),
        *_extras(view),
        *view.design.notes,
    )


def _runs(view: ResultsView) -> str:
    design, scenarios = view.design, view.findings.scenarios
    tool = sentences("halfwidth", view.results.manifest.versions.get("halfwidth"))
    count = span_of(row.replications for row in scenarios) if scenarios else "no"
    runs = "one run" if count == "1" else f"{count} replications"
    runs += " of each" if len(scenarios) > 1 else ""
    size = "one scenario" if len(scenarios) == 1 else counted(len(scenarios), "scenario")
    if design.model is None:
        return f"We analysed the recorded output of {size}, with {runs}, using {tool}."
    seed = "" if design.seed is None else f" (seed {design.seed})"
    if len(scenarios) > 1 and design.crn is not None:
        runs += f" and {'common' if design.crn else 'independent'} random numbers across scenarios"
    return sentences(
        f"We studied {size} of the model {design.model} using {tool}{seed}, with {runs}.",
        "Scenarios read from data files were analysed beside the simulated ones."
        if view.details.reading
        else "",
    )


def _length(view: ResultsView) -> str:
    design, scenarios = view.design, view.findings.scenarios
    unit = design.time_unit or "time units"
    horizons = [row.horizon for row in scenarios if row.horizon is not None]
    which = "The" if sum(row.replications for row in scenarios) == 1 else "Each"
    length = f"{which} run lasted {span_of(horizons)} {unit}." if horizons else ""
    if design.steady_state is None:
        return length
    cycle = with_unit(brief(design.cycle), unit)
    return sentences(
        length,
        warmup_sentence(view),
        f"The system was taken to repeat every {cycle}." if design.cycle else "",
    )


def warmup_sentence(view: ResultsView) -> str:
    design, warmups = view.design, [row.warmup for row in view.findings.scenarios]
    if design.model and view.details.reading:  # data beside a model are taken whole
        warmups = [warmup for warmup in warmups if warmup]
    deleted = "nothing was deleted"
    if any(warmups):
        deleted = f"the first {span_of(warmups)} {design.time_unit or 'time units'} of a run were deleted"
    rule = WARMUP_RULES.get(design.warmup_rule or "", design.warmup_rule)
    return f"The warm-up was chosen by {rule}: {deleted}." if rule else f"{capital(deleted)} as warm-up."


def _precision(view: ResultsView) -> str:
    outcome = view.details.precision
    if outcome is None:
        return ""
    how = "Runs were lengthened" if outcome.grow == "horizon" else "Replications were added"
    rule = ""
    if outcome.grow == "replications":
        guarded = outcome.rule == "guarded"
        rule = (
            " by a sequential rule that guards against early stopping" if guarded else " by the textbook rule"
        )
    ending = "" if outcome.reached else ", which was not reached"
    if view.design.model is None:
        return f"The intervals were checked against a precision of {precision_target(view, outcome)}{ending}."
    return f"{how}{rule}, aiming at a precision of {precision_target(view, outcome)}{ending}."


def _selection(view: ResultsView) -> str:
    selection, outcome = view.findings.selection, view.details.selection
    if selection is None:
        return ""
    measure = view.measure[selection.measure]
    settings = [f"a probability of correct selection of {percent(selection.probability)}"]
    if selection.indifference is not None:
        settings.append(f"an indifference zone of {amount(selection.indifference, measure)}")
    if outcome:
        settings.append(f"a first stage of {counted(outcome.first_stage, 'replication')}")
    return sentences(
        f"The best scenario by {view.subject(measure)} was sought by {PROCEDURES[selection.procedure]}, "
        f"with {listed(settings)}; its guarantee assumes normally distributed outputs.",
        "Its conditions were not met, which voids that guarantee."
        if outcome and not outcome.guaranteed
        else "",
    )


def _estimates(view: ResultsView) -> str:
    kinds = grouped(view.findings.estimates, lambda row: (row.method, row.confidence))
    phrases = []
    for (method, confidence), rows in kinds.items():
        measures = list(dict.fromkeys(row.measure for row in rows))
        scope = f" (for {listed(measures, 3)})" if len(kinds) > 1 else ""
        counts = [row.n for row in rows if row.low is not None]
        pieces = (
            f" from {span_of(counts)} {SAMPLE_UNITS[method]}" if method in SAMPLE_UNITS and counts else ""
        )
        intervals = _INTERVALS.get(method, f"{method_name(method)} intervals")
        phrases.append(f"{percent(confidence)} {intervals}{pieces}{scope}")
    if not phrases or view.has_state_leak:
        return ""
    joint = f", so that {percent(view.design.confidence)} confidence holds across all measures (Bonferroni)"
    return f"Estimates are given with {listed(phrases)}{joint if view.design.joint else ''}."


def _comparisons(view: ResultsView) -> Iterator[str]:
    families = grouped(view.groups, lambda group: group.family)
    yield from dict.fromkeys(_family(view, groups) for groups in families.values())
    single_runs = view.design.steady_state not in (None, "replications")
    if single_runs and any(row.method == "paired_t" for row in view.findings.comparisons):
        yield "A paired interval comes from the series of differences between the two runs."
    if any(row.after_selection for row in view.findings.comparisons):
        yield "Estimates and comparisons were made after selection and are not adjusted for it."


def methods_of(view: ResultsView, groups: Sequence[ComparisonGroup]) -> str:
    def name(row: Comparison) -> str:
        own = view.estimate.get((row.scenario, row.measure))
        # Against a fixed target, the interval is of the same kind as the scenario's own.
        inherited = (
            own and row.method == "t" and own.method not in ("clopper_pearson", "jackknife", "classical")
        )
        return method_name(own.method if own and inherited else row.method)

    return listed(list(dict.fromkeys(name(row) for group in groups for row in group.rows)))


def _family(view: ResultsView, groups: Sequence[ComparisonGroup]) -> str:
    group = groups[0]
    row = group.rows[0]
    methods = methods_of(view, groups)
    if group.plan == "best":
        return (
            f"Each scenario was compared with the best of the others by constrained multiple comparisons "
            f"({methods}), which hold together with {levels_of(group.rows)} confidence {_scope(view, group)}."
        )
    if not isinstance(row.against, str):
        what = "Differences from fixed targets"
    else:
        what = (
            f"Differences from {group.against}" if group.against else "Differences between pairs of scenarios"
        )
    return f"{what} were estimated by {methods} intervals{correction_clause(view, group)}."


def correction_clause(view: ResultsView, group: ComparisonGroup) -> str:
    row, each = group.rows[0], percents(row.confidence for row in group.rows)
    if row.correction == "none" and len(group.pairs) > group.jobs:
        return f" at {each} confidence each, with no correction for making several"
    if not group.corrected and row.confidence == row.family_confidence:
        return f" at {each} confidence{' in each job' if group.jobs > 1 else ''}"
    how = {
        "holm": f"Bonferroni's correction, {each} each; the tests follow Holm",
        "dunnett": "Dunnett's correction",
    }.get(row.correction, f"Bonferroni's correction, {each} each")
    level = percents(row.family_confidence for row in group.rows)
    return f" that hold together with {level} confidence {_scope(view, group)} ({how})"


def _scope(view: ResultsView, group: ComparisonGroup) -> str:
    measures = "across all measures" if view.design.joint else "for each measure"
    return f"{measures} within each job" if group.jobs > 1 else measures


def _extras(view: ResultsView) -> Iterator[str]:
    kinds = {row.kind for row in view.findings.risks}
    if "quantile" in kinds:
        yield "Quantiles across replications have intervals from order statistics."
    if "above" in kinds:
        yield "Probabilities of exceeding a limit have exact binomial intervals."
    if effects := view.details.sweep.effects if view.details.sweep else ():
        interactions = " and two-factor interactions" if any(each.factors[1:] for each in effects) else ""
        yield (
            f"Main effects{interactions} were estimated as contrasts of the scenarios' means, "
            "with Bonferroni's correction."
        )
