"""Resolves `${...}` in a study."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ...errors import KeyPath, StudyKeyError
from ..trees import leaves
from .interpolation_guard import InterpolationGuard


def escaped(text: str, unless: str = "(?!)") -> str:
    """Escapes `${` so that OmegaConf reads plain text, except where the pattern `unless` matches after it."""
    return re.sub(
        rf"(\\*)\$\{{(?=({unless})?)", lambda match: match[1] * 2 + ("${" if match[2] else "\\${"), text
    )


def resolved(document: dict[str, Any]) -> dict[str, Any]:
    """The study with every `${...}` filled in."""
    for key, value in leaves(document):
        if value == "???":
            raise StudyKeyError(key, f"needs a value. Give it as {'.'.join(key)}=VALUE.")
    if not _interpolations(document):
        return document
    with _resolving(document) as (config, guard):
        return cast(dict[str, Any], _filled(document, config, (), guard))


def resolved_at(document: dict[str, Any], key: KeyPath) -> object:
    with _resolving(document) as (config, guard):
        guard.key = key
        return _plain(OmegaConf.select(config, ".".join(key)))


def check_size(document: dict[str, Any], keys: Iterable[KeyPath]) -> None:
    """Refuses any of these keys that would expand too far. Hydra resolves them later, so values may be missing."""
    with _resolving(document) as (config, guard):
        guard.is_for_hydra = True
        for key in keys:
            guard.key = key
            with suppress(OmegaConfBaseException):
                _plain(OmegaConf.select(config, ".".join(key)))


def as_key_error(error: OmegaConfBaseException) -> StudyKeyError:
    key = tuple(re.findall(r"[^.\[\]]+", str(error.full_key or "")))
    reason = str(error).splitlines()[0].rstrip(".")
    return StudyKeyError(
        key, f"{reason}. `${{key}}` stands for another key's value; for plain text write `\\${{`."
    )


@contextmanager
def _resolving(document: dict[str, Any]) -> Iterator[tuple[Any, InterpolationGuard]]:
    guard = InterpolationGuard(_interpolations(document))
    try:
        with guard.watching():
            yield OmegaConf.create(document), guard
    except OmegaConfBaseException as error:
        raise as_key_error(error) from None
    except RecursionError:
        raise StudyKeyError(guard.key, "`${...}` is nested too deeply. Write the value out.") from None


def _interpolations(tree: object) -> int:
    return sum(value.count("${") for _, value in leaves(tree) if isinstance(value, str))


def _filled(tree: Any, config: Any, key: KeyPath, guard: InterpolationGuard) -> Any:
    """Resolves one key at a time, so that the guard knows where each value will land."""

    def entry(name: Any) -> Any:
        value, here = tree[name], (*key, str(name))
        if isinstance(value, dict | list):
            return _filled(value, config[name], here, guard)
        if not _interpolations(value):
            return value
        guard.key = here
        return _plain(config[name])

    if isinstance(tree, dict):
        return {name: entry(name) for name in tree}
    return [entry(position) for position in range(len(tree))]


def _plain(value: Any) -> Any:
    return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value
