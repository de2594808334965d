"""Resolves `${...}` in a study, and keeps the environment out of what is reported."""

import re
from typing import Any, cast

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ..errors import KeyMistake, KeyPath
from .trees import leaves, map_text

_UNREPORTED = ("output", "store", "scheduler", "workers", "engine", "timeout", "fresh", "inputs")
_FROM_ENVIRONMENT = re.compile(r"(?<!\\)\$\{\s*oc\.env\b")
_MASK = "\0environment\0"


def escaped(text: str) -> str:
    """Text that OmegaConf will not take for an interpolation."""
    return re.sub(r"(\\*)\$\{", lambda match: match[1] * 2 + "\\${", text)


def resolved(document: dict[str, Any]) -> dict[str, Any]:
    texts = [(key, value) for key, value in leaves(document) if isinstance(value, str)]
    for key, text in texts:
        if text == "???":
            raise KeyMistake(key, f"needs a value. Give it as {'.'.join(key)}=VALUE.")
    if not any("${" in text for _, text in texts):
        return document
    masked = map_text(document, lambda text: _MASK if _FROM_ENVIRONMENT.search(text) else text)
    for key, value in leaves(_resolve(masked)):
        if (
            isinstance(value, str)
            and _MASK in value
            and key[0] not in _UNREPORTED
            and key[:2] != ("data", "files")
        ):
            raise KeyMistake(
                key,
                "a value from the environment would be written into a report that others may read. "
                "If that is what you want, give the value itself, in the file or as an override.",
            )
    return _resolve(document)


def as_mistake(error: OmegaConfBaseException) -> KeyMistake:
    key = tuple(re.findall(r"[^.\[\]]+", str(error.full_key or "")))
    reason = str(error).splitlines()[0].rstrip(".")
    return KeyMistake(
        key, f"{reason}. `${{key}}` stands for another key's value; for plain text write `\\${{`."
    )


def _resolve(document: dict[str, Any]) -> dict[str, Any]:
    try:
        return cast(dict[str, Any], OmegaConf.to_container(OmegaConf.create(document), resolve=True))
    except OmegaConfBaseException as error:
        raise as_mistake(error) from None


def resolved_at(document: dict[str, Any], key: KeyPath) -> object:
    try:
        return OmegaConf.select(OmegaConf.create(document), ".".join(key))
    except OmegaConfBaseException as error:
        raise as_mistake(error) from None
