"""What a set of comparisons adds up to, said no more firmly than they allow."""

from collections.abc import Sequence

from halfwidth.results.tables import Comparison, MeasureRow

from ..document import Verdict
from ..lookup import Group, Lookup, grouped
from ..text import capital, counted, listed, named, strong
from .statements import level_of, reference, verdict_of


def extreme(measure: MeasureRow) -> str:
    return "highest" if measure.goal == "max" else "lowest"


def headline(look: Lookup, group: Group) -> str:
    rows = [pair[0] for pair in group.pairs]
    if all(row.low is None for row in rows):
        return f"No comparison of {look.subject(group.measure)} could be made."
    if group.plan == "best":
        return _contenders(look, group)
    if (winner := proven_best(group)) is not None:
        return _crowned(look, group, winner)
    if group.against is not None:
        return _against_one(look, group, rows)
    if look.within_jobs and (said := _job_by_job(look, group, rows)):
        return said
    clear = sum(row.significant for row in rows)
    scope = " within the jobs of the sweep" if look.within_jobs else ""
    return (
        f"{capital(look.subject(group.measure))} differs clearly in {f'{clear:,}' if clear else 'none'} of the "
        f"{counted(len(rows), 'pair')} compared{scope}."
    )


def _job_by_job(look: Lookup, group: Group, rows: Sequence[Comparison]) -> str:
    """Follows each pair of named scenarios across the jobs, if there are few enough to name."""
    base = {point.scenario: point.base for point in look.details.sweep.points} if look.details.sweep else {}
    pairs = grouped(rows, lambda row: (base.get(row.scenario), base.get(str(row.against))))
    clauses: list[str] = []
    for (name, other), each_job in pairs.items():
        if name is None or other is None or name == other or len(pairs) > 3:
            return ""
        clear = grouped((row for row in each_job if row.significant), lambda row: (row.difference or 0) > 0)
        moves = [f"{'higher' if rises else 'lower'} in {len(same):,}" for rises, same in clear.items()]
        how = f"is clearly {listed(moves)}" if moves else "differs clearly in none"
        clauses.append(f"{strong(name)} {how} of {counted(len(each_job), 'setting')}")
    standards = {other for _, other in pairs}
    if len(standards) > 1:
        return ""
    return f"Against {strong(str(standards.pop()))} on {look.subject(group.measure)}, {'; '.join(clauses)}."


def _members(group: Group) -> set[str]:
    names = {row.scenario for row in group.rows}
    if group.plan != "best":
        names |= {row.against for row in group.rows if isinstance(row.against, str)}
    return names


def _crowned(look: Lookup, group: Group, winner: str) -> str:
    return (
        f"{strong(winner)} has the {extreme(group.measure)} {look.label(group.measure)} of the "
        f"{counted(len(_members(group)), 'scenario')} compared, with {level_of(group.rows[0])} confidence."
    )


def proven_best(group: Group) -> str | None:
    """The scenario that clear differences, holding together, put ahead of every other."""
    uncorrected = len(group.pairs) > 1 and not group.corrected
    if uncorrected or group.measure.goal == "none" or group.plan == "best":
        return None
    beats: dict[str, list[str]] = {}
    for pair in group.pairs:
        row = pair[0]
        if isinstance(row.against, str) and all(each.significant for each in pair):
            ahead = verdict_of(row, group) == "better"
            winner, loser = (row.scenario, row.against) if ahead else (row.against, row.scenario)
            beats.setdefault(winner, []).append(loser)
    # Clear differences never form a circle, so a lone unbeaten scenario is ahead of all by some chain.
    unbeaten = _members(group).difference(*beats.values())
    return unbeaten.pop() if len(unbeaten) == 1 and beats else None


def _contenders(look: Lookup, group: Group) -> str:
    verdicts = grouped((pair[0] for pair in group.pairs), lambda row: verdict_of(row, group))
    best, out = verdicts.get("best", []), verdicts.get("ruled out", [])
    label = f"{extreme(group.measure)} {look.label(group.measure)}"
    if look.within_jobs:
        return f"The scenario with the {label} is singled out in {counted(len(best), 'job')} of the sweep."
    if len(best) == 1 and "unclear" not in verdicts:
        return _crowned(look, group, best[0].scenario)
    if not out:
        return f"No scenario can yet be ruled out as having the {label}."
    left = [pair[0].scenario for pair in group.pairs if verdict_of(pair[0], group) != "ruled out"]
    if not left:
        return f"No one scenario has the {label}: the leaders tie in these runs."
    rest = f"with {level_of(group.rows[0])} confidence; {counted(len(out), 'scenario')} can be ruled out."
    if len(left) > 3:
        return f"The {label} belongs to one of {counted(len(left), 'scenario')}, {rest}"
    return f"The {label} belongs to one of {named(left)}, {rest}"


def _against_one(look: Lookup, group: Group, rows: Sequence[Comparison]) -> str:
    assert group.against is not None
    other, subject = reference(group.against, group.measure), look.subject(group.measure)
    clear = grouped((row for row in rows if row.significant), lambda row: (row.difference or 0) > 0)
    if not clear:
        return f"No scenario differs clearly from {other} in {subject}."
    clauses: list[str] = []
    for rises in sorted(clear, reverse=group.measure.goal == "max"):  # the good news first
        who = _some(clear[rises], len(rows))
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
    return named(names) if len(names) <= 3 else counted(len(names), "scenario")


def leader_remark(look: Lookup, group: Group) -> str:
    """Names the scenario that looks best, where the comparisons stop short of showing it."""
    if (
        group.measure.goal == "none"
        or group.plan in ("best", "target")
        or look.within_jobs
        or proven_best(group)
    ):
        return ""
    members = _members(group)
    ranked = [row for row in look.ranked(group.measure) if row.scenario in members]
    if len(ranked) < 3 or ranked[0].mean == ranked[1].mean:
        return ""
    return (
        f"{strong(ranked[0].scenario)} has the {extreme(group.measure)} estimate of "
        f"{look.subject(group.measure)}, but these comparisons do not show that it is the best."
    )


def duel_headline(groups: Sequence[Group]) -> str:
    """One pair of scenarios, across all its measures."""
    row = groups[0].rows[0]
    name, other = strong(row.scenario), strong(str(row.against))
    verdicts = grouped(groups, lambda group: verdict_of(group.rows[0], group))
    order: tuple[Verdict, ...] = ("better", "worse", "lower", "higher")
    clauses: list[str] = []
    for verdict in filter(verdicts.__contains__, order):
        measures = [group.measure.name for group in verdicts[verdict]]
        which = listed(measures) if len(measures) <= 3 else counted(len(measures), "measure")
        clauses.append(f"{verdict} on {which}" if clauses else f"{verdict} than {other} on {which}")
    if clauses:
        return f"{name} is clearly {', and '.join(clauses)}."
    if all(group.rows[0].low is None for group in groups):
        return f"{name} cannot be compared with {other}."
    return f"These runs show no clear difference between {name} and {other}."
