"""The one-sentence conclusion from a group of comparisons, stated no more firmly than they allow."""

from collections.abc import Sequence

from halfwidth.results.details import NoEffect
from halfwidth.results.tables import Comparison, MeasureRow

from ..document import Verdict
from ..prose import capital, counted, listed, named, sentences, strong
from ..results_view import ComparisonGroup, ResultsView, grouped
from .statements import level_of, reference, verdict_of


def extreme(measure: MeasureRow) -> str:
    return "highest" if measure.goal == "max" else "lowest"


def superlative(view: ResultsView, measure: MeasureRow) -> str:
    """What the best scenario has, such as "lowest mean wait"."""
    return f"{extreme(measure)} {view.label(measure)}"


def headline(view: ResultsView, group: ComparisonGroup) -> str:
    rows = [pair[0] for pair in group.pairs if pair[0].low is not None]
    if not rows:
        return f"No comparison of {view.subject(group.measure)} could be made."
    if all(map(view.is_identical, rows)):
        return f"{capital(view.subject(group.measure))} is exactly the same in all the scenarios compared."
    return sentences(_conclusion(view, group, rows), _unanswered(view, group))


def _conclusion(view: ResultsView, group: ComparisonGroup, rows: Sequence[Comparison]) -> str:
    """The conclusion from the `rows` that have an interval."""
    if group.plan == "best":
        return _best_by_job(view, group, rows) if group.jobs > 1 else _best_candidates(view, group, rows)
    if (winner := _proven_best(group)) is not None:
        return _best_sentence(view, group, winner, len(_members(group)))
    if group.against is not None:
        return _against_one(view, group, rows)
    subject, tallies = view.subject(group.measure), job_tallies(view, group)
    standards = {other for _, other, _ in tallies}
    if len(tallies) <= 3 and len(standards) == 1:
        clauses = "; ".join(f"{strong(name)} {tally}" for name, _, tally in tallies)
        return f"Against {strong(standards.pop())} on {subject}, {clauses}."
    clear = sum(row.significant for row in rows)
    scope = " within the jobs of the sweep" if group.jobs > 1 else ""
    return (
        f"{capital(subject)} differs clearly in {f'{clear:,}' if clear else 'none'} of the "
        f"{counted(len(rows), 'pair')} compared{scope}."
    )


def _unanswered(view: ResultsView, group: ComparisonGroup) -> str:
    """A sentence on the comparisons that could not be made, since such a scenario may be the worst of all."""
    rows = [pair[0] for pair in group.pairs if pair[0].low is None]
    names = dict.fromkeys(
        name for row in rows for name in (row.scenario, row.against) if isinstance(name, str)
    )
    if drifting := [name for name in names if view.is_unstable(group.measure.name, [name])]:
        return f"There is no steady state in {named(drifting, 2)}."
    return f"{counted(len(rows), 'comparison')} could not be made." if rows else ""


def job_tallies(view: ResultsView, group: ComparisonGroup) -> list[tuple[str, str, str]]:
    """For each pair in a multirun: the scenario, its reference, and in how many jobs it is higher or lower."""
    if group.jobs == 1 or group.against is not None:
        return []
    pairs = grouped(
        (pair[0] for pair in group.pairs),
        lambda row: (view.name_within_job(row.scenario), view.name_within_job(str(row.against))),
    )
    tallies = []
    for (name, other), rows in pairs.items():
        clear = grouped((row for row in rows if row.significant), lambda row: (row.difference or 0) > 0)
        moves = [f"{'higher' if rises else 'lower'} in {len(same):,}" for rises, same in clear.items()]
        how = f"is clearly {listed(moves)}" if moves else "differs clearly in none"
        tallies.append((name, other, f"{how} of {counted(len(rows), 'setting')}"))
    return tallies


def _members(group: ComparisonGroup) -> set[str]:
    names = {row.scenario for row in group.rows}
    if group.plan != "best":
        names |= {row.against for row in group.rows if isinstance(row.against, str)}
    return names


def _best_sentence(view: ResultsView, group: ComparisonGroup, winner: str, rivals: int) -> str:
    return (
        f"{strong(winner)} has the {superlative(view, group.measure)} of the "
        f"{counted(rivals, 'scenario')} compared, with {level_of(group.rows[0])} confidence."
    )


def _proven_best(group: ComparisonGroup) -> str | None:
    """The scenario that simultaneous comparisons put ahead of every other, if there is one.

    Comparisons made after selection prove none, as they are not adjusted for it.
    """
    if not group.together or group.measure.goal == "none" or any(row.after_selection for row in group.rows):
        return None
    return _unbeaten(group) or _clear_of_the_rest(group)


def _unbeaten(group: ComparisonGroup) -> str | None:
    beaten = set()
    for pair in group.pairs:
        row = pair[0]
        if isinstance(row.against, str) and all(each.significant for each in pair):
            beaten.add(row.against if verdict_of(row, group) == "better" else row.scenario)
    # Clear differences never form a circle, so a lone unbeaten scenario is ahead of all by some chain.
    unbeaten = _members(group) - beaten
    return unbeaten.pop() if len(unbeaten) == 1 else None


def _clear_of_the_rest(group: ComparisonGroup) -> str | None:
    """The leader, if its interval against the standard lies beyond 0 and beyond every rival's.

    The intervals hold simultaneously, so they also order any two scenarios whose intervals do not overlap.
    """
    if not isinstance(group.against, str):
        return None
    own, rivals = [], [0.0]  # the standard's difference from itself
    for row in group.rows:
        if row.low is None or row.high is None:
            return None
        at_best, at_worst = (row.low, row.high) if group.measure.goal == "min" else (-row.high, -row.low)
        if row.scenario == group.leader:
            own.append(at_worst)
        else:
            rivals.append(at_best)
    return group.leader if own and max(own) < min(rivals) else None


