"""Simulation experiments with honest statistics."""

import importlib
from typing import TYPE_CHECKING

from .errors import HalfwidthError, ModelError, StudyError
from .version import VERSION as __version__

if TYPE_CHECKING:
    from . import stats
    from .api import Results, load, run
    from .simulate.replication import Replication

__all__ = [
    "HalfwidthError",
    "ModelError",
    "Replication",
    "Results",
    "StudyError",
    "__version__",
    "load",
    "run",
    "stats",
]

# Imported on first use, so that `halfwidth --help` and the workers start quickly.
_HOMES = {"Replication": ".simulate.replication", "Results": ".api", "load": ".api", "run": ".api"}


def __getattr__(name: str) -> object:
    if name == "stats":
        return importlib.import_module(".stats", __name__)
    if name in _HOMES:
        return getattr(importlib.import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
