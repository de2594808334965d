"""The three things that make up a finished study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
from numpy.typing import ArrayLike

from .findings import Findings, Manifest


@dataclass(frozen=True, eq=False)
class StudyResults:
    """`replications` has `scenario` and `replication` first, then a column per measure in their order.

    Take columns by position: a measure may itself be called "scenario".
    """

    findings: Findings
    replications: pd.DataFrame
    manifest: Manifest


def replication_table(
    scenarios: Sequence[str], numbers: Sequence[int], values: Mapping[str, ArrayLike]
) -> pd.DataFrame:
    table = pd.DataFrame(dict(enumerate([scenarios, numbers, *values.values()])))
    return table.set_axis(["scenario", "replication", *values], axis=1)
