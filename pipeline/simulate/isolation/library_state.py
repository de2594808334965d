"""Notices when an installed package that a model uses has changed, as when the model sets one of its constants."""

import sys
from collections.abc import Iterable
from types import ModuleType

from ..adapters.pickling import state_digest
from ..tracking.places import is_installed

# These hold no setting of a model's.
_GENERAL = frozenset(
    ("halfwidth", "cloudpickle", "numpy", "scipy", "pandas", "pyarrow", "numba", "matplotlib", "simpy")
)
_MOST_MODULES = 150
_as_first_seen: dict[str, str | None] = {}  # by package, for the life of this process


def remember_libraries(packages: Iterable[str]) -> None:
    """Call it before the model first runs."""
    for package in _worth_watching(packages):
        if package not in _as_first_seen:
            _as_first_seen[package] = _digest(package)


def libraries_may_have_changed(packages: Iterable[str]) -> bool:
    """True also for one that was imported too late to be remembered, or that cannot be pickled."""
    digests = ((_as_first_seen.get(package), package) for package in _worth_watching(packages))
    return any(before is None or before != _digest(package) for before, package in digests)


def modules_of(package: str | None) -> list[ModuleType]:
    """Those that are imported, by name."""
    names = sorted(name for name in list(sys.modules) if name.partition(".")[0] == package) if package else ()
    return [module for name in names if isinstance(module := sys.modules[name], ModuleType)]


def _worth_watching(packages: Iterable[str]) -> list[str]:
    others = sorted(set(packages) - _GENERAL - sys.stdlib_module_names)
    return [name for name in others if is_installed(str(getattr(sys.modules.get(name), "__file__", None)))]


def _digest(package: str) -> str | None:
    modules = modules_of(package)
    return state_digest(modules, package)[0] if len(modules) <= _MOST_MODULES else "too large to follow"
