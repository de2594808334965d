"""Builds a Study from its composed keys, making every check that can precede a run."""

from dataclasses import dataclass, replace

from halfwidth.models.catalogue import MODELS

from ..readers.dataset import DataSpec
from ..simulate.adapters.load import Model, load_model
from ..simulate.model_spec import Execution, ModelSpec
from ..simulate.tracking.bytecode import uses_name
from .checks.contradictions import check_rules
from .checks.links import check_links
from .checks.references import (
    check_comparison_references,
    check_goals_exist,
    check_measure_references,
    check_scenario_references,
)
from .checks.signature import fit_scenarios, overloads, parameters_of
from .checks.validate import validate_spec
from .files.source import StudySource
from .hydra.compose import ComposedStudy
from .kinds import SteadyState
from .locations import data_spec, execution_of, model_spec
from .origins import KeyOrigins
from .scenarios import Scenario, check_overrides_take_effect, expand_scenarios
from .schema import StudySpec


@dataclass(frozen=True, eq=False)
class Study:
    """A study that is ready to run: its validated keys, its scenarios, and its model or data files."""

    title: str
    spec: StudySpec
    scenarios: tuple[Scenario, ...]  # the simulated ones
    model_spec: ModelSpec | None
    data: DataSpec | None
    execution: Execution
    origins: KeyOrigins
    overloads: dict[str, dict[str, str]]  # scenario → output → why it can have no steady state
    model: Model | None = None

    @property
    def label(self) -> str | None:
        """The model's name, without any folder."""
        if self.model is None or self.spec.model in MODELS:
            return self.spec.model
        return self.model.label

    @property
    def takes_warmup(self) -> bool:
        """Whether the model can see the warm-up, as its own parameter or as rep.warmup."""
        return self.model is not None and not {"warmup", "rep"}.isdisjoint(parameters_of(self.model))

    @property
    def may_lack_horizon(self) -> bool:
        """Whether the model's own code asks for a horizon that the study does not give."""
        if self.spec.horizon is not None or self.model is None or self.spec.model in MODELS:
            return False
        code = getattr(self.model.function, "__code__", None)
        return code is not None and "rep" in parameters_of(self.model) and uses_name(code, "horizon")

    def loaded(self) -> "Study":
        """The study with its model imported, which runs the user's code."""
        return replace(self, model=load_model(self.model_spec) if self.model_spec else None)


def checked_spec(composed: ComposedStudy) -> StudySpec:
    """Validates the keys, with every check that needs neither the model nor any file."""
    with composed.origins.locating():
        spec = validate_spec(composed.document)
        check_rules(spec)
        check_overrides_take_effect(spec, composed.origins.overrides)
        check_links(spec, composed.unresolved)
        check_comparison_references(spec)
        if spec.measures:
            check_measure_references(spec, spec.measures)
        else:
            check_goals_exist(spec)
    return spec


def build_study(source: StudySource, composed: ComposedStudy, *, whole: bool = True) -> Study:
    """Checks a study and loads its model. For a job of a sweep, `whole` is false: it may name other jobs."""
    spec, origins = checked_spec(composed), composed.origins
    with origins.locating():
        model = model_spec(spec, origins, source.function)
        scenarios = expand_scenarios(spec) if model else ()
        if not spec.data and (whole or len(scenarios) > 1):
            check_scenario_references(spec, [scenario.name for scenario in scenarios])
        data, execution = data_spec(spec, origins), execution_of(spec, origins)
        study = Study(
            spec.title or source.name, spec, scenarios, model, data, execution, origins, {}
        ).loaded()
        if study.model is None:
            return study
        scenarios = fit_scenarios(spec, study.model, scenarios)
        found = {scenario.name: overloads(spec, scenario) for scenario in scenarios}
    reasons = {
        name: {output: why for outputs, why in loads for output in outputs} for name, loads in found.items()
    }
    return replace(
        study, scenarios=scenarios, overloads=reasons if isinstance(spec.kind, SteadyState) else {}
    )
