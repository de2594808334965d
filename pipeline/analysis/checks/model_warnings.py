"""The warnings on how a model uses its seeds, and on what the checks found."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ...recording.run import SeedUse
from ...results.tables import StudyWarning, WarningCode
from ...simulate.checks.verdict import Verdict
from ...study.schema import StudySpec
from ...study.study import Study
from ..estimators.sample import Sample
from ..scenario_runs import ScenarioRuns

_Found = Iterator[tuple[WarningCode, str]]
_Seeds = dict[int, tuple[SeedUse, ...]]  # by replication, for those whose seeds were recorded
_MOST_PLACES = 5


def model_warnings(study: Study, scenarios: Sequence[ScenarioRuns], verdict: Verdict) -> list[StudyWarning]:
    if study.model is None:
        return []
    seeds = [
        {n: run.seeds for n, run in enumerate(scenario.runs, 1) if run.seeds is not None}
        for scenario in scenarios
    ]
    found = (*_of_verdict(study, verdict, seeds), *_fixed_seeds(seeds), *_shared_seeds(seeds))
    return [StudyWarning(code, None, None, message) for code, message in found]


def identical_replications(
    spec: StudySpec, scenario: ScenarioRuns, samples: Sequence[Sample]
) -> list[StudyWarning]:
    """Warns if no output ever varied, unless all are true/false, for which that is common."""
    if (
        len(scenario.runs) < 2
        or _varies(scenario)
        or all(sample.binary or not len(sample.present) for sample in samples)
    ):
        return []
    cause = (
        "The simulator probably used one seed for all of them; give each run its own."
        if scenario.data
        else "Unless the model has no randomness, it fixes its own seed, as with random.seed(42): "
        + ("pass it {seed}." if spec.command else "remove that, or use its seed, rng or rep argument.")
    )
    message = f"All {len(scenario.runs):,} replications gave the same outputs, so the intervals mean nothing. {cause}"
    return [StudyWarning("identical_replications", scenario.name, None, message)]


def _of_verdict(study: Study, verdict: Verdict, seeds: list[_Seeds]) -> _Found:
    assert study.model
    if verdict.leak:
        yield "state_leak", f"The replications are not independent, so no interval is given. {verdict.leak}"
    if verdict.irreproducible:
        seen = f"The model ignores its seed, at least in part. {verdict.irreproducible}"
        effect = "So the runs are neither paired nor stored, and nobody can repeat them."
        yield (
            "not_reproducible",
            f"{seen} {effect} {_seeding_remedy(study, seeds)}",
        )
    elif not study.model.is_storable:
        yield (
            "not_reproducible",
            "The model's source cannot be pinned down, so its results are not stored and `halfwidth verify` "
            "cannot check them. Put the function in a file, and name that in the study.",
        )


def _seeding_remedy(study: Study, seeds: list[_Seeds]) -> str:
    assert study.model
    if study.spec.command:
        is_passed = "seed" in study.model.placeholders
        return (
            "Seed the program's generators from the {seed} that it gets." if is_passed else "Pass it {seed}."
        )
    if places := sorted({use.place for uses in _all(seeds) for use in uses if use.seed is None}):
        return (
            f"A generator gets no seed at {'; '.join(places[:_MOST_PLACES])}. "
            "Set `reseed: true`, or seed it from the model's seed argument."
        )
    elsewhere = "an output that depends on the clock, or for another library's generator"
    if study.spec.reseed:
        return f"Look for {elsewhere}."
    return f"If a generator gets no seed, set `reseed: true`. Otherwise look for {elsewhere}."


def _fixed_seeds(seeds: list[_Seeds]) -> _Found:
    """A seed is fixed if its line gives it in each replication of a scenario in which that line seeds at all."""
    replications: dict[SeedUse, set[int]] = defaultdict(set)
    for recorded in seeds:
        at_place = Counter(place for uses in recorded.values() for place in {use.place for use in uses})
        for use, count in Counter(use for uses in recorded.values() for use in set(uses)).items():
            if use.seed is not None and count == at_place[use.place]:
                replications[use].update(number for number, uses in recorded.items() if use in uses)
    places = sorted({use.place for use, numbers in replications.items() if len(numbers) > 1})
    for place in places[:_MOST_PLACES]:
        yield (
            "fixed_seed",
            f"The generator at {place} gets the same seed in every replication. The intervals leave out the "
            "randomness that it stands for, so they can be far too narrow and in the wrong place. Set `reseed: "
            "true`, or draw from the model's rng argument. If that seed deliberately fixes a layout or a "
            "population, all is well, and the results hold for that one.",
        )


def _shared_seeds(seeds: list[_Seeds]) -> _Found:
    pairs: set[tuple[str, str]] = set()
    for uses in _all(seeds):
        first: dict[str | None, str] = {}
        for place, seed in sorted(use for use in uses if use.seed is not None):
            if seed in first:
                pairs.add((first[seed], place))
            first.setdefault(seed, place)
    for one, other in sorted(pairs)[:_MOST_PLACES]:
        where = f"at {one}" if one == other else f"at {one} and at {other}"
        yield (
            "shared_seed",
            f"Two generators {where} get the same seed, and so the same draws. What should be independent, such as "
            "gaps and service times, then moves together, and the means can be far off. Unless the repeat is "
            "deliberate, set `reseed: true`, or use one rep.stream(name) for each.",
        )


def _all(seeds: list[_Seeds]) -> Iterator[tuple[SeedUse, ...]]:
    return (uses for recorded in seeds for uses in recorded.values())


def _varies(scenario: ScenarioRuns) -> bool:
    first = scenario.runs[0].values
    row = np.array(list(first.values()))
    rows = ([run.values.get(key, np.inf) for key in first] for run in scenario.runs[1:])
    return any(not np.array_equal(other, row, equal_nan=True) for other in rows)
