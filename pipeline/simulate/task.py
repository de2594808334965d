"""The unit of work that engines run."""

from typing import Literal, NamedTuple

from .run_spec import RunSpec
from .seeding.streams import Origin

# shared: in a process that runs other replications too. isolated: from the model as it was loaded.
# fresh: in a new process, where nothing is seeded that a shared one would not seed.
Start = Literal["shared", "isolated", "fresh"]
_SEEDS_RECORDED = 5  # replications of each scenario


class Task(NamedTuple):
    """One replication to run, and the state of the process that it must start from."""

    run_spec: RunSpec
    replication: int
    start: Start = "shared"
    is_check: bool = False  # it is made only to be compared with another run

    @property
    def origin(self) -> Origin:
        return self.run_spec.seed, self.run_spec.stream_scope, self.replication

    @property
    def records_seeds(self) -> bool:
        return self.is_check or self.replication <= _SEEDS_RECORDED
