"""Takes one study from its model and files to its findings. It writes nothing but the store."""

import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from ..analysis.analyse import Analysis, analyse
from ..analysis.evidence import Evidence
from ..analysis.measures import declared_measures
from ..errors import ModelError
from ..experiment.conduct import conduct, empty_evidence
from ..naming import level_text
from ..observer import Observer
from ..readers.dataset import Dataset, Needs
from ..simulate.checks.verdict import Verdict
from ..simulate.simulator import Simulator
from ..study.keys import is_marked
from ..study.kinds import SingleRun, SteadyState
from ..study.markers import Mark
from ..study.study import Study
from .provenance import RunCounts, fingerprinting, total_counts


def evaluate(study: Study, observer: Observer, replay: tuple[str, ...] = ()) -> tuple[Analysis, RunCounts]:
    """`replay` is the study and its overrides as typed, for the command that a failure suggests."""
    hashing = fingerprinting(study.data.files) if study.data else nullcontext()
    with study.origins.locating(), hashing as data_counts:
        dataset = _read(study)
        evidence = empty_evidence(study, dataset, Verdict())
        for name, reasons in study.overloads.items():
            for reason in dict.fromkeys(reasons.values()):
                observer.note(f"{name}: {reason}")
        if study.may_lack_horizon:  # SimPy would run for ever
            observer.note(
                "The study sets no horizon, so rep.horizon is None. If the model needs one, set horizon."
            )
        opened = (
            Simulator(study.model, study.execution, observer, _measured(study))
            if study.model
            else nullcontext()
        )
        with _suggesting_replay(study, lambda: evidence, replay), opened as simulator:

            def experiment(verdict: Verdict) -> Evidence:
                nonlocal evidence
                evidence = empty_evidence(study, dataset, verdict)
                if simulator:
                    simulator.expect(len(study.scenarios) * study.spec.first_stage)
                return conduct(study, evidence, simulator)

            evidence = simulator.conduct(experiment) if simulator else experiment(Verdict())
        analysis = analyse(study, evidence, dataset)
        parts = [data_counts()] if data_counts else []
    if simulator:
        parts.append(
            RunCounts(
                simulator.simulated,
                simulator.reused,
                simulator.fingerprint,
                simulator.dependencies,
                tuple(simulator.notes),
                simulator.checked,
            )
        )
    return analysis, total_counts(parts)


def _measured(study: Study) -> tuple[str, ...]:
    """The outputs that the study's measures name."""
    return tuple(
        dict.fromkeys(output for measure in declared_measures(study.spec) for output in measure.outputs)
    )


def _read(study: Study) -> Dataset | None:
    if study.data is None:
        return None
    from ..readers.read import read_data  # most studies read no files

    spec = study.spec
    if study.model:
        return read_data(study.data, Needs())
    return read_data(
        study.data,
        Needs(_measured(study), isinstance(spec.kind, SteadyState), isinstance(spec.kind, SingleRun)),
    )


@contextmanager
def _suggesting_replay(
    study: Study, evidence: Callable[[], Evidence], replay: tuple[str, ...]
) -> Iterator[None]:
    """Adds to a model's failure the command that repeats it. `evidence` gives that of the latest attempt."""
    try:
        yield
    except ModelError as error:
        scenario = next(
            (scenario for scenario in evidence().scenarios if scenario.name == error.scenario), None
        )
        if scenario is None or not replay:
            raise
        overrides = [word for word in replay[1:] if _is_replayed(word)]
        if study.spec.chooses_window:
            overrides += [
                f"warmup={scenario.warmup!r}",
                f"horizon={level_text(scenario.horizon)}",
                "precision=null",
            ]
        command = shlex.join(
            ["halfwidth", "replay", replay[0], scenario.name, str(error.replication), *overrides]
        )
        message = f"{str(error).rstrip()}\n\nTo run this replication alone, for a debugger:\n  {command}"
        raise ModelError(message, error.scenario, error.replication) from None


def _is_replayed(override: str) -> bool:
    name = override.partition("=")[0].lstrip("+")
    return not is_marked(tuple(name.split(".")), Mark.NOT_REPLAYED)
