"""A model that needs isolation, and has a fixed seed, so that its store holds what the checks record."""

import itertools
import random

tickets = itertools.count(1)


def desk(rep, speed=1.0):
    layout = random.Random(7).random()
    noise = int(rep.stream("service").bit_generator.random_raw()) / 2**64
    return {"wait": (next(tickets) + layout + noise) / speed}
