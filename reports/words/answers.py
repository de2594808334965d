"""The findings that open a report and make up the terminal's summary."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from halfwidth.results.tables import Comparison, MeasureRow, Selection, StudyWarning

from ..document import Answer, Finding, InlineInterval
from ..prose import capital, counted, named, sentences, strong, with_unit
from ..results_view import ComparisonGroup, ResultsView, grouped
from ..rounding import percent, percents, rounded_together, span_of
from .guarantees import guarantee, precision_sentence, selection_headline
from .headlines import extreme, headline, job_tallies, leader_remark, no_effect_headline, single_pair_headline
from .methods import warmup_sentence
from .statements import (
    comparison_sentence,
    effect_sentence,
    estimate_sentence,
    level_of,
    risk_sentence,
    verdict_of,
)
from .warnings import warning_line

MOST_FINDINGS = 8  # under one headline
MOST_ANSWERS = 6  # about measures


def outline(view: ResultsView) -> list[str]:
    """The size of the study as short phrases: scenarios, measures, replications and confidence."""
    scenarios = view.findings.scenarios
    parts = [counted(len(scenarios), "scenario"), counted(len(view.measures), "measure")]
    if scenarios:
        runs = span_of(row.replications for row in scenarios)
        size = "one run" if runs == "1" else f"{runs} replications"
        parts.append(f"{size} each" if len(scenarios) > 1 else size)
    if view.design.joint:
        return [*parts, f"{percent(view.design.confidence)} confidence across all measures"]
    levels = [row.confidence for row in view.findings.estimates] or [view.design.confidence]
    return [*parts, f"{percents(levels)} confidence"]


def answers(view: ResultsView, room: int) -> list[Answer]:
    """The conclusions of a study. After `room` sentences of detail, later measures get only their headline."""
    about_measures = [*_compared(view), *_uncompared(view)]
    made = [*_without_effect(view)]
    made += [_selected(view, view.findings.selection)] if view.findings.selection else []
    made += _job_selections(view)
    for position, answer in enumerate(about_measures[:MOST_ANSWERS]):
        room -= len(answer.findings)
        made.append(answer if room >= 0 or position == 0 else replace(answer, findings=(), remark=""))
    made += [*_effects(view), *_risks(view)]
    steps = sentences(
        warmup_sentence(view) if view.design.warmup_rule else "",
        precision_sentence(view, view.details.precision) if view.details.precision else "",
    )
    if steps:
        made.append(Answer(steps))
    if len(about_measures) > MOST_ANSWERS:
        further = "Further measures and comparisons are in the report's tables."
        made.append(Answer(further, remark=_by_chance(view, view.groups)))
    return made


def _without_effect(view: ResultsView) -> Iterator[Answer]:
    if found := view.details.no_effect:
        shown = (view.estimate.get((found.identical[0][0], measure.name)) for measure in view.measures[:1])
        is_all = len(found.identical[0]) == len(view.findings.scenarios)
        yield Answer(
            no_effect_headline(found),
            [Finding(estimate_sentence(view, row)) for row in shown if row and is_all],
            f"Check that the model uses {'them' if found.params[1:] else 'it'} before you rely on this.",
        )


def _selected(view: ResultsView, selection: Selection) -> Answer:
    shown = [selection.best] if selection.best else selection.survivors[:MOST_FINDINGS]
    rows = [view.estimate[key] for name in shown if (key := (name, selection.measure)) in view.estimate]
    return Answer(
        selection_headline(view, selection),
        [Finding(estimate_sentence(view, row)) for row in rows],
        guarantee(view, selection),
        warning_line(view.warnings_about(selection.measure, selection.replications)),
    )


def _compared(view: ResultsView) -> Iterator[Answer]:
    differing = (
        groups for groups in view.topics if not all(view.is_identical(row) for row in groups[0].rows)
    )
    for groups in itertools.islice(differing, MOST_ANSWERS + 1):
        yield (
            _single_pair_answer(view, groups) if groups[0].is_single_pair else _group_answer(view, groups[0])
        )


def _single_pair_answer(view: ResultsView, groups: Sequence[ComparisonGroup]) -> Answer:
    many = len(groups) > MOST_FINDINGS
    shown = sorted(groups, key=lambda group: many and not group.rows[0].significant)[:MOST_FINDINGS]
    findings = [_finding(view, group, group.pairs[0], group.rows[:1], alone=True) for group in shown]
    return Answer(
        single_pair_headline(groups),
        findings,
        sentences(
            _left_out(len(groups) - len(shown), "measure"),
            _by_chance(view, groups),
            _after_selection(groups[0]),
            _validation(view, groups[0]),
        ),
        warning_line(warning for group in groups for warning in _warnings(view, group)),
    )


def _by_chance(view: ResultsView, groups: Sequence[ComparisonGroup]) -> str:
    if view.design.joint or len({group.measure.name for group in groups}) <= MOST_ANSWERS:
        return ""
    return "Each measure is judged on its own, so among this many a few may look clear by chance."


def _group_answer(view: ResultsView, group: ComparisonGroup) -> Answer:
    findings, cut = _group_findings(view, group)
    warning = warning_line(_warnings(view, group))
    if len(group.pairs) == 1:
        own = view.estimate.get((group.rows[0].scenario, group.measure.name))
        level = [Finding(estimate_sentence(view, own))] if own else []
        return Answer(findings[0].sentence, level, _after_selection(group), warning)
    selected = view.findings.selection and view.findings.selection.measure == group.measure.name
    decisive = group.measure == view.groups[0].measure and not selected
    said, aside = headline(view, group), leader_remark(view, group) if decisive else ""
    if aside and cut:  # among many, which one leads matters more than a count
        said, aside = aside, said
    remark = sentences(
        aside, cut, _confidence_scope(view, group), _after_selection(group), _validation(view, group)
    )
    return Answer(said, findings, remark, warning)


def _group_findings(view: ResultsView, group: ComparisonGroup) -> tuple[list[Finding], str]:
    """A finding for each pair. If there are too many, some of them, and a sentence that says which."""
    pairs, cut = group.pairs, ""
    if len(pairs) > MOST_FINDINGS:
        tallies = job_tallies(view, group)
        if 3 < len(tallies) <= MOST_FINDINGS:  # fewer make the headline
            return [Finding(f"Against {strong(b)}, {strong(a)} {tally}.") for a, b, tally in tallies], ""
        pairs = group.ranked_pairs[: MOST_FINDINGS // 2]
        cut = f"Listed here are the {len(pairs)} {group.order} of {len(group.pairs):,} comparisons."
    rows = [pair[0] for pair in pairs]
    return [_finding(view, group, pair, rows, alone=len(pairs) == 1) for pair in pairs], cut


def _confidence_scope(view: ResultsView, group: ComparisonGroup) -> str:
    """A sentence on which comparisons the stated confidence covers. It is given once for each family."""
    if group is not next(each for each in view.groups if each.family == group.family):
        return ""
    if group.together:
        covers = f"The {level_of(group.rows[0])} confidence covers all these comparisons together."
        return "" if _after_selection(group) else covers
    unit = "job" if group.corrected else "comparison"
    return f"Each {unit} is judged on its own, so a difference may look clear by chance."


def _finding(
    view: ResultsView,
    group: ComparisonGroup,
    pair: Sequence[Comparison],
    beside: Sequence[Comparison],
    alone: bool,
) -> Finding:
    sentence = comparison_sentence(view, group, pair, alone)
    return Finding(sentence, verdict_of(pair[0], group), _inline_interval(pair[0], beside))


def _inline_interval(row: Comparison, beside: Sequence[Comparison]) -> InlineInterval | None:
    """A row's interval, on one scale with the rows `beside` it. A row on its own has zero in the middle."""
    if row.low is None or row.difference is None or row.high is None:
        return None
    ends = [end for other in beside for end in (other.low, other.high) if end] or [-1.0, 1.0]
    ends += [-end for end in ends] if len(beside) == 1 else [0.0]
    left, width = min(ends), max(ends) - min(ends)
    low, estimate, high, zero = ((value - left) / width for value in (row.low, row.difference, row.high, 0))
    return InlineInterval(low, estimate, high, zero, own_scale=len(beside) == 1)


