"""Numba's own two generators, which compiled code draws from in place of `random` and `numpy.random`.

Numba can seed them only from compiled code, so this uses its C helpers. It is never imported for a model that
does not use it.
"""

import ctypes
import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from .log import current_log
from .streams import Origin, derived_key

_HELPERS = "numba._helperlib"
_LINKER = "numba.core.base"  # hands the helpers' addresses to LLVM
_origin: Origin = (0, None, 0)


def seed(origin: Origin) -> None:
    """If Numba is not imported yet, it is seeded when it is."""
    global _origin
    _origin = origin
    if _HELPERS in sys.modules:
        key = derived_key("numba", origin).to_bytes(16, "little")
        for position, state in enumerate(_states()):
            _helpers().rnd_seed(state, key + bytes([position, 0, 0, 0]))


@contextmanager
def hook_installed() -> Iterator[None]:
    """Afterwards the generators are as they were. Code that was compiled before the first call is not hooked."""
    saved = {state: _helpers().rnd_get_state(state) for state in _states()} if _HELPERS in sys.modules else {}
    notice = _ImportNotice()
    if saved:
        _hook_seeding()
    else:
        sys.meta_path.insert(0, notice)
    try:
        yield
    finally:
        if notice in sys.meta_path:
            sys.meta_path.remove(notice)
        for state, value in saved.items():
            _helpers().rnd_set_state(state, value)


class _ImportNotice:
    """An import finder that finds nothing, but learns when the model imports Numba."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name == _LINKER:
            _hook_seeding()
            seed(_origin)


def _helpers() -> Any:
    return sys.modules.get(_HELPERS) or importlib.import_module(_HELPERS)


def _states() -> tuple[int, int]:
    """The addresses of this thread's two generators."""
    return _helpers().rnd_get_np_state_ptr(), _helpers().rnd_get_py_state_ptr()


@cache  # compiled code holds the callback's address for good
def _hook_seeding() -> object:
    callback = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_uint32)(_seeded_by_model)
    address = ctypes.cast(callback, ctypes.c_void_p).value
    _helpers().c_helpers["rnd_init"] = address
    importlib.import_module("llvmlite.binding").add_symbol("numba_rnd_init", address)
    return callback


def _seeded_by_model(state: int, given: int) -> None:
    helpers = _helpers()

    def apply(key: int | None) -> None:
        helpers.rnd_seed(state, given if key is None else key.to_bytes(16, "little"))

    if log := current_log(given):  # with one seed, it draws what numpy.random does
        log.seed("legacy", state, given, apply, lambda: helpers.rnd_get_state(state))
    else:
        apply(None)