def _best_by_job(view: ResultsView, group: ComparisonGroup, rows: Sequence[Comparison]) -> str:
    best = (row.scenario for row in rows if verdict_of(row, group) == "best")
    wins = sorted(grouped(best, view.name_within_job).items(), key=lambda item: -len(item[1]))
    label, settings = superlative(view, group.measure), counted(group.jobs, "setting")
    if not wins:
        return f"No scenario is shown to have the {label} in any of the {settings}."
    (first, most), *rest = wins
    others = "".join(f"; {strong(name)} in {len(jobs):,}" for name, jobs in rest[:2])
    return f"{strong(first)} is shown to have the {label} in {len(most):,} of {settings}{others}."


def _best_candidates(view: ResultsView, group: ComparisonGroup, rows: Sequence[Comparison]) -> str:
    verdicts = grouped(rows, lambda row: verdict_of(row, group))
    best, out = verdicts.get("best", []), verdicts.get("ruled out", [])
    label = superlative(view, group.measure)
    if len(best) == 1:
        return _best_sentence(view, group, best[0].scenario, len(rows))
    if not out:
        return f"No scenario can yet be ruled out as having the {label}."
    left = [row.scenario for row in rows if verdict_of(row, group) != "ruled out"]
    if not left:
        return f"No one scenario has the {label}: the leaders tie in these runs."
    who = counted(len(left), "scenario") if len(left) > 3 else named(left)
    return (
        f"The {label} belongs to {'one of ' if left[1:] else ''}{who}, with {level_of(rows[0])} confidence; "
        f"{counted(len(out), 'scenario')} can be ruled out."
    )


def _against_one(view: ResultsView, group: ComparisonGroup, rows: Sequence[Comparison]) -> str:
    assert group.against is not None
    other, subject = reference(group.against, group.measure), view.subject(group.measure)
    clear = grouped((row for row in rows if row.significant), lambda row: (row.difference or 0) > 0)
    if not clear:
        which = "scenario" if len(rows) == len(group.pairs) else "scenario that could be compared"
        return f"No {which} differs clearly from {other} in {subject}."
    clauses: list[str] = []
    for rises in sorted(clear, reverse=group.measure.goal == "max"):  # the good news first
        who = _some(clear[rises], len(group.pairs))
        if isinstance(group.against, str):
            verb = ("raise" if rises else "lower") + ("s" if len(clear[rises]) == 1 else "")
            clauses.append(f"{who} clearly {verb} {'it' if clauses else f'{subject} against {other}'}")
        else:
            side = f"clearly {'above' if rises else 'below'}"
            clauses.append(f"{side} it in {who}" if clauses else f"{subject} is {side} {other} in {who}")
    return f"{capital(('; ' if isinstance(group.against, str) else ', and ').join(clauses))}."


def _some(rows: Sequence[Comparison], total: int) -> str:
    names = [row.scenario for row in rows]
    if len(names) == total > 2:
        return f"all {total:,} {'alternatives' if isinstance(rows[0].against, str) else 'scenarios'}"
    return named(names) if len(names) <= 3 else f"{len(names):,} of {counted(total, 'scenario')}"


def leader_remark(view: ResultsView, group: ComparisonGroup) -> str:
    """Names the scenario that looks best, where the comparisons stop short of showing it."""
    if group.measure.goal == "none" or group.plan in ("best", "target") or group.jobs > 1:
        return ""
    members = _members(group)
    ranked = [row for row in view.ranked(group.measure) if row.scenario in members]
    if _proven_best(group) or len(ranked) < 3 or ranked[0].mean == ranked[1].mean:
        return ""
    return (
        f"{strong(ranked[0].scenario)} has the {extreme(group.measure)} estimate of "
        f"{view.subject(group.measure)}, but these comparisons do not show that it is the best."
    )


def no_effect_headline(found: NoEffect) -> str:
    one, other = found.identical[0][:2]
    is_pair = len(found.identical) == 1 and len(found.identical[0]) == 2
    verb, them = ("have", "them") if found.params[1:] else ("has", "it")
    who = named([one, other]) if is_pair else f"scenarios that differ only in {them}"
    return f"{named(found.params)} {verb} no effect: {who} gave identical outputs in every replication."


def single_pair_headline(groups: Sequence[ComparisonGroup]) -> str:
    """The conclusion about one pair of scenarios, across all its measures."""
    row = groups[0].rows[0]
    name, other = strong(row.scenario), strong(str(row.against))
    verdicts = grouped(groups, lambda group: verdict_of(group.rows[0], group))

    def on(verdict: Verdict) -> str:
        measures = [group.measure.name for group in verdicts[verdict]]
        return f"on {listed(measures) if len(measures) <= 3 else counted(len(measures), 'measure')}"

    if list(verdicts) == ["no answer"]:
        return f"{name} cannot be compared with {other}."
    order: tuple[Verdict, ...] = ("better", "worse", "lower", "higher")
    clauses: list[str] = []
    for verdict in filter(verdicts.__contains__, order):
        clauses.append(f"{verdict} {on(verdict)}" if clauses else f"{verdict} than {other} {on(verdict)}")
    gap = f"They cannot be compared {on('no answer')}." if "no answer" in verdicts else ""
    if clauses:
        return sentences(f"{name} is clearly {', and '.join(clauses)}.", gap)
    where = f" {on('unclear')}" if gap else ""
    return sentences(f"These runs show no clear difference between {name} and {other}{where}.", gap)
