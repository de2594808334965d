"""Random streams. Stored results depend on every bit of this file: the derivation must never change."""

import hashlib
import json
import random
from functools import lru_cache

import numpy as np

Origin = tuple[int, str | None, int]  # the study's seed, the scope of its streams, and the replication
_MASK = 2**31 - 1


def derived_key(*parts: object) -> int:
    return int.from_bytes(hashlib.blake2b(json.dumps(parts).encode(), digest_size=16).digest(), "little")


def generator(seed: int, scope: str | None, index: int, name: str | None) -> np.random.Generator:
    """The stream of that name; `None` names the `rng` argument's."""
    return np.random.Generator(np.random.PCG64(derived_key("stream", seed, scope, index, name)))


def seed_globals(seed: int, scope: str | None, index: int) -> None:
    """Seeds `random` and `numpy.random` apart: both are Mersenne Twisters and would repeat each other."""
    key = derived_key("globals", seed, scope, index)
    random.seed(key)
    np.random.seed(key_words(key))


def key_words(key: int) -> list[int]:
    return [(key >> shift) & 0xFFFFFFFF for shift in (0, 32, 64, 96)] + [1]


def globals_untouched(seed: int, scope: str | None, index: int) -> bool:
    """Whether nothing has drawn from the global generators since `seed_globals`."""
    following = random.random(), np.random.random()
    seed_globals(seed, scope, index)
    return following == (random.random(), np.random.random())


@lru_cache(maxsize=1024)
def _round_keys(seed: int, scope: str | None) -> tuple[int, ...]:
    key = derived_key("seed", seed, scope)
    return tuple((key >> shift) & _MASK for shift in (0, 32, 64, 96))


def integer_seed(seed: int, scope: str | None, index: int) -> int:
    """A keyed permutation of 1 .. 2**31 − 1, so that two replications never share a seed."""
    value = index
    while True:
        for key in _round_keys(seed, scope):
            value = ((value ^ key) * 0x2C1B3C6D) & _MASK  # each step is a bijection on 31 bits
            value ^= value >> 15
        if value:  # many programs take 0 to mean "seed from the clock"
            return value
