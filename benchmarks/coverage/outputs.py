"""Shapes of simulation output, each with mean 0 and standard deviation 1."""

import math


def lognormal(sigma):
    mean, std = math.exp(sigma**2 / 2), math.sqrt(math.expm1(sigma**2) * math.exp(sigma**2))
    return lambda rng, size: (rng.lognormal(0, sigma, size) - mean) / std


def rare_jump(rng, size):
    """Normal, but one value in fifty is 20 standard deviations higher."""
    return (rng.normal(size=size) + 20 * (rng.random(size) < 0.02) - 0.4) / math.sqrt(1 + 400 * 0.02 * 0.98)


OUTPUTS = {
    "normal": lambda rng, size: rng.normal(size=size),
    "exponential": lambda rng, size: rng.exponential(size=size) - 1,
    "lognormal": lognormal(1),
    "lognormal, mirrored": lambda rng, size: -lognormal(1)(rng, size),
    "lognormal, σ = 1.5": lognormal(1.5),
    "rare jump": rare_jump,
}
