"""What each measure is, in terms of the outputs of a run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..expression import Expression
from ..naming import level_text
from ..recording.run import SCALAR_KINDS, Floats, Kind, Run, StatisticRequest
from ..study.schema import MeasureSpec, StudySpec

WindowEffect = Literal["certain", "possible"]
_GROWING = ("sum", "count", "max", "min")
_PLAIN = MeasureSpec()
_WORDS = {"max": "largest", "min": "smallest", "std": "standard deviation", "last": "last value"}


@dataclass(frozen=True)
class Measure:
    """Either a probe of one output, or an expression on `parts`."""

    name: str
    spec: MeasureSpec
    probe: StatisticRequest | None = None
    expression: Expression | None = None
    parts: tuple["Measure", ...] = ()

    @property
    def statistics(self) -> tuple[StatisticRequest, ...]:
        own = (self.probe,) if self.probe else ()
        return tuple(dict.fromkeys((*own, *(probe for part in self.parts for probe in part.statistics))))

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(probe.output for probe in self.statistics))

    def values(self, runs: Sequence[Run]) -> Floats:
        """One value a run; NaN where it is missing."""
        if self.expression:
            return self.expression({part.name: part.values(runs) for part in self.parts})
        assert self.probe
        key, output, above = self.probe.key, self.probe.output, self.probe.above
        if above is None:
            return np.array([run.values.get(key, math.nan) for run in runs], dtype=np.float64)
        # A plain number has no share above a threshold: it is above, or not.
        plain = np.array([run.values.get(output, math.nan) for run in runs], dtype=np.float64)
        exceeds = np.where(np.isnan(plain), np.nan, plain > above).tolist()
        return np.array([run.values.get(key, flag) for run, flag in zip(runs, exceeds, strict=True)])

    def is_binary(self, runs: Sequence[Run]) -> bool:
        if self.probe is None:
            return False
        output = self.probe.output
        kinds = {run.kinds[output] for run in runs if not math.isnan(run.values.get(output, math.nan))}
        return bool(kinds) and kinds <= (set(SCALAR_KINDS) if self.probe.above is not None else {"flag"})

    def window_effect(self, kinds: dict[str, Kind], cycle: float | None) -> WindowEffect | None:
        """Whether its meaning changes with the time that a run covers, as a total's does and a mean's does not."""
        statistics = [(probe, kinds.get(probe.output)) for probe in self.statistics]
        if any(
            probe.statistic in _GROWING
            or (probe.statistic, kind) == ("last", "counter")
            or (probe.during and not cycle)
            for probe, kind in statistics
        ):
            return "certain"
        # The model computes a plain number itself, so it may be a total.
        return "possible" if any(kind in SCALAR_KINDS for _, kind in statistics) else None

    def unit(self, kinds: dict[str, Kind], known: Mapping[str, str]) -> str | None:
        """Its own, or else its output's, where the statistic keeps that. A counter's mean alone is a rate."""
        if (own := self.spec.unit or known.get(self.name)) or (probe := self.probe) is None:
            return own
        keeps = probe.statistic == "mean" or (
            probe.statistic not in ("sum", "count") and kinds[probe.output] != "counter"
        )
        return known.get(probe.output) if keeps and probe.above is None else None

    def definition(self, kinds: dict[str, Kind]) -> str:
        if self.probe is None:
            over = "the means of its outputs" if self.spec.of_means else "each run's values"
            return f"{self.spec.formula or self.spec.of_means}, computed on {over}"
        during = self.probe.during
        when = f", from time {level_text(during[0])} to {level_text(during[1])}" if during else ""
        return _definition(self.probe, kinds[self.probe.output]) + when


def define_measure(name: str, declared: dict[str, MeasureSpec]) -> Measure:
    """In an expression a name means the measure of that name if there is another, and else the output."""
    spec = declared.get(name, _PLAIN)
    if text := spec.formula or spec.of_means:
        expression = Expression(text)
        others = {other: entry for other, entry in declared.items() if other != name}
        parts = tuple(define_measure(part, others) for part in expression.names)
        return Measure(name, spec, expression=expression, parts=parts)
    return Measure(
        name, spec, StatisticRequest(spec.of or name, spec.statistic or "mean", spec.above, spec.during)
    )


def declared_measures(spec: StudySpec) -> list[Measure]:
    return [define_measure(name, spec.measures) for name in spec.measures]


def statistics_to_record(measures: list[Measure]) -> tuple[StatisticRequest, ...]:
    """Beyond each output's default. `statistic: mean` is listed, since in some files the default is the last step."""
    asked = (
        m.probe
        for m in measures
        if m.probe and (m.spec.statistic or m.probe != StatisticRequest(m.probe.output))
    )
    return tuple(dict.fromkeys(asked))


def _definition(probe: StatisticRequest, kind: Kind) -> str:
    output, statistic = probe.output, probe.statistic
    if probe.above is not None:
        threshold = level_text(probe.above)
        if kind in SCALAR_KINDS:
            return f"whether {output} is above {threshold}"
        return f"the share of {'time' if kind == 'level' else 'observations'} with {output} above {threshold}"
    if kind in SCALAR_KINDS:
        return f"whether {output} is true" if kind == "flag" else f"the value of {output}"
    over = "over time" if kind == "level" else "over its observations"
    if statistic == "count":
        return f"the number of records of {output}"
    if kind == "counter" and statistic in ("mean", "sum", "last"):
        return f"{output} per unit of time" if statistic == "mean" else f"the total of {output}"
    if statistic.startswith("p"):
        return f"percentile {statistic[1:]} of {output} {over}"
    word = "integral" if (statistic, kind) == ("sum", "level") else _WORDS.get(statistic, statistic)
    return f"the {word} of {output}" + ("" if statistic == "last" else f" {over}")
