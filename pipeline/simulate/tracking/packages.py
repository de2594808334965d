"""The versions of the packages that a model uses, and of those that they need."""

import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from importlib import metadata
from importlib.machinery import PathFinder
from pathlib import Path

from ...version import MODELS_REVISION, RECORDING_REVISION
from .digests import digest_json, digest_path
from .places import is_installed

_Stamp = tuple[tuple[str, int], ...]
_first_seen: dict[str, str] = {}


def package_versions(imports: Iterable[str], *, indirect: bool = True) -> dict[str, str]:
    """The versions of the installed packages behind these imports, and with `indirect` of those that they need."""
    stamp = _installation_stamp()
    versions = {"halfwidth.recording": str(RECORDING_REVISION)}
    names = {"numpy", *imports} - sys.stdlib_module_names
    if "halfwidth" in names:
        versions["halfwidth.models"] = MODELS_REVISION
        names = names - {"halfwidth"} | {"numba"}
    for name in sorted(names):
        versions |= _versions(name, stamp, indirect)
    for name, version in versions.items():
        # After an upgrade under a running process, there is no telling which of the two ran.
        if _first_seen.setdefault(name, version) != version:
            versions[name] = f"{version}, installed over {_first_seen[name]} while Python ran"
    return versions


def _installation_stamp() -> _Stamp:
    """A value that changes when a package is installed or removed, to invalidate the caches below."""
    stamp = []
    for entry in map(str, sys.path):
        with suppress(OSError):
            stamp.append((entry, Path(entry).stat().st_mtime_ns if is_installed(entry) else 0))
    return tuple(stamp)


@lru_cache(maxsize=512)
def _versions(module: str, stamp: _Stamp, indirect: bool) -> dict[str, str]:
    waiting = [module]
    if _describe(module, stamp) is None:
        spec = PathFinder.find_spec(module)
        places = (spec.submodule_search_locations or [str(spec.origin)]) if spec else []
        if not (installed := [place for place in places if is_installed(place)]):
            return {}
        waiting = list(_distributions(stamp).get(module, ()))
        if not waiting:  # copied in by hand
            return {module: digest_path(Path(installed[0]))}
    versions: dict[str, str] = {}
    while waiting:
        name = re.sub(r"[-_.]+", "-", waiting.pop()).lower()
        if name not in versions and name != "halfwidth" and (described := _describe(name, stamp)):
            versions[name] = described[0]
            waiting.extend(described[1] if indirect else ())
    return versions


@lru_cache(maxsize=512)
def _describe(name: str, stamp: _Stamp) -> tuple[str, list[str]] | None:
    """A distribution's version and the names of those that it needs."""
    try:
        distribution = metadata.distribution(name)
    except metadata.PackageNotFoundError:
        return None
    fields = distribution.metadata
    version = str(fields["Version"])
    if distribution.read_text("direct_url.json"):  # from a folder or from git, so edits keep the version
        record = (distribution.read_text("RECORD") or "").splitlines()
        code = sorted(
            line for line in record if not re.search(r"^\.\.|\.dist-info/|\.pyc,|__editable__", line)
        )
        version += f"+{digest_json(code)[:8]}"
    needs = [line for line in fields.get_all("Requires-Dist") or () if "extra" not in line.partition(";")[2]]
    return version, [re.split(r"[^\w.-]", line, maxsplit=1)[0] for line in needs]


@lru_cache(maxsize=1)
def _distributions(stamp: _Stamp) -> Mapping[str, list[str]]:
    return metadata.packages_distributions()
