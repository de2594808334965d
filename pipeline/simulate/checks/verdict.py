"""What the checks found that the analysis must allow for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Verdict:
    """Each text says what was seen, and `leak` what to do. A leak that isolation has cured leaves none."""

    leak: str | None = None  # one replication affects the next
    irreproducible: str | None = None  # the same replication, run twice, differs
