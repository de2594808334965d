"""What a model is given, and what it may return."""

import dataclasses
import random
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from halfwidth.recording.run import Recording, RecordingError
from halfwidth.simulate.adapters.call import call_model
from halfwidth.simulate.run_spec import RunSpec
from halfwidth.simulate.seeding.streams import integer_seed
from halfwidth.simulate.task import Task


def values_of(model, index=1, scenario="a", seed=1, crn=True, params=None, **recording):
    return call_model(
        model, Task(RunSpec(scenario, params or {}, seed, crn, Recording(**recording)), index)
    ).values


@dataclasses.dataclass
class Outputs:
    cost: float
    late: bool


class Row(NamedTuple):
    cost: float
    late: bool


@pytest.mark.parametrize(
    "returned",
    [
        {"cost": np.float32(2.5), "late": np.True_},
        Outputs(2.5, True),
        Row(2.5, True),
        pd.Series({"cost": 2.5, "late": True}),
        pd.DataFrame([{"cost": 2.5, "late": True}]),
    ],
)
def test_every_named_form_gives_the_same_outputs(returned):
    run = call_model(lambda: returned, Task(RunSpec("a", {}, 1, True, Recording()), 1))
    assert run.values == {"cost": 2.5, "late": 1}
    assert run.kinds == {"cost": "number", "late": "flag"}


def test_a_bare_number_is_value_and_none_is_missing():
    assert values_of(lambda: 3) == {"value": 3}
    assert np.isnan(list(values_of(lambda: {"a": None, "b": pd.NA, "c": []}).values())).all()


def test_a_warmup_deletes_the_first_of_a_sequence_unless_the_model_takes_it():
    assert values_of(lambda: [100, 100, 1, 3], warmup=2) == {"value": 2}
    assert values_of(lambda warmup: [100, 100, 1, 3], warmup=2) == {"value": 51}
    assert values_of(lambda: {"n": 7}, warmup=2) == {"n": 7}


@pytest.mark.parametrize(
    "returned",
    ["12", {"a": "12"}, {"a": {"b": 1}}, {"a": [[1, 2]]}, (1, 2), {"a": np.inf}, pd.DataFrame({"a": [1, 2]})],
)
def test_other_returns_are_errors(returned):
    with pytest.raises(RecordingError):
        values_of(lambda: returned)


def test_the_functions_own_horizon_stands_when_the_study_has_none():
    assert values_of(lambda horizon=7: horizon) == {"value": 7}
    assert values_of(lambda horizon=7: horizon, horizon=9) == {"value": 9}


def test_what_a_model_does_to_its_arguments_is_forgotten():
    params = {"queue": {"items": [1, 2, 3]}}
    assert [values_of(lambda queue: queue["items"].pop(), i, params=params)["value"] for i in (1, 2)] == [
        3,
        3,
    ]


def draws(rep, rng, seed):
    return {
        "stream": rep.stream("a").random(),
        "rng": rng.random(),
        "random": random.random(),
        "numpy": np.random.random(),
        "seed": seed,
    }


def test_no_two_sources_replications_or_studies_share_a_draw():
    seen = [
        v for seed in (1, 2) for index in range(1, 1001) for v in values_of(draws, index, seed=seed).values()
    ]
    assert len(set(seen)) == len(seen)


def test_the_scenario_matters_only_without_common_random_numbers():
    assert values_of(draws, scenario="a") == values_of(draws, scenario="b")
    a, b = (values_of(draws, scenario=name, crn=False) for name in "ab")
    assert all(a[source] != b[source] for source in a)


def test_one_more_stream_shifts_no_other():
    def model(rep, extra):
        if extra:
            rep.stream("breakdowns").random(5)
        return rep.stream("arrivals").random() + rep.stream("arrivals").random()

    assert values_of(model, params={"extra": True}) == values_of(model, params={"extra": False})


def test_integer_seeds_never_collide_where_a_hash_would():
    seeds = {integer_seed(1, None, index) for index in range(1, 200_001)}
    assert len(seeds) == 200_000
    assert min(seeds) > 0 and max(seeds) < 2**31
