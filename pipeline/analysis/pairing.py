"""Decides whether the runs of two scenarios are paired. Nothing else does."""

from collections.abc import Hashable, Sequence
from typing import Protocol, TypeVar

from ..errors import StudyKeyError


class _Runs(Protocol):
    """A scenario's runs, or one measure's sample of them."""

    @property
    def group(self) -> Hashable | None: ...

    @property
    def observed(self) -> bool: ...


_Member = TypeVar("_Member", bound=_Runs)


def share_random_numbers(one: _Runs, other: _Runs) -> bool:
    return one.group is not None and one.group == other.group


def is_paired(comparison: str, method: str, one: _Runs, other: _Runs) -> bool:
    """Whether the named comparison pairs them. Independent simulated runs may be paired on request."""
    shared = share_random_numbers(one, other)
    if method == "paired_t" and not shared and (one.observed or other.observed):
        remedy = (
            "If equal replication numbers shared their random numbers, set data.paired=true."
            if one.observed and other.observed
            else "Use welch."
        )
        key = ("comparisons", comparison, "method")
        raise StudyKeyError(key, f"these runs are not known to be paired. {remedy}")
    return method == "paired_t" or (method == "auto" and shared)


def paired_sets(members: Sequence[_Member]) -> list[list[_Member]]:
    """Those that share random numbers. One that shares with nobody is a set of its own."""
    sets: dict[Hashable, list[_Member]] = {}
    for member in members:
        sets.setdefault(id(member) if member.group is None else (member.group,), []).append(member)
    return list(sets.values())
