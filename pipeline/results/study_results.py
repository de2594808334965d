"""A finished study: its findings, its replications and its manifest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
from numpy.typing import ArrayLike

from .findings import Findings, Manifest


@dataclass(frozen=True, eq=False)
class StudyResults:
    """All that an output folder holds and a report draws.

    `replications` has the columns `scenario` and `replication`, then one for each measure in order. Take columns
    by position, as a measure may itself be called "scenario".
    """

    findings: Findings
    replications: pd.DataFrame
    manifest: Manifest


def replication_table(
    scenarios: Sequence[str], numbers: Sequence[int], values: Mapping[str, ArrayLike]
) -> pd.DataFrame:
    table = pd.DataFrame(dict(enumerate([scenarios, numbers, *values.values()])))
    return table.set_axis(["scenario", "replication", *values], axis=1)
