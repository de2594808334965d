"""Patches Numba where a model imports it: to check its cache on disk, and to limit its threads in a worker."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Sequence
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from .audit import untracked
from .environment import NUMBA_THREADS
from .numba_values import digest_values
from .places import is_installed

_CHECKSUM_BYTES = 32


@cache
def adapt_numba() -> None:
    """Patches Numba now if it is imported, and otherwise when it is. It never imports Numba."""
    for name, adapt in _ADAPTERS.items():
        if name in sys.modules:
            adapt(sys.modules[name])
    sys.meta_path.insert(0, _Finder())


def _guard_cache(caching: Any) -> None:
    """Makes Numba's cache notice changed values and damaged files. Numba tests only the function's own file."""

    class CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
        """Cache files that end with a checksum, which plain Numba ignores. A damaged file counts as missing."""

        def _dump(self, content: object) -> bytes:
            data: bytes = super()._dump(content)
            return data + hashlib.sha256(data).digest()

        def _load_index(self) -> Any:
            try:
                return dict(super()._load_index())
            except Exception:  # unpickling damaged bytes may raise anything
                return {}

        def _load_data(self, name: str) -> Any:
            content = Path(self._data_path(name)).read_bytes()
            data, checksum = content[:-_CHECKSUM_BYTES], content[-_CHECKSUM_BYTES:]
            return pickle.loads(data) if hashlib.sha256(data).digest() == checksum else None

    load = caching.Cache.load_overload

    def load_overload(self: Any, *arguments: Any) -> Any:
        """Chooses the cache files. Numba calls this before it compiles, and then saves to the same files."""
        with untracked():
            suffix = _file_suffix(self._py_func)
            if suffix is None:
                self.disable()
            name, stamp = f"{self._impl.filename_base}{suffix}", self._cache_file._source_stamp
            self._cache_file = CheckedFiles(self.cache_path, name, stamp)
            return load(self, *arguments)

    caching.Cache.load_overload = load_overload


def _file_suffix(function: Any) -> str | None:
    """The suffix that tells apart the cached versions of a function, or None if it must not be cached.

    It goes in the files' names and not in their index, which workers that compile at once overwrite.
    """
    if str(function.__module__).startswith("halfwidth."):  # its name holds a digest of its parts
        return ""
    if digest := digest_values(function):
        return f"-{digest}"
    return "" if is_installed(function.__code__.co_filename) else None


def _limit_threads(parallel: Any) -> None:
    """Sets the number of threads that Numba starts with in a worker. The model may still ask for more."""
    threads = os.environ.get(NUMBA_THREADS, "")
    if not threads.isdecimal() or "NUMBA_NUM_THREADS" in os.environ:
        return
    load = parallel._load_threading_functions

    def load_and_limit(library: object) -> None:
        load(library)
        parallel._set_num_threads(max(min(int(threads), parallel.NUM_THREADS), 1))

    parallel._load_threading_functions = load_and_limit


_ADAPTERS: dict[str, Callable[[ModuleType], None]] = {
    "numba.core.caching": _guard_cache,
    "numba.np.ufunc.parallel": _limit_threads,
}


class _Finder:
    """An import finder that gives the Numba modules in `_ADAPTERS` to `_Loader`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if name in _ADAPTERS else None
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    """Imports a module of Numba's and then patches it."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _ADAPTERS[self.name](module)
