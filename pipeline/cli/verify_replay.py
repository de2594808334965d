"""`halfwidth verify` and `halfwidth replay`."""

import math
from argparse import Namespace
from pathlib import Path

from ..errors import StudyError
from ..study.field_types import MOST_RUNS
from ..workflow.replay import replay
from ..workflow.verify import verify
from .progress import TerminalObserver
from .run_analyze import request_from


def verify_command(arguments: Namespace) -> int:
    with TerminalObserver() as observer:
        verification = verify(Path(arguments.folder), observer)
    if verification.difference:
        print(f"Not confirmed. The first difference is in\n  {verification.difference}")
    else:
        simulated = verification.counts.simulated
        work = (
            f"{simulated:,} replications were simulated afresh"
            if simulated
            else "The files were analysed afresh"
        )
        print(f"Confirmed. {work}, and all {verification.numbers:,} numbers agree.")
    for change in verification.changes:
        print(change)
    return 1 if verification.difference else 0


def replay_command(arguments: Namespace) -> int:
    if not 1 <= arguments.replication <= MOST_RUNS:
        raise StudyError(
            f"Replications count from 1 to at most {MOST_RUNS:,}, so there is no number {arguments.replication}."
        )
    with TerminalObserver() as observer:
        values = replay(request_from(arguments), arguments.scenario, arguments.replication, observer)
    width = max(map(len, values), default=0)
    for name, value in values.items():
        print(f"{name:<{width}}  {'missing' if math.isnan(value) else repr(value)}")
    return 0
