"""Runs one study on many seeds through the product's recording and analysis, without its store and files."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from halfwidth.analysis.analyse import analyse
from halfwidth.experiment.conduct import conduct, empty_evidence
from halfwidth.results.findings import Findings
from halfwidth.simulate.adapters.call import ModelFunction, call_model
from halfwidth.simulate.checks.verdict import Verdict
from halfwidth.simulate.task import Task
from halfwidth.study.files.source import open_source
from halfwidth.study.hydra.compose import Composer
from halfwidth.study.study import build_study


@dataclass(frozen=True)
class _InMemory:
    model: ModelFunction
    seed: int

    def runs(self, wanted):
        return [
            [call_model(self.model, Task(replace(run_spec, seed=self.seed), index)) for index in indices]
            for run_spec, indices in wanted
        ]


def repeat_study(document: dict, seeds) -> Iterator[Findings]:
    source = open_source(document)
    study = build_study(source, Composer(source, may_import=True).compose(()))
    for seed in seeds:
        evidence = conduct(
            study, empty_evidence(study, None, Verdict()), _InMemory(document["model"], int(seed))
        )
        yield analyse(study, evidence, None).findings