def _warnings(view: ResultsView, group: ComparisonGroup) -> list[StudyWarning]:
    names = (name for row in group.rows for name in (row.scenario, row.against))
    return view.warnings_about(group.measure.name, names)


def _left_out(number: int, noun: str) -> str:
    return f"Not listed here: {counted(number, f'more {noun}')}." if number else ""


def _after_selection(group: ComparisonGroup) -> str:
    if not any(row.after_selection for row in group.rows):
        return ""
    return "These comparisons were made after selection, which tends to flatter the winner."


def _validation(view: ResultsView, group: ComparisonGroup) -> str:
    if group.plan == "best" or not any(map(view.validates, group.rows)):
        return ""
    return (
        f"The values of {named(view.design.from_files)} come from files. A clear difference shows that the model "
        "departs from them; an unclear one does not show that it is valid."
    )


def _uncompared(view: ResultsView) -> Iterator[Answer]:
    compared = {group.measure.name for group in view.groups}
    if view.findings.selection:
        compared.add(view.findings.selection.measure)
    measures = [row for row in view.measures if row.name not in compared and view.estimates_of(row)]
    if compared and measures and len(view.findings.scenarios) > 1:
        shown = measures[:MOST_FINDINGS]
        yield Answer(
            f"Estimated but not compared{'' if view.details.sweep else ', so the order may be chance'}:",
            [Finding(_range(view, measure)) for measure in shown],
            _left_out(len(measures) - len(shown), "measure"),
            warning_line(warning for measure in shown for warning in _warnings_anywhere(view, measure)),
        )
    elif len(view.findings.scenarios) > 1:
        yield from (_estimates_answer(view, measure) for measure in measures[: MOST_ANSWERS + 1])
    elif measures:
        rows = [view.estimates_of(measure)[0] for measure in measures[: MOST_FINDINGS + 1]]
        warnings = [each for row in rows for each in view.warnings_about(row.measure, [row.scenario])]
        yield Answer(
            estimate_sentence(view, rows[0]),
            [Finding(estimate_sentence(view, row)) for row in rows[1:]],
            _left_out(len(measures) - len(rows), "measure"),
            warning_line(warnings),
        )


