"""Turns the study's `model` or `command` into something that can be run."""

import os
import sys
from pathlib import Path

from ..model_spec import Command, FileFunction, LiveFunction, ModelSpec, ModuleFunction
from .base import Model
from .imported import ImportedModel

__all__ = ["Model", "load_model"]

_MOST_KEPT = 8
_kept: dict[object, ImportedModel] = {}


def load_model(spec: ModelSpec) -> Model:
    """Loads a model. A named function is imported again only if something that it has read has changed."""
    if isinstance(spec, Command):
        from .command import CommandModel

        return CommandModel(spec)
    if isinstance(spec, LiveFunction):
        from .live import LiveModel

        return LiveModel(spec.function)
    return _import_model(spec)


def _import_model(spec: FileFunction | ModuleFunction) -> ImportedModel:
    key = (spec, Path.cwd(), tuple(sys.path), frozenset(os.environ.items()))
    model = _kept.pop(key, None)
    if model is None or not model.is_current():
        model = ImportedModel(spec, sources={})
    _kept[key] = model
    if len(_kept) > _MOST_KEPT:
        del _kept[next(iter(_kept))]
    return model
