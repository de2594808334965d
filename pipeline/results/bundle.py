"""The three things that make up a finished study."""

from dataclasses import dataclass

import pandas as pd

from .findings import Findings, Manifest


@dataclass(frozen=True, eq=False)
class Bundle:
    """`replications` has `scenario` and `replication` first, then a column per measure in their order.

    Take columns by position: a measure may itself be called "scenario".
    """

    findings: Findings
    replications: pd.DataFrame
    manifest: Manifest