def _warnings_anywhere(view: ResultsView, measure: MeasureRow) -> list[StudyWarning]:
    return view.warnings_about(measure.name, (row.name for row in view.findings.scenarios))


def _range(view: ResultsView, measure: MeasureRow) -> str:
    ranked = sorted(view.ranked(measure), key=lambda row: row.mean or 0.0)
    subject = capital(view.subject(measure))
    if len(ranked) < 2:
        return estimate_sentence(view, ranked[0]) if ranked else f"{subject} has no interval in any scenario."
    first, last = ranked[0], ranked[-1]
    shown = rounded_together([(row.mean, row.low, row.high) for row in (first, last)], values_only=True)
    low, high = (with_unit(each.value, measure.unit) for each in shown)
    if low == high:
        return f"Every estimate of {view.subject(measure)} rounds to {low}."
    return f"{subject} runs from {low} in {strong(first.scenario)} to {high} in {strong(last.scenario)}."


def _estimates_answer(view: ResultsView, measure: MeasureRow) -> Answer:
    rows, ranked = view.estimates_of(measure), view.ranked(measure)
    shown = rows if len(rows) <= MOST_FINDINGS else (ranked or rows)[: MOST_FINDINGS // 2]
    return Answer(
        _range(view, measure),
        [Finding(estimate_sentence(view, row)) for row in shown],
        sentences(
            f"These are the {len(shown)} {extreme(measure)}." if ranked and len(shown) < len(rows) else "",
            "The scenarios were not compared on this measure, so their order may be chance.",
        ),
        warning_line(_warnings_anywhere(view, measure)),
    )


def _job_selections(view: ResultsView) -> Iterator[Answer]:
    if jobs := list(view.details.job_selections.items()):
        findings = [
            Finding(f"At {job}, it kept {named([view.name_within_job(name) for name in kept])}.")
            for job, kept in jobs[:MOST_FINDINGS]
        ]
        yield Answer(
            "Selection was made within each job of the sweep, not across them.",
            findings,
            _left_out(len(jobs) - len(findings), "job"),
            warning_line(view.warnings_with("selection_not_reached")),
        )


def _effects(view: ResultsView) -> Iterator[Answer]:
    sweep = view.details.sweep
    if sweep is None or not view.measures:
        return
    measure = view.measures[0]
    effects = [effect for effect in sweep.effects if effect.measure == measure.name]
    main = sorted((each for each in effects if len(each.factors) == 1), key=lambda each: -abs(each.estimate))
    main = [steps[0] for steps in grouped(main, lambda each: (each.base, each.factors)).values()]
    if not main or len(sweep.factors) < 2:
        return
    pairs = dict.fromkeys(
        named(each.factors) for each in effects if len(each.factors) == 2 and each.significant
    )
    yield Answer(
        "The largest effect of each factor from its first level, averaged over the others:",
        [Finding(effect_sentence(view, effect)) for effect in main[: MOST_FINDINGS // 2]],
        f"{next(iter(pairs))} interact: the effect of one depends on the level of the other."
        if pairs
        else "",
    )


def _risks(view: ResultsView) -> Iterator[Answer]:
    risks = view.findings.risks
    if 0 < len(risks) <= MOST_FINDINGS // 2:
        findings = [Finding(risk_sentence(view, row)) for row in risks]
        measures = dict.fromkeys(row.measure for row in risks)
        meanings = (f"A run's {name} is {text}." for name in measures if (text := view.definition(name)))
        yield Answer("Beyond the mean, the risk in one run:", findings, sentences(*meanings))
