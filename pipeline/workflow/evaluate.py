"""Takes one study from its model and files to its findings. It writes nothing but the store."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from ..analysis.analyse import Analysis, analyse
from ..analysis.measures import declared_measures, statistics_to_record
from ..analysis.scenario_runs import ScenarioRuns
from ..errors import ModelError, StudyError
from ..experiment.conduct import Evidence, arms_of, conduct, look_first
from ..experiment.scheduler import RunScheduler
from ..naming import level_text
from ..observer import Observer
from ..readers.dataset import Dataset, Needs
from ..simulate.checks.verdict import Verdict
from ..simulate.simulator import Simulator
from ..study.keys import is_marked
from ..study.markers import Mark
from ..study.study import Study
from .provenance import RunCounts, fingerprinting, total_counts


def evaluate(study: Study, observer: Observer, replay: tuple[str, ...] = ()) -> tuple[Analysis, RunCounts]:
    """`replay` is the study and its overrides as typed, for the command that a failure suggests."""
    hashing = fingerprinting(study.data.files) if study.data else nullcontext()
    with study.origins.locating(), hashing as data_effort:
        dataset = _read(study)
        arms = arms_of(study, dataset, Verdict())
        for name, reasons in study.overloads.items():
            for reason in dict.fromkeys(reasons.values()):
                observer.note(f"{name}: {reason}")
        if study.may_lack_horizon:  # SimPy would run for ever
            observer.note(
                "The study sets no horizon, so rep.horizon is None. If the model needs one, set horizon."
            )
        opened = Simulator(study.model, study.execution, observer) if study.model else nullcontext()
        with _suggesting_replay(study, arms, replay), opened as simulator:

            def experiment(verdict: Verdict) -> Evidence:
                arms[:] = arms_of(study, dataset, verdict)
                return _experiment(study, arms, simulator, verdict)

            evidence = simulator.conduct(experiment) if simulator else experiment(Verdict())
        analysis = analyse(study, evidence, dataset)
        efforts = [data_effort()] if data_effort else []
    if simulator:
        efforts.append(
            RunCounts(
                simulator.simulated,
                simulator.reused,
                simulator.fingerprint,
                simulator.dependencies,
                tuple(simulator.notes),
                simulator.checked,
            )
        )
    return analysis, total_counts(efforts)


def _experiment(
    study: Study, arms: list[ScenarioRuns], simulator: Simulator | None, verdict: Verdict
) -> Evidence:
    spec = study.spec
    supply = RunScheduler(spec, statistics_to_record(declared_measures(spec)), simulator)
    if simulator:
        simulator.expect(len(study.scenarios) * spec.first_stage)
    try:
        supply.serve(look_first(study, arms))
    except StudyError:
        if simulator:
            simulator.discard()
        raise
    return supply.serve(conduct(study, arms, verdict))


def _read(study: Study) -> Dataset | None:
    if study.data is None:
        return None
    from ..readers.read import read_data  # most studies read no files

    spec = study.spec
    if study.model:
        return read_data(study.data, Needs())
    outputs = dict.fromkeys(output for measure in declared_measures(spec) for output in measure.outputs)
    return read_data(study.data, Needs(tuple(outputs), spec.is_steady, spec.is_single_run))


@contextmanager
def _suggesting_replay(study: Study, arms: list[ScenarioRuns], replay: tuple[str, ...]) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        arm = next((arm for arm in arms if arm.name == error.scenario), None)
        if arm is None or not replay:
            raise
        overrides = [word for word in replay[1:] if _is_replayed(word)]
        if isinstance(study.spec.warmup, str) or study.spec.grows_horizon:
            overrides += [f"warmup={arm.warmup!r}", f"horizon={level_text(arm.horizon)}", "precision=null"]
        command = shlex.join(["halfwidth", "replay", replay[0], arm.name, str(error.replication), *overrides])
        message = f"{str(error).rstrip()}\n\nTo run this replication alone, for a debugger:\n  {command}"
        raise ModelError(message, error.scenario, error.replication) from None


def _is_replayed(override: str) -> bool:
    name = override.partition("=")[0].lstrip("+")
    return not is_marked(tuple(name.split(".")), Mark.NOT_REPLAYED)
