"""Puts one row of results into one sentence."""

from collections.abc import Iterable, Sequence

from halfwidth.naming import level_text
from halfwidth.results.details import Effect
from halfwidth.results.tables import Comparison, Estimate, MeasureRow, Risk

from ..document import Verdict
from ..prose import capital, sentences, strong, with_unit
from ..results_view import ComparisonGroup, ResultsView
from ..rounding import about, brief, exact, p_text, percent, rounded

METHODS = {
    "paired_t": "paired t",
    "welch": "Welch",
    "t": "Student t",
    "dunnett": "Dunnett",
    "paired_proportions": "paired proportions",
    "proportions": "independent proportions",
    "binomial": "exact binomial",
    "skew_adjusted": "skewness-adjusted t",
    "guarded": "guarded t",
    "batch_means": "batch-means",
    "overlapping": "overlapping batch-means",
    "spaced": "spaced-sample t",
}


def method_name(method: str) -> str:
    return METHODS.get(method, method.replace("_", " "))


def level_of(row: Comparison) -> str:
    """The confidence level to state for a comparison: its family's, unless it is uncorrected."""
    return percent(row.confidence if row.correction == "none" else row.family_confidence)


def levels_of(rows: Iterable[Comparison]) -> str:
    return " or ".join(dict.fromkeys(map(level_of, rows)))


def verdict_of(row: Comparison, group: ComparisonGroup) -> Verdict:
    goal = group.measure.goal
    if row.low is None or row.difference is None:
        return "no answer"
    if not row.significant:
        return "may be best" if group.plan == "best" else "unclear"
    if group.plan == "best":
        worse_end, better_end = (row.high, row.low) if goal == "min" else (row.low, row.high)
        return "best" if worse_end == 0 and better_end != 0 else "ruled out"
    if goal == "none":
        return "higher" if row.difference > 0 else "lower"
    return "better" if (row.difference < 0) == (goal == "min") else "worse"


def reference(against: str | float, measure: MeasureRow) -> str:
    return strong(against) if isinstance(against, str) else f"the target of {amount(against, measure)}"


def versus(scenario: str, against: str | float | None) -> str:
    if against is None:
        return scenario
    return f"{scenario} vs {against if isinstance(against, str) else exact(against)}"


def amount(number: float, measure: MeasureRow) -> str:
    return with_unit(exact(number), measure.unit)


def comparison_sentence(
    view: ResultsView, group: ComparisonGroup, pair: Sequence[Comparison], alone: bool = False
) -> str:
    """The sentence about one pair. With `alone`, it always names the measure."""
    row = pair[0]
    if row.difference is None or row.low is None or row.high is None:
        other = "the others" if group.plan == "best" else reference(row.against, group.measure)
        why = _why_no_interval(view, row.measure, [row.scenario, row.against])
        return f"{strong(row.scenario)} cannot be compared with {other} on {row.measure}: {why}."
    if group.plan == "best":
        return _against_the_best(view, group, row)
    if view.is_identical(row):
        other, subject = reference(row.against, group.measure), view.subject(group.measure)
        return f"{strong(row.scenario)}: exactly the same as {other}{f' in {subject}' * alone}, in every run."
    said = _clear(view, group, row) if row.significant else _unclear(view, group, row, alone)
    disagreements = [
        f"The {method_name(other.method)} method finds {'a' if other.significant else 'no'} clear difference."
        for other in pair[1:]
        if other.significant != row.significant
    ]
    return sentences(said, *disagreements)


def _size(estimate: float, low: float, high: float, unit: str | None) -> tuple[str, str]:
    """The size of a change and its interval, both signed so that the change is positive."""
    shown = rounded(estimate, low, high) if estimate >= 0 else rounded(-estimate, -high, -low)
    return with_unit(shown.value, unit), shown.interval


def _clear(view: ResultsView, group: ComparisonGroup, row: Comparison) -> str:
    assert row.difference is not None and row.low is not None and row.high is not None
    size, interval = _size(row.difference, row.low, row.high, group.measure.unit)
    size = f"{size} ({level_of(row)} interval {interval})"
    name, other = strong(row.scenario), reference(row.against, group.measure)
    subject = view.subject(group.measure)
    if isinstance(row.against, str):
        said = f"{name} {'raises' if row.difference > 0 else 'lowers'} {subject} by {size} against {other}."
    else:
        said = f"{name}: {subject} is {'above' if row.difference > 0 else 'below'} {other} by {size}."
    if row.correction == "holm" and row.low <= 0 <= row.high:
        p = p_text(row.p_adjusted)
        return f"{said} This rests on Holm's test (adjusted p {p}); the more cautious interval includes 0."
    return said


