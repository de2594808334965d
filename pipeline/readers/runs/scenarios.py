"""Joins the groups of all the files into named scenarios."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import PurePosixPath

from ...errors import StudyError
from ...naming import scenario_name
from .. import limits
from ..notes import ReadingNotes, quoted
from .records import RunGroup


def join_groups(groups: list[RunGroup], notes: ReadingNotes) -> dict[str, RunGroup]:
    """The scenarios by name. Files that hold different replications of a scenario are joined; others stay apart."""
    groups = _with_varying_settings(groups, notes)
    apart = _must_stay_apart(groups)
    stems = _stems([group.file for group in groups])
    by_file = Counter(group.file for group in groups)
    scenarios: dict[str, RunGroup] = {}
    for group in groups:
        name = _name(group)
        if name is None or (apart and by_file[group.file] == 1):
            name = stems[group.file]
            notes.fact("Scenarios", "one to a file, named after it")
        elif apart:
            name = f"{stems[group.file]},{name}"
            notes.fact("Scenarios", "each file's own, as the files repeat them")
        known = scenarios.setdefault(name, replace(group, records=[]))
        if known.records and (known.file == group.file or known.params != group.params):
            raise StudyError(
                f"{group.file}: two scenarios would be named {quoted(name)}. Name the columns that tell them "
                "apart in data.scenario."
            )
        known.records.extend(group.records)
    limits.require_within(groups[0].file, len(scenarios), limits.MOST_SCENARIOS, "scenarios")
    return scenarios


def varying_params(groups: list[RunGroup]) -> tuple[str, ...]:
    return _varying([group.params for group in groups])


def _varying(levels: list[dict[str, object]]) -> tuple[str, ...]:
    names = dict.fromkeys(name for level in levels for name in level)
    return tuple(name for name in names if len({level.get(name) for level in levels}) > 1)


def _with_varying_settings(groups: list[RunGroup], notes: ReadingNotes) -> list[RunGroup]:
    varying = _varying([group.settings for group in groups])
    for name in dict.fromkeys(name for group in groups for name in group.settings):
        if name not in varying:
            notes.skip(name, "the same in every run")
    return [
        replace(group, params=group.params | {k: v for k, v in group.settings.items() if k in varying})
        for group in groups
    ]


def _name(group: RunGroup) -> str | None:
    return group.label or (scenario_name(None, group.params) if group.params else None)


def _must_stay_apart(groups: list[RunGroup]) -> bool:
    seen: dict[str, set[object]] = {}
    for group in groups:
        if name := _name(group):
            numbers: set[object] = {record.number for record in group.records}
            if group.label:
                numbers.discard(None)
            if numbers & seen.setdefault(name, set()):
                return len({group.file for group in groups}) > 1
            seen[name] |= numbers
    return False


def _stems(files: list[str]) -> dict[str, str]:
    stems = {
        file: re.sub(r"(?i)\.SummaryStats$", "", file.removesuffix(PurePosixPath(file).suffix))
        for file in files
    }
    uses = Counter(stems.values())
    return {file: stem if stem and uses[stem] == 1 else file for file, stem in stems.items()}
