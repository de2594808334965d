"""Makes the few runs that show whether the study fits the outputs, before much time is spent."""

import math
from collections.abc import Iterator

from ...analysis.measures import Measure, declared_measures, reported_measures
from ...analysis.scenario_runs import output_kinds, simulated
from ...errors import KeyPath, StudyKeyError, suggest
from ...recording.run import SCALAR_KINDS, Kind, StatisticRequest
from ...study.checks.references import check_measure_references
from ...study.kinds import SingleRun, SteadyState
from .base import Procedure, RunRequest

_MOST_WAITED = 20  # replications, for an output that a model gives only now and then
_METHOD = ("steady_state", "method")


class FirstRuns(Procedure):
    needs_intervals = False
    keeps_runs_on_error = False  # a refused study leaves nothing behind

    def applies(self) -> bool:
        return True

    def run(self) -> Iterator[RunRequest]:
        scenarios, named = self.scenarios, self._named_outputs()
        yield {scenario: 1 for scenario in scenarios if scenario.observed or scenario is scenarios[0]}
        for count in (1, min(_MOST_WAITED, self.spec.first_stage)):
            if not (kinds := output_kinds(scenarios)) or not named <= kinds.keys():
                yield dict.fromkeys(scenarios, count)
        self._check(output_kinds(scenarios))

    def _named_outputs(self) -> set[str]:
        spec = self.spec
        if measures := declared_measures(spec):
            return {output for measure in measures for output in measure.outputs}
        names = set(spec.precision.measures or () if spec.precision else ())
        for family in spec.families.values():
            names.update(family.measures or (), family.target or ())
        return names

    def _check(self, kinds: dict[str, Kind]) -> None:
        spec, kind = self.spec, self.spec.kind
        if not kinds:
            remedy = "Return a number or a mapping of names to numbers, or record with rep.tally."
            raise StudyKeyError(
                ("command" if spec.command else "model",), f"the model gave no output. {remedy}"
            )
        for measure in declared_measures(spec):
            _check_measure(measure, kinds)
        if isinstance(kind, SingleRun):
            self._check_single_run(kinds)
        elif isinstance(kind, SteadyState) and not _has_series(kinds):
            self._check_warmup_without_series()
        self._check_data_beside_model()
        measures = reported_measures(spec, self.scenarios)
        check_measure_references(spec, {measure.name: measure.spec for measure in measures})
        if kind.method == "regenerative" and not spec.grows_horizon:
            self._check_regenerates()

    def _check_single_run(self, kinds: dict[str, Kind]) -> None:
        method = self.spec.kind.method
        for measure in declared_measures(self.spec):
            plain = [output for output in measure.outputs if kinds[output] in SCALAR_KINDS]
            if measure.spec.of_means and plain:
                key = ("measures", measure.name, "of_means")
                raise StudyKeyError(key, f"'{plain[0]}' is one number a run, so it has no batches.")
        if not _has_series(kinds):
            raise StudyKeyError(_METHOD, f"{method} needs a series over time. {self._series_remedy()}")
        for scenario in self.scenarios:
            if scenario.observed and (count := len(scenario.runs)) > 1:
                problem = f"{method} uses one long run, but '{scenario.name}' has {count}. Use replications."
                raise StudyKeyError(_METHOD, problem)

    def _check_warmup_without_series(self) -> None:
        if isinstance(self.spec.warmup, str):
            raise StudyKeyError(
                ("warmup",), f"a warm-up rule needs a series over time. {self._series_remedy()}"
            )
        if self.spec.warmup and not self.study.takes_warmup:
            problem = "has no effect: nothing takes warmup or gives a series over time."
            raise StudyKeyError(("warmup",), f"{problem} {self._series_remedy()}")

    def _series_remedy(self) -> str:
        if self.spec.model:
            return "Record a tally, level or counter with rep, or return a sequence."
        return "There is one value a run."

    def _check_data_beside_model(self) -> None:
        observed = [scenario for scenario in self.scenarios if scenario.observed]
        of_model, of_files = output_kinds(simulated(self.scenarios)), output_kinds(observed)
        if self.study.scenarios and observed and of_model.keys().isdisjoint(of_files):
            raise StudyKeyError(
                ("data",),
                f"no column is named like an output of the model, so nothing can be compared. The model gives "
                f"{', '.join(of_model)}; the files give {', '.join(of_files)}.",
            )

    def _check_regenerates(self) -> None:
        for scenario in (
            scenario for scenario in self.scenarios if scenario.runs and not scenario.overloaded
        ):
            if not any(math.fsum(cycles.weights) for cycles in scenario.runs[0].cycles.values()):
                raise StudyKeyError(
                    _METHOD,
                    f"the run of '{scenario.name}' holds no complete regenerative cycle. The model must call "
                    "rep.regenerate(time) whenever the system starts afresh; otherwise use batch_means.",
                )


def _has_series(kinds: dict[str, Kind]) -> bool:
    return any(kind not in SCALAR_KINDS for kind in kinds.values())


def _check_measure(measure: Measure, kinds: dict[str, Kind]) -> None:
    key: KeyPath = ("measures", measure.name)
    for output in measure.outputs:
        if output not in kinds:
            at = next(((name,) for name in ("formula", "of_means", "of") if getattr(measure.spec, name)), ())
            raise StudyKeyError((*key, *at), f"there is no output '{output}'. {suggest(output, kinds)}")
    request = measure.request
    is_plain = request and kinds[request.output] in SCALAR_KINDS
    if request and is_plain and request != StatisticRequest(request.output, above=request.above):
        raise StudyKeyError(
            (*key, "during" if request.during else "statistic"),
            f"'{request.output}' is one number a run, not a series. For a quantile across replications, use risk.",
        )