def _unclear(view: ResultsView, group: ComparisonGroup, row: Comparison, alone: bool) -> str:
    shown = rounded(row.difference, row.low, row.high)
    topic = f" in {view.subject(group.measure)}" if alone else ""
    needed = view.outlook.get((row.measure, row.scenario, row.against))
    level = "" if level_of(row) == percent(view.design.confidence) else f"{level_of(row)} "
    return sentences(
        f"{strong(row.scenario)}: no clear difference from {reference(row.against, group.measure)}{topic} "
        f"({with_unit(shown.value, group.measure.unit)}, {level}interval {shown.interval}).",
        f"About {about(needed)} replications might settle it." if needed else "",
    )


def _against_the_best(view: ResultsView, group: ComparisonGroup, row: Comparison) -> str:
    assert row.difference is not None and row.low is not None and row.high is not None
    shown = rounded(row.difference, row.low, row.high)
    gap = with_unit(shown.alike(abs(row.difference)), group.measure.unit)
    behind = row.high if group.measure.goal == "min" else -row.low
    ahead = -row.low if group.measure.goal == "min" else row.high
    name, subject, level = strong(row.scenario), view.subject(group.measure), level_of(row)
    match verdict_of(row, group):
        case "best":
            most = shown.alike(ahead)
            return (
                f"{name} leads the next best on {subject} by {gap} (at most {most}, with {level} confidence)."
            )
        case "ruled out":
            most = shown.alike(behind)
            return f"{name} trails the best on {subject} by {gap} (at most {most}, with {level} confidence)."
    most = with_unit(shown.alike(behind), group.measure.unit)
    return f"{name} may be the best on {subject}; if not, it trails by at most {most} ({level} confidence)."


def _why_no_interval(view: ResultsView, measure: str, scenarios: Sequence[str | float]) -> str:
    if view.has_state_leak:
        return "one replication affects the next"
    if view.is_unstable(measure, scenarios):
        return "it keeps drifting, so it has no steady state"
    if scenarios[1:] and any(each.code == "unequal_windows" for each in view.warnings_about(measure, [])):
        return "their runs cover different times"
    return "there are too few values to give an interval"


def estimate_sentence(view: ResultsView, row: Estimate) -> str:
    measure = view.measure[row.measure]
    subject = view.subject(measure)
    opening = capital(subject) if len(view.findings.scenarios) == 1 else f"{strong(row.scenario)}: {subject}"
    if row.mean is not None and row.low is not None:
        shown = rounded(row.mean, row.low, row.high)
        value = with_unit(shown.value, measure.unit)
        return f"{opening} is {value} ({percent(row.confidence)} interval {shown.interval})."
    why = _why_no_interval(view, row.measure, [row.scenario])
    seen = "" if row.mean is None else f"What was run gave {with_unit(brief(row.mean, 3), measure.unit)}."
    return sentences(f"{opening} cannot be estimated: {why}.", seen)


def risk_sentence(view: ResultsView, row: Risk) -> str:
    measure = view.measure[row.measure]
    where = "" if len(view.findings.scenarios) == 1 else f" of {strong(row.scenario)}"
    if row.estimate is None:
        return f"The runs{where} gave too few values to estimate the risk in {row.measure}."
    if view.has_state_leak:
        return f"The risk in {row.measure} cannot be estimated: one replication affects the next."
    if view.is_unstable(row.measure, [row.scenario]):
        return f"In a run{where}, {row.measure} keeps drifting, so its risk depends on the run's length."
    shown = rounded(row.estimate, row.low, row.high)
    bounded = row.low is not None or row.high is not None
    interval = (
        f"{percent(row.confidence)} interval {shown.interval}" if bounded else "too few runs to bound it"
    )
    if row.kind == "above":
        limit = amount(row.at, measure)
        return f"In a run{where}, {row.measure} exceeds {limit} with probability {shown.value} ({interval})."
    value = with_unit(shown.value, measure.unit)
    return f"In {percent(row.at)} of runs{where}, {row.measure} is at most {value} ({interval})."


def step_of(effect: Effect, position: int = 0) -> str:
    return f"from {level_text(effect.start[position])} to {level_text(effect.end[position])}"


def effect_sentence(view: ResultsView, effect: Effect) -> str:
    """The sentence about a main effect."""
    measure = view.measure[effect.measure]
    change = f"{strong(effect.factors[0])} {step_of(effect)}"
    opening = f"Changing {change}" if effect.base is None else f"In {strong(effect.base)}, changing {change}"
    if view.details.no_effect and effect.factors[0] in view.details.no_effect.params:
        return f"{opening} has no effect at all."
    if not effect.significant:
        shown = rounded(effect.estimate, effect.low, effect.high)
        value = with_unit(shown.value, measure.unit)
        return (
            f"{opening} has no clear effect on {view.subject(measure)} ({value}, interval {shown.interval})."
        )
    size, interval = _size(effect.estimate, effect.low, effect.high, measure.unit)
    verb = "raises" if effect.estimate > 0 else "lowers"
    level = percent(view.design.confidence)
    return f"{opening} {verb} {view.subject(measure)} by {size} ({level} interval {interval})."
