"""The findings that open a report and make up the terminal's summary."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from halfwidth.results.tables import Comparison, MeasureRow, Selection, StudyWarning

from ..document import Answer, Finding, Sketch
from ..lookup import Group, Lookup, grouped
from ..rounding import percent, percents, rounded_together, span_of
from ..text import capital, counted, named, sentences, strong, with_unit
from .cautions import caution_line
from .headlines import duel_headline, extreme, headline, job_tallies, leader_remark, no_effect_headline
from .methods import warmup_sentence
from .promises import guarantee, precision_sentence, selection_headline
from .statements import (
    comparison_sentence,
    effect_sentence,
    estimate_sentence,
    level_of,
    risk_sentence,
    verdict_of,
)

MOST_FINDINGS = 8  # under one headline
MOST_ANSWERS = 6  # about measures


def outline(look: Lookup) -> list[str]:
    """The size of the study, in a few words each."""
    scenarios = look.findings.scenarios
    parts = [counted(len(scenarios), "scenario"), counted(len(look.measures), "measure")]
    if scenarios:
        runs = span_of(row.replications for row in scenarios)
        size = "one run" if runs == "1" else f"{runs} replications"
        parts.append(f"{size} each" if len(scenarios) > 1 else size)
    if look.design.joint:
        return [*parts, f"{percent(look.design.confidence)} confidence across all measures"]
    levels = [row.confidence for row in look.findings.estimates] or [look.design.confidence]
    return [*parts, f"{percents(levels)} confidence"]


def answers(look: Lookup, room: int) -> list[Answer]:
    """Once `room` sentences have been spent on detail, later measures get their headline alone."""
    about_measures = [*_compared(look), *_uncompared(look)]
    made = [*_without_effect(look)]
    made += [_selected(look, look.findings.selection)] if look.findings.selection else []
    made += _job_selections(look)
    for position, answer in enumerate(about_measures[:MOST_ANSWERS]):
        room -= len(answer.findings)
        made.append(answer if room >= 0 or position == 0 else replace(answer, findings=(), remark=""))
    made += [*_effects(look), *_risks(look)]
    steps = sentences(
        warmup_sentence(look) if look.design.warmup_rule else "",
        precision_sentence(look, look.details.precision) if look.details.precision else "",
    )
    if steps:
        made.append(Answer(steps))
    if len(about_measures) > MOST_ANSWERS:
        further = "Further measures and comparisons are in the report's tables."
        made.append(Answer(further, remark=_by_chance(look, look.groups)))
    return made


def _without_effect(look: Lookup) -> Iterator[Answer]:
    if found := look.details.no_effect:
        shown = (look.estimate.get((found.identical[0][0], measure.name)) for measure in look.measures[:1])
        is_all = len(found.identical[0]) == len(look.findings.scenarios)
        yield Answer(
            no_effect_headline(found),
            [Finding(estimate_sentence(look, row)) for row in shown if row and is_all],
            f"Check that the model uses {'them' if found.params[1:] else 'it'} before you rely on this.",
        )


def _selected(look: Lookup, selection: Selection) -> Answer:
    shown = [selection.best] if selection.best else selection.survivors[:MOST_FINDINGS]
    rows = [look.estimate[key] for name in shown if (key := (name, selection.measure)) in look.estimate]
    return Answer(
        selection_headline(look, selection),
        [Finding(estimate_sentence(look, row)) for row in rows],
        guarantee(look, selection),
        caution_line(look.warnings_about(selection.measure, selection.replications)),
    )


def _compared(look: Lookup) -> Iterator[Answer]:
    differing = (
        groups for groups in look.topics if not all(look.is_identical(row) for row in groups[0].rows)
    )
    for groups in itertools.islice(differing, MOST_ANSWERS + 1):
        yield _duel(look, groups) if groups[0].duel else _field(look, groups[0])


def _duel(look: Lookup, groups: Sequence[Group]) -> Answer:
    many = len(groups) > MOST_FINDINGS
    shown = sorted(groups, key=lambda group: many and not group.rows[0].significant)[:MOST_FINDINGS]
    findings = [_finding(look, group, group.pairs[0], group.rows[:1], alone=True) for group in shown]
    return Answer(
        duel_headline(groups),
        findings,
        sentences(
            _left_out(len(groups) - len(shown), "measure"),
            _by_chance(look, groups),
            _after_selection(groups[0]),
            _validation(look, groups[0]),
        ),
        caution_line(warning for group in groups for warning in _warnings(look, group)),
    )


def _by_chance(look: Lookup, groups: Sequence[Group]) -> str:
    if look.design.joint or len({group.measure.name for group in groups}) <= MOST_ANSWERS:
        return ""
    return "Each measure is judged on its own, so among this many a few may look clear by chance."


def _field(look: Lookup, group: Group) -> Answer:
    findings, cut = _field_findings(look, group)
    caution = caution_line(_warnings(look, group))
    if len(group.pairs) == 1:
        own = look.estimate.get((group.rows[0].scenario, group.measure.name))
        level = [Finding(estimate_sentence(look, own))] if own else []
        return Answer(findings[0].sentence, level, _after_selection(group), caution)
    selected = look.findings.selection and look.findings.selection.measure == group.measure.name
    decisive = group.measure == look.groups[0].measure and not selected
    said, aside = headline(look, group), leader_remark(look, group) if decisive else ""
    if aside and cut:  # among many, which one leads matters more than a count
        said, aside = aside, said
    remark = sentences(aside, cut, _reach(look, group), _after_selection(group), _validation(look, group))
    return Answer(said, findings, remark, caution)


def _field_findings(look: Lookup, group: Group) -> tuple[list[Finding], str]:
    """A sentence for each pair. If they are too many, a sentence that says which were chosen as well."""
    pairs, cut = group.pairs, ""
    if len(pairs) > MOST_FINDINGS:
        tallies = job_tallies(look, group)
        if 3 < len(tallies) <= MOST_FINDINGS:  # fewer make the headline
            return [Finding(f"Against {strong(b)}, {strong(a)} {tally}.") for a, b, tally in tallies], ""
        pairs = group.foremost[: MOST_FINDINGS // 2]
        cut = f"Listed here are the {len(pairs)} {group.order} of {len(group.pairs):,} comparisons."
    rows = [pair[0] for pair in pairs]
    return [_finding(look, group, pair, rows, alone=len(pairs) == 1) for pair in pairs], cut


def _reach(look: Lookup, group: Group) -> str:
    """How far the stated confidence extends. Said once for each family."""
    if group is not next(each for each in look.groups if each.family == group.family):
        return ""
    if group.together:
        covers = f"The {level_of(group.rows[0])} confidence covers all these comparisons together."
        return "" if _after_selection(group) else covers
    unit = "job" if group.corrected else "comparison"
    return f"Each {unit} is judged on its own, so a difference may look clear by chance."


def _finding(
    look: Lookup, group: Group, pair: Sequence[Comparison], beside: Sequence[Comparison], alone: bool
) -> Finding:
    sentence = comparison_sentence(look, group, pair, alone)
    return Finding(sentence, verdict_of(pair[0], group), _sketch(pair[0], beside))


def _sketch(row: Comparison, beside: Sequence[Comparison]) -> Sketch | None:
    """On one scale with the rows `beside` it. A row on a scale of its own has zero in the middle."""
    if row.low is None or row.difference is None or row.high is None:
        return None
    ends = [end for other in beside for end in (other.low, other.high) if end] or [-1.0, 1.0]
    ends += [-end for end in ends] if len(beside) == 1 else [0.0]
    left, width = min(ends), max(ends) - min(ends)
    low, estimate, high, zero = ((value - left) / width for value in (row.low, row.difference, row.high, 0))
    return Sketch(low, estimate, high, zero, own_scale=len(beside) == 1)


def _warnings(look: Lookup, group: Group) -> list[StudyWarning]:
    names = (name for row in group.rows for name in (row.scenario, row.against))
    return look.warnings_about(group.measure.name, names)


def _left_out(number: int, noun: str) -> str:
    return f"Not listed here: {counted(number, f'more {noun}')}." if number else ""


def _after_selection(group: Group) -> str:
    if not any(row.after_selection for row in group.rows):
        return ""
    return "These comparisons were made after selection, which tends to flatter the winner."


def _validation(look: Lookup, group: Group) -> str:
    if group.plan == "best" or not any(map(look.validates, group.rows)):
        return ""
    return (
        f"The values of {named(look.design.from_files)} come from files. A clear difference shows that the model "
        "departs from them; an unclear one does not show that it is valid."
    )


def _uncompared(look: Lookup) -> Iterator[Answer]:
    compared = {group.measure.name for group in look.groups}
    if look.findings.selection:
        compared.add(look.findings.selection.measure)
    measures = [row for row in look.measures if row.name not in compared and look.estimates_of(row)]
    if compared and measures and len(look.findings.scenarios) > 1:
        shown = measures[:MOST_FINDINGS]
        yield Answer(
            f"Estimated but not compared{'' if look.details.sweep else ', so the order may be chance'}:",
            [Finding(_range(look, measure)) for measure in shown],
            _left_out(len(measures) - len(shown), "measure"),
            caution_line(warning for measure in shown for warning in _warnings_anywhere(look, measure)),
        )
    elif len(look.findings.scenarios) > 1:
        yield from (_levels(look, measure) for measure in measures[: MOST_ANSWERS + 1])
    elif measures:
        rows = [look.estimates_of(measure)[0] for measure in measures[: MOST_FINDINGS + 1]]
        warnings = [each for row in rows for each in look.warnings_about(row.measure, [row.scenario])]
        yield Answer(
            estimate_sentence(look, rows[0]),
            [Finding(estimate_sentence(look, row)) for row in rows[1:]],
            _left_out(len(measures) - len(rows), "measure"),
            caution_line(warnings),
        )


def _warnings_anywhere(look: Lookup, measure: MeasureRow) -> list[StudyWarning]:
    return look.warnings_about(measure.name, (row.name for row in look.findings.scenarios))


def _range(look: Lookup, measure: MeasureRow) -> str:
    ranked = sorted(look.ranked(measure), key=lambda row: row.mean or 0.0)
    subject = capital(look.subject(measure))
    if len(ranked) < 2:
        return estimate_sentence(look, ranked[0]) if ranked else f"{subject} has no interval in any scenario."
    first, last = ranked[0], ranked[-1]
    shown = rounded_together([(row.mean, row.low, row.high) for row in (first, last)], values_only=True)
    low, high = (with_unit(each.value, measure.unit) for each in shown)
    if low == high:
        return f"Every estimate of {look.subject(measure)} rounds to {low}."
    return f"{subject} runs from {low} in {strong(first.scenario)} to {high} in {strong(last.scenario)}."


def _levels(look: Lookup, measure: MeasureRow) -> Answer:
    rows, ranked = look.estimates_of(measure), look.ranked(measure)
    shown = rows if len(rows) <= MOST_FINDINGS else (ranked or rows)[: MOST_FINDINGS // 2]
    return Answer(
        _range(look, measure),
        [Finding(estimate_sentence(look, row)) for row in shown],
        sentences(
            f"These are the {len(shown)} {extreme(measure)}." if ranked and len(shown) < len(rows) else "",
            "The scenarios were not compared on this measure, so their order may be chance.",
        ),
        caution_line(_warnings_anywhere(look, measure)),
    )


def _job_selections(look: Lookup) -> Iterator[Answer]:
    if jobs := list(look.details.job_selections.items()):
        findings = [
            Finding(f"At {job}, it kept {named([look.name_within_job(name) for name in kept])}.")
            for job, kept in jobs[:MOST_FINDINGS]
        ]
        yield Answer(
            "Selection was made within each job of the sweep, not across them.",
            findings,
            _left_out(len(jobs) - len(findings), "job"),
            caution_line(each for each in look.findings.warnings if each.code == "selection_not_reached"),
        )


def _effects(look: Lookup) -> Iterator[Answer]:
    sweep = look.details.sweep
    if sweep is None or not look.measures:
        return
    measure = look.measures[0]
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
        [Finding(effect_sentence(look, effect)) for effect in main[: MOST_FINDINGS // 2]],
        f"{next(iter(pairs))} interact: the effect of one depends on the level of the other."
        if pairs
        else "",
    )


def _risks(look: Lookup) -> Iterator[Answer]:
    risks = look.findings.risks
    if 0 < len(risks) <= MOST_FINDINGS // 2:
        findings = [Finding(risk_sentence(look, row)) for row in risks]
        measures = dict.fromkeys(row.measure for row in risks)
        meanings = (f"A run's {name} is {text}." for name in measures if (text := look.definition(name)))
        yield Answer("Beyond the mean, the risk in one run:", findings, sentences(*meanings))
