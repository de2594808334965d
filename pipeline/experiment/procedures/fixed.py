"""Runs every scenario as often as `replications` says. The sequential procedures take this as their first stage."""

from collections.abc import Iterator

from ...analysis.measures import reported_measures
from .base import Procedure, RunRequest


class FixedReplications(Procedure):
    needs_intervals = False

    def applies(self) -> bool:
        return True

    def run(self) -> Iterator[RunRequest]:
        yield dict.fromkeys(self.scenarios, self.spec.first_stage)
        self.evidence.measures = reported_measures(self.spec, self.scenarios)
