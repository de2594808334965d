"""Tells a `SeedLog` whenever a generator of `random` or NumPy is seeded.

The hooks sit below the public names, at globals that those modules look up as they seed. So they work however
a name was imported, and the model and Numba still see the real functions and classes. Tests fail if they move.
"""

import _random
import gc
import itertools
import random
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.random import bit_generator, mtrand

from . import numba_random
from .log import SeedLog, current_log, logging_to
from .streams import key_words


@contextmanager
def hooks_installed(log: SeedLog) -> Iterator[None]:
    """Afterwards the caller's global generators are as they were."""
    python, numpy = random.getstate(), np.random.get_state(legacy=False)
    callers_bits = mtrand.get_bit_generator()
    mtrand.set_bit_generator(MT19937(0))
    hooks = [
        (random, "super", _RandomBase),
        (bit_generator, "randbits", _entropy),
        (bit_generator, "cycle", _cycle_pool),
        (mtrand, "_MT19937", MT19937),
    ]
    originals = [vars(module).get(name) for module, name, _ in hooks]
    for module, name, hook in hooks:
        setattr(module, name, hook)
    try:
        with logging_to(log), numba_random.hook_installed():
            yield
    finally:
        for (module, name, _), original in zip(hooks, originals, strict=True):
            delattr(module, name) if original is None else setattr(module, name, original)
        random.setstate(python)
        mtrand.set_bit_generator(callers_bits)
        np.random.set_state(numpy)


class _RandomBase:
    """What `super()` gives inside random.py. Every way of seeding a `Random` ends in `super().seed`."""

    def __init__(self) -> None:
        self._generator = sys._getframe(1).f_locals["self"]

    def __getattr__(self, name: str) -> Any:
        return getattr(super(random.Random, self._generator), name)

    def seed(self, seed: Any = None) -> None:
        generator = self._generator
        if (log := current_log(seed)) is None:
            return _random.Random.seed(generator, seed)
        return log.seed(
            "random",
            id(generator),
            seed,
            lambda key: _random.Random.seed(generator, seed if key is None else key),
            lambda: _random.Random.getstate(generator),
        )


class _AnyMersenneTwister(type):
    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, np.random.MT19937)


class MT19937(np.random.MT19937, metaclass=_AnyMersenneTwister):  # type: ignore[metaclass]
    """The bits of a `RandomState`. It has NumPy's name, which is part of its state."""

    def _legacy_seeding(self, seed: Any) -> None:
        real = super()._legacy_seeding
        if (log := current_log(seed)) is None:
            return real(seed)
        return log.seed(
            "legacy",
            id(self),
            np.squeeze(seed).tolist(),
            lambda key: real(seed if key is None else key_words(key)),
            lambda: _state_of(self),
        )

    def __reduce__(self) -> Any:
        make, _, *state = super().__reduce__()
        return make, (np.random.MT19937,), *state


def _entropy(bits: int) -> int:
    """Called for a `SeedSequence`, and so for any generator of NumPy's, that is given no seed."""
    entropy = secrets.randbits(bits)
    return log.entropy(entropy) if (log := current_log(None)) else entropy


def _cycle_pool(pool: Any) -> Iterator[Any]:
    """Called with a `SeedSequence`'s hash of its seed, whenever that is turned into a generator's state."""
    if (log := current_log(pool)) and (place := log.place()):
        if log.reseeds:
            words = key_words(log.next_key("numpy", pool.tolist()))[:4]
            return itertools.cycle(np.array(words, dtype=np.uint32))
        if log.has_room(place) and (bits := _being_made_from(pool)):
            seed = None if log.is_entropy(bits.seed_seq.entropy) else pool.tolist()
            log.add(place, type(bits).__name__, id(bits), seed, lambda: _was_drawn_from(bits))
    return itertools.cycle(pool)


def _being_made_from(pool: object) -> Any:
    """Compiled constructors leave no frame, but what they are making is among the youngest objects."""
    for generation in (0, 1):
        for found in reversed(gc.get_objects(generation)):
            if issubclass(type(found), np.random.BitGenerator) and getattr(found.seed_seq, "pool", 0) is pool:
                return found
    return None


def _was_drawn_from(bits: Any) -> bool:
    kind = next(kind for kind in type(bits).__mro__ if kind.__module__.startswith("numpy."))
    return _state_of(bits) != _state_of(kind(bits.seed_seq))


def _state_of(bits: Any) -> list[bytes | int]:
    parts = bits.state["state"].values()
    return [part.tobytes() if isinstance(part, np.ndarray) else part for part in parts]
