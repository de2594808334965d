"""Stored runs of the bundled models hold until MODELS_REVISION is raised, so their numbers are pinned to it."""

import json
import pkgutil
from pathlib import Path

import pytest

from halfwidth.models.catalogue import MODELS
from halfwidth.version import MODELS_REVISION

SOURCES = {
    "calls": {"to": "desk", "interarrival": {"dist": "erlang", "mean": 1.5, "k": 2}, "priority": 1},
    "visits": {"to": "desk", "rates": {"period": 30, "values": [0.2, 0.6]}, "until": 180},
    "parcels": {"to": "bench", "interarrival": {"dist": "weibull", "shape": 2, "scale": 6}, "limit": 20},
}
STATIONS = {
    "desk": {
        "service": {"dist": "lognormal", "mean": 1.6, "std": 1},
        "servers": {"period": 25, "values": [2, 1, 3]},
        "patience": {"dist": "triangular", "low": 1, "mode": 3, "high": 9},
        "next": {"bench": 0.4, "till": 0.3},
    },
    "bench": {
        "service": {"dist": "gamma", "mean": 1.5, "std": 0.5},
        "capacity": 3,
        "breakdowns": {"up": {"dist": "uniform", "low": 20, "high": 40}, "repair": 4},
        "next": {"desk": 0.1},
    },
    "till": {
        "service": {"dist": "normal", "mean": 2, "std": 1},
        "patience": {"dist": "discrete", "values": [1, 4], "weights": [1, 3]},
        "breakdowns": {
            "up": {"dist": "exponential", "mean": 50},
            "repair": {"dist": "empirical", "values": [1, 2, 5]},
        },
        "initial": 2,
    },
}
CASES = {
    "inventory": ({}, None),
    "epidemic": ({"infected": 10, "vaccinated": 5}, None),
    "option": ({}, None),
    "ar1": ({}, 200),
    "queue": (
        {
            "interarrival": {"dist": "exponential", "mean": 1},
            "service": 1.8,
            "servers": 2,
            "capacity": 6,
            "initial": 3,
        },
        200,
    ),
    "network": ({"sources": SOURCES, "stations": STATIONS}, 200),
}
PINNED = json.loads(Path(__file__).with_name("revisions.json").read_text())


@pytest.mark.parametrize("name", MODELS)
def test_a_bundled_model_gives_the_numbers_of_its_revision(run, name):
    params, horizon = CASES[name]
    values = run(pkgutil.resolve_name(MODELS[name]), params, horizon=horizon).values
    assert values == pytest.approx(PINNED[MODELS_REVISION][name], rel=1e-9), (
        "Stored runs of this model are now wrong. Raise MODELS_REVISION in pipeline/version.py, and pin "
        "the new numbers under it in revisions.json."
    )
