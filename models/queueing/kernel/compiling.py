"""How the kernel is compiled, and kept on disk."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

# The kernel allocates nothing, so it can do without reference counts, which would cost more than its work.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def inlined(function: _Function) -> _Function:
    """Marks a function that the kernel calls. It is compiled into its caller."""
    return cast(_Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def entry_point(function: _Function) -> _Function:
    """Marks the function that Python calls. It is compiled at its first call, unless the disk holds it."""
    if numba.config.DISABLE_JIT:  # plain Python cannot read the fields of a record as attributes
        raise RuntimeError("the queueing models need Numba's compiler. Unset NUMBA_DISABLE_JIT.")
    # Numba notices a change only to the file of the cached function, not to those of inlined ones.
    # It names the cache after the function, so a digest of them all in that name keeps it fresh.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    function.__qualname__ += f"_{hashlib.sha256(sources).hexdigest()[:16]}"
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the installation nor the user's cache folder can be written
        return cast(_Function, numba.njit(nogil=True, **_OPTIONS)(function))
