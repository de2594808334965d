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
from .scenario_runs import ScenarioRuns, output_kinds

WindowEffect = Literal["certain", "possible"]
_GROWING = ("sum", "count", "max", "min")
_PLAIN = MeasureSpec()
_WORDS = {"max": "largest", "min": "smallest", "std": "standard deviation", "last": "last value"}


@dataclass(frozen=True)
class Measure:
    """What a study reports: one statistic of an output (`request`), or an `expression` on other measures (`parts`)."""

    name: str
    spec: MeasureSpec
    request: StatisticRequest | None = None
    expression: Expression | None = None
    parts: tuple["Measure", ...] = ()

    @property
    def statistics(self) -> tuple[StatisticRequest, ...]:
        own = (self.request,) if self.request else ()
        return tuple(dict.fromkeys((*own, *(request for part in self.parts for request in part.statistics))))

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(request.output for request in self.statistics))

    @property
    def is_plain_mean(self) -> bool:
        """Whether it is an output's mean over the whole run."""
        return self.request is not None and self.request == StatisticRequest(self.request.output)

    def values(self, runs: Sequence[Run]) -> Floats:
        """Its value in each run, or NaN where it is missing."""
        if self.expression:
            return self.expression({part.name: part.values(runs) for part in self.parts})
        assert self.request
        key, output, above = self.request.key, self.request.output, self.request.above
        if above is None:
            return np.array([run.values.get(key, math.nan) for run in runs], dtype=np.float64)
        # A plain number has no share above a threshold: it is above, or not.
        plain = np.array([run.values.get(output, math.nan) for run in runs], dtype=np.float64)
        exceeds = np.where(np.isnan(plain), np.nan, plain > above).tolist()
        return np.array([run.values.get(key, flag) for run, flag in zip(runs, exceeds, strict=True)])

    def is_binary(self, runs: Sequence[Run]) -> bool:
        """Whether each run gives true or false."""
        if self.request is None:
            return False
        output = self.request.output
        kinds = {run.kinds[output] for run in runs if not math.isnan(run.values.get(output, math.nan))}
        return bool(kinds) and kinds <= (set(SCALAR_KINDS) if self.request.above is not None else {"flag"})

    def window_effect(self, kinds: dict[str, Kind], cycle: float | None) -> WindowEffect | None:
        """Whether its meaning changes with the time that a run covers, as a total's does and a mean's does not."""
        statistics = [(request, kinds.get(request.output)) for request in self.statistics]
        if any(
            request.statistic in _GROWING
            or (request.statistic, kind) == ("last", "counter")
            or (request.during and not cycle)
            for request, kind in statistics
        ):
            return "certain"
        # The model computes a plain number itself, so it may be a total.
        return "possible" if any(kind in SCALAR_KINDS for _, kind in statistics) else None

    def unit(self, kinds: dict[str, Kind], known: Mapping[str, str]) -> str | None:
        """Its declared unit, or else that of its output if the statistic keeps it. Of a counter, only the mean does."""
        if (own := self.spec.unit or known.get(self.name)) or (request := self.request) is None:
            return own
        keeps = request.statistic == "mean" or (
            request.statistic not in ("sum", "count") and kinds[request.output] != "counter"
        )
        return known.get(request.output) if keeps and request.above is None else None

    def definition(self, kinds: dict[str, Kind]) -> str:
        """What one run contributes, in words."""
        if self.request is None:
            over = "the means of its outputs" if self.spec.of_means else "each run's values"
            return f"{self.spec.formula or self.spec.of_means}, computed on {over}"
        during = self.request.during
        when = f", from time {level_text(during[0])} to {level_text(during[1])}" if during else ""
        return _definition(self.request, kinds[self.request.output]) + when


def define_measure(name: str, declared: dict[str, MeasureSpec]) -> Measure:
    """A name in its expression means another declared measure if there is one, and otherwise an output."""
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


def reported_measures(spec: StudySpec, scenarios: Sequence[ScenarioRuns]) -> list[Measure]:
    """Those that the study declares, or else one for every output."""
    return declared_measures(spec) or [define_measure(output, {}) for output in output_kinds(scenarios)]


def statistics_to_record(spec: StudySpec) -> tuple[StatisticRequest, ...]:
    """What runs must keep besides each output's default, which in some files is the last step and not the mean."""
    asked = (
        measure.request
        for measure in declared_measures(spec)
        if measure.request and (measure.spec.statistic or not measure.is_plain_mean)
    )
    return tuple(dict.fromkeys(asked))


def need_equal_windows(spec: StudySpec, scenarios: Sequence[ScenarioRuns]) -> bool:
    """Whether even independent scenarios must cover the same time, for their measures to mean the same."""
    kinds = output_kinds(scenarios)
    effects = {
        measure.window_effect(kinds, spec.kind.cycle) for measure in reported_measures(spec, scenarios)
    }
    # No warm-up changes a plain number in a file.
    return "certain" in effects or ("possible" in effects and not scenarios[0].observed)


def _definition(request: StatisticRequest, kind: Kind) -> str:
    output, statistic = request.output, request.statistic
    if request.above is not None:
        threshold = level_text(request.above)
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
