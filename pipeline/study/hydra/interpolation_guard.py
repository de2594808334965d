"""Watches OmegaConf while it resolves `${...}`: what it reads, and how much it makes."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import yaml
from hydra.core.hydra_config import HydraConfig
from omegaconf import Container

from ...errors import KeyPath, StudyKeyError
from ..keys import is_within_marked
from ..markers import Mark
from .internals import watching_interpolations

MOST_STEPS = 100_000
MOST_CHARACTERS = 5_000_000
_SPARE_STEPS = 5_000
_STEPS_EACH = 10

_FROM_ENVIRONMENT = (
    "a value from the environment would be written into a report that others may read. "
    "If that is what you want, give the value itself, in the file or as an override."
)
_FROM_HYDRA = (
    "`${hydra:...}` and `${hydra.KEY}` are not supported, because a study is checked before Hydra starts a "
    "job. For a seed in each job, use -m seed=1,2,3; for a folder, set output and write `${output}`."
)
_TOO_LARGE = "`${...}` expands past the limit. Look for keys that each repeat another many times."


class _Refusal(BaseException):
    """Stops OmegaConf, which would reword or swallow an ordinary Exception."""


class InterpolationGuard:
    """Refuses a `${...}` that would put the environment in a report, or expand without end.

    `key` is the key being resolved. It is empty while Hydra merges configs.
    """

    def __init__(self, interpolations: int = 0) -> None:
        self.key: KeyPath = ()
        self.is_for_hydra = False  # whether Hydra uses the value later, when `${hydra:...}` has a meaning
        self._steps = min(_SPARE_STEPS + _STEPS_EACH * interpolations, MOST_STEPS)
        self._characters = MOST_CHARACTERS
        self._has_read_environment = False

    @contextmanager
    def watching(self) -> Iterator[None]:
        try:
            with watching_interpolations(self._check_key, self._check_resolver, self._count):
                yield
        except _Refusal as refusal:
            raise StudyKeyError(self.key, str(refusal)) from None

    def _check_key(self, name: str, config: Container) -> None:
        if name.startswith("hydra.") and self.key and "hydra" not in config:
            raise _Refusal(_FROM_HYDRA)

    def _check_resolver(self, name: str, arguments: Sequence[Any]) -> None:
        if name == "oc.env":
            self._has_read_environment = True
            if self.key and self.key[0] != "hydra" and not is_within_marked(self.key, Mark.UNREPORTED):
                raise _Refusal(_FROM_ENVIRONMENT)
        elif name == "oc.create":
            if self._has_read_environment and not self.key:  # a merge would keep the result as plain values
                raise _Refusal(_FROM_ENVIRONMENT)
            if any(map(_holds_alias, arguments)):
                raise _Refusal("the text given to oc.create holds a YAML alias. Write the values out.")
        elif name == "hydra" and self.key and not (self.is_for_hydra or HydraConfig.initialized()):
            raise _Refusal(_FROM_HYDRA)

    def _count(self, value: Any) -> None:
        self._steps -= 1
        self._characters -= len(str(value))
        if self._steps < 0 or self._characters < 0:
            raise _Refusal(_TOO_LARGE)


def _holds_alias(text: object) -> bool:
    return isinstance(text, str) and any(isinstance(token, yaml.AliasToken) for token in yaml.scan(text))
