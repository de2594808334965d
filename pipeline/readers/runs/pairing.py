"""Numbers the runs of each scenario, and decides whether equal numbers mean common random numbers."""

from ...errors import StudyError
from ..notes import ReadingNotes, quoted
from .records import RunGroup, RunRecord

Numbered = dict[str, dict[int, RunRecord]]


def number_runs(
    scenarios: dict[str, RunGroup], paired: bool | None, notes: ReadingNotes
) -> tuple[Numbered, bool]:
    """Each scenario's runs by rising number, and whether they are paired."""
    records = {name: _without_reruns(group.records, notes) for name, group in scenarios.items()}
    labels = {name: [record.number for record in runs] for name, runs in records.items()}
    seeds = {name: [record.seed for record in runs] for name, runs in records.items()}
    keys: dict[str, list[object]] = {name: list(numbers) for name, numbers in labels.items()}
    if _all_distinct(seeds) and _overlap(seeds) and not (_all_distinct(keys) and _overlap(keys)):
        keys = seeds
        notes.fact("Replications", "numbered by their seeds")
    by_position = [name for name, numbers in keys.items() if not _distinct(numbers)]
    keys.update({name: list(range(1, len(keys[name]) + 1)) for name in by_position})
    whole = _whole_numbers(keys)
    numbered = {
        name: dict(sorted(zip(whole[name], runs, strict=True), key=lambda pair: pair[0]))
        for name, runs in records.items()
    }
    if len(scenarios) < 2:
        return numbered, bool(paired)
    if paired:
        _require_pairs(scenarios, keys, by_position)
    proven = _all_distinct(seeds) and _overlap(keys) and _seeds_agree(numbered)
    notes.fact("Pairing", _pairing_note(paired, proven))
    return numbered, proven if paired is None else paired


def _without_reruns(records: list[RunRecord], notes: ReadingNotes) -> list[RunRecord]:
    """Drops a run that repeats an earlier one's seed and values.

    One seed for all is left for analysis to warn of.
    """
    if len({record.seed for record in records}) < 2:
        return records
    first: dict[object, RunRecord] = {}
    kept = []
    for record in records:
        earlier = first.setdefault(record.seed, record)
        if record.seed is None or earlier is record or not record.same_values(earlier):
            kept.append(record)
        else:
            notes.skip(f"a further run with the seed {record.seed}", "it repeats the first exactly")
    return kept


def _distinct(values: list[object]) -> bool:
    return None not in values and len(set(values)) == len(values)


def _all_distinct(values: dict[str, list[object]]) -> bool:
    return all(map(_distinct, values.values()))


def _largest(values: dict[str, list[object]]) -> str:
    return max(values, key=lambda name: len(values[name]))


def _overlap(values: dict[str, list[object]]) -> bool:
    """Whether every scenario shares at least two values with the scenario that has the most."""
    largest = set(values[_largest(values)])
    return len(values) > 1 and all(len(largest.intersection(own)) > 1 for own in values.values())


def _seeds_agree(numbered: Numbered) -> bool:
    seeds: dict[int, object] = {}
    return all(
        seeds.setdefault(number, record.seed) == record.seed
        for runs in numbered.values()
        for number, record in runs.items()
    )


def _whole_numbers(keys: dict[str, list[object]]) -> dict[str, list[int]]:
    """The file's own numbers, or else the rank of each label among all of them."""
    labels = {label for own in keys.values() for label in own}
    ranks: dict[object, int] = {
        label: label for label in labels if isinstance(label, int) and abs(label) < 2**53
    }
    if len(ranks) < len(labels):
        ordered = sorted(labels, key=lambda label: (len(str(label)), str(label)))
        ranks = {label: place for place, label in enumerate(ordered, 1)}
    return {name: [ranks[label] for label in own] for name, own in keys.items()}


def _require_pairs(
    scenarios: dict[str, RunGroup], keys: dict[str, list[object]], by_position: list[str]
) -> None:
    largest = _largest(keys)
    numbers = set(keys[largest])
    for name, own in keys.items():
        if by_position and len(own) != len(numbers):
            problem = f"have {len(own)} and {len(numbers)} runs, and no numbers to say which belong together"
        elif numbers.isdisjoint(own):
            problem = "have no replication number in common"
        else:
            continue
        raise StudyError(
            f"{scenarios[name].file}: data.paired: {quoted(name)} and {quoted(largest)} {problem}. "
            "Name a column that they share in data.replication, or set data.paired=false."
        )


def _pairing_note(paired: bool | None, proven: bool) -> str:
    if paired is not None:
        return "by replication number, as data.paired says" if paired else "none, as data.paired says"
    if proven:
        return "by replication number, as each replication has the same seed in every scenario"
    return "none; set data.paired=true if the scenarios used common random numbers"
