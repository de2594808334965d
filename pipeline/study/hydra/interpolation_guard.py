"""Watches OmegaConf while it resolves `${...}`: what it reads, and how much it makes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import yaml
from hydra.core.hydra_config import HydraConfig
from omegaconf import Container

from ...errors import KeyPath, StudyKeyError
from ..keys import is_within_marked
from ..markers import Mark
from .patching import wrapped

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
    """Not an Exception, which OmegaConf would reword or swallow."""


class InterpolationGuard:
    """`key` is the one whose value is being worked out. It is empty while Hydra merges configs."""

    def __init__(self, interpolations: int = 0) -> None:
        self.key: KeyPath = ()
        self.is_early = False  # whether Hydra will have started by the time that the value is used
        self._steps = min(_SPARE_STEPS + _STEPS_EACH * interpolations, MOST_STEPS)
        self._characters = MOST_CHARACTERS
        self._has_read_environment = False

    @contextmanager
    def watching(self) -> Iterator[None]:
        try:
            with (
                wrapped(Container, "_resolve_node_interpolation", self._follow_key),
                wrapped(Container, "_evaluate_custom_resolver", self._call_resolver),
            ):
                yield
        except _Refusal as refusal:
            raise StudyKeyError(self.key, str(refusal)) from None

    def _follow_key(self, follow: Callable[..., Any], config: Container, inter_key: str, memo: Any) -> Any:
        if inter_key.startswith("hydra.") and self.key and "hydra" not in config._get_root():
            raise _Refusal(_FROM_HYDRA)
        return self._counted(follow(config, inter_key=inter_key, memo=memo))

    def _call_resolver(self, call: Callable[..., Any], config: Container, **details: Any) -> Any:
        name = details["inter_type"]
        if name == "oc.env":
            self._has_read_environment = True
            if self.key and self.key[0] != "hydra" and not is_within_marked(self.key, Mark.UNREPORTED):
                raise _Refusal(_FROM_ENVIRONMENT)
        elif name == "oc.create":
            if self._has_read_environment and not self.key:  # a merge would keep the result as plain values
                raise _Refusal(_FROM_ENVIRONMENT)
            if any(map(_holds_alias, details["inter_args"])):
                raise _Refusal("the text given to oc.create holds a YAML alias. Write the values out.")
        elif name == "hydra" and self.key and not (self.is_early or HydraConfig.initialized()):
            raise _Refusal(_FROM_HYDRA)
        return self._counted(call(config, **details))

    def _counted(self, value: Any) -> Any:
        self._steps -= 1
        self._characters -= len(str(value))
        if self._steps < 0 or self._characters < 0:
            raise _Refusal(_TOO_LARGE)
        return value


def _holds_alias(text: object) -> bool:
    return isinstance(text, str) and any(isinstance(token, yaml.AliasToken) for token in yaml.scan(text))
