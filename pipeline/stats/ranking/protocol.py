"""What the selection procedures share: their settings, how they ask for replications, and their result.

A procedure is a generator. It yields {system: total count wanted} for the systems of which it wants more,
and is sent {system: the new values only}. Sent fewer than it asked for, it ends without its guarantee and
says how many it needed. It returns a `Selection`.
"""

from collections.abc import Generator, Mapping
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import Goal, as_sample, check_choice, check_count, check_positive, check_stages, direction
from ..intervals.interval import Floats
from ..rounding import ROUNDING

SelectionMethod = Literal["kn", "rinott", "dudewicz_dalal", "subset"]
Wanted = dict[int, int]
NewValues = Mapping[int, ArrayLike]


@dataclass(frozen=True)
class Selection:
    """The result of a selection procedure. Systems are numbered from 0, in the order given.

    Attributes
    ----------
    procedure, probability, indifference
        The settings that were used.
    survivors, tied, best
        The systems not ruled out, those of them that share the best mean, and the first of those.
    means, replications, dropped_at : tuple
        Each system's mean, its count, and the count at which it was ruled out (None for a survivor).
    reached : bool
        False if the cap or the data ended the procedure early, which voids the guarantee.
    needed : tuple of int
        Each system's total for the guarantee; for KN, an upper bound.
    zero_variance : bool
        Whether a first-stage variance was zero, which may hide a rare event.
    weighted_means : tuple of float or None
        The means by which Dudewicz–Dalal chose; None for the other procedures.
    """

    procedure: SelectionMethod
    probability: float
    indifference: float | None
    best: int
    tied: tuple[int, ...]
    survivors: tuple[int, ...]
    means: tuple[float, ...]
    replications: tuple[int, ...]
    dropped_at: tuple[int | None, ...]
    needed: tuple[int, ...]
    reached: bool
    zero_variance: bool
    weighted_means: tuple[float, ...] | None = None


SelectionSteps = Generator[Wanted, NewValues, Selection]


@dataclass(frozen=True)
class SelectionPlan:
    """A selection's settings, checked when it is made."""

    procedure: SelectionMethod
    systems: int
    goal: Goal
    indifference: float | None = None
    probability: float = 0.95
    first_stage: int = 20
    max_replications: int = 10_000
    paired: bool = False

    def __post_init__(self) -> None:
        check_choice(self.procedure, get_args(SelectionMethod), "procedure")
        check_count(self.systems, 1, "systems")
        check_stages(self.first_stage, self.max_replications)
        check_choice(self.goal, get_args(Goal), "goal")
        chance = 1 / self.systems if self.systems > 1 else 0
        if not chance < self.probability < 1:
            raise ValueError(
                f"probability must lie between {chance:.3g} (a blind pick among {self.systems}) and 1, "
                f"but is {self.probability}"
            )
        if self.paired and self.procedure in ("rinott", "dudewicz_dalal"):
            raise ValueError(f"{self.procedure} needs independent runs; with common random numbers use kn")
        if self.procedure == "subset":
            if self.indifference is not None:
                raise ValueError("subset selection has no indifference zone; leave indifference out")
        elif self.indifference is None:
            raise ValueError(f"{self.procedure} needs indifference, the smallest difference that matters")
        else:
            check_positive(self.indifference, "indifference")


class SystemTotals:
    """Each system's count and sum so far, signed so that larger is better. It asks for more replications."""

    def __init__(self, plan: SelectionPlan) -> None:
        self.plan = plan
        self.sign = direction(plan.goal)
        self.counts = np.zeros(plan.systems, dtype=np.int64)
        self.sums = np.zeros(plan.systems)

    @property
    def means(self) -> Floats:
        return self.sums / self.counts

    def first_stage(self) -> Generator[Wanted, NewValues, list[Floats]]:
        size = self.plan.first_stage
        samples = yield from self.extend(dict.fromkeys(range(self.plan.systems), size))
        for system, sample in samples.items():
            if len(sample) < size:
                raise ValueError(f"system {system} has {len(sample)} values, but first_stage is {size}")
        return list(samples.values())

    def extend(self, wanted: Wanted) -> Generator[Wanted, NewValues, dict[int, Floats]]:
        """Asks for replications up to each system's total in `wanted`, and returns the new values."""
        sent = (yield wanted) if wanted else {}
        samples = {system: self.add(system, sent[system]) for system in wanted}
        for system, total in wanted.items():
            if self.counts[system] > total:
                raise ValueError(f"system {system} gave more values than were asked for; give only new ones")
        return samples

    def add(self, system: int, values: ArrayLike) -> Floats:
        sample = self.sign * as_sample(values, at_least=0, name=f"system {system}")
        self.counts[system] += len(sample)
        self.sums[system] += sample.sum()
        return sample

    def result(
        self,
        survivors: list[int],
        *,
        zero_variance: bool,
        needed: Wanted | None = None,
        weighted: Floats | None = None,
    ) -> Selection:
        """The selection among `survivors`, by their `weighted` means or else their plain ones."""
        tied = leaders(self.means if weighted is None else weighted, survivors)
        counts, kept = self.counts.tolist(), set(survivors)
        totals = [max(n, (needed or {}).get(system, n)) for system, n in enumerate(counts)]
        return Selection(
            procedure=self.plan.procedure,
            probability=self.plan.probability,
            indifference=self.plan.indifference,
            best=tied[0],
            tied=tuple(tied),
            survivors=tuple(survivors),
            means=tuple((self.sign * self.means + 0.0).tolist()),
            replications=tuple(counts),
            dropped_at=tuple(None if system in kept else n for system, n in enumerate(counts)),
            needed=tuple(totals),
            reached=totals == counts,
            zero_variance=zero_variance,
            weighted_means=None if weighted is None else tuple((self.sign * weighted + 0.0).tolist()),
        )


def leaders(scores: Floats, among: list[int]) -> list[int]:
    """Those of the systems `among` that share the highest score, to within rounding."""
    top = scores[among].max()
    return [system for system in among if top - scores[system] <= ROUNDING * abs(top)]
