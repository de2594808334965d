"""Refuses a `${params.x}` where scenarios change x: it is filled in once, so it would not follow them."""

import re
from collections.abc import Iterator
from typing import Any

from ...errors import KeyPath, StudyKeyError
from ..keys import keys_marked
from ..markers import Mark
from ..scenarios import factor_path, overlap
from ..schema import StudySpec
from ..trees import holds, leaves

_LINK = re.compile(r"(?<!\\)\$\{\s*(\.*)([\w.\[\]]+)\s*\}")


def check_links(spec: StudySpec, unresolved: dict[str, Any]) -> None:
    for key, param in _links(unresolved):
        if changer := _changer(spec, key, param):
            name = ".".join(param)
            raise StudyKeyError(
                key,
                f"`${{params.{name}}}` is filled in once for the whole study, so it would not follow {changer}. "
                f"Write the values out, work this one out in the model, or sweep with -m params.{name}=a,b.",
            )


def _links(unresolved: dict[str, Any]) -> Iterator[tuple[KeyPath, KeyPath]]:
    """Each key that is passed to the model and holds a `${params...}`, with the param that it names."""
    for key, value in leaves({name: unresolved.get(name) for name in keys_marked(Mark.REACHES_MODEL)}):
        for dots, name in _LINK.findall(value) if isinstance(value, str) else ():
            target = (*(key[: -len(dots)] if dots else ()), *re.findall(r"\w+", name))
            if target[:1] == ("params",) and target[1:]:
                yield key, target[1:]


def _changer(spec: StudySpec, key: KeyPath, param: KeyPath) -> str | None:
    """The factor or scenario that changes `param` and leaves `key` behind, if any."""
    own = key[1:] if key[0] == "params" else None
    factors = {factor: factor_path(factor) for factor in spec.factors}
    if own and any(overlap(path, own) for path in factors.values()):
        return None
    for factor, path in factors.items():
        if overlap(path, param):
            return f"the factor {factor}"
    for name, params in spec.scenarios.items() if key[0] != "scenarios" else ():
        if holds(params, param) and not (own and holds(params, own)):
            return f"the scenario '{name}'"
    return None
