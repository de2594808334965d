"""What is refused before a run, and which stations are said not to keep up."""

from copy import deepcopy
from types import MappingProxyType

import numpy as np
import pytest

from halfwidth.errors import StudyKeyError
from halfwidth.models import network, queue
from halfwidth.models.queueing.loading import load_network
from halfwidth.models.queueing.network_params import read_network


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def line(source=(), front=(), back=(), **more_sources):
    return {
        "sources": {"calls": {"to": "front", "interarrival": exponential(1), **dict(source)}, **more_sources},
        "stations": {
            "front": {"service": exponential(0.5), "next": {"back": 1}, **dict(front)},
            "back": {"service": exponential(0.5), **dict(back)},
        },
    }


def refusal(model, params, horizon=100):
    with pytest.raises(StudyKeyError) as mistake:
        model.check(params, horizon)
    return str(mistake.value)


@pytest.mark.parametrize(
    ("front", "message"),
    [
        ({"next": {"bakc": 1}}, ".next.bakc: there is no station 'bakc'. Did you mean 'back'?"),
        ({"next": {"exit": 1}}, ".next.exit: there is no station 'exit'. Leave it out"),
        ({"next": {"back": 0.7, "front": 0.4}}, ".next: the probabilities add up to 1.1"),
        ({"next": {"back": -0.1}}, ".next.back: cannot be negative"),
        ({"next": ["back"]}, ".next: needs the name of one station"),
        ({"server": 2}, ".server: a station has no key 'server'. Did you mean 'servers'?"),
        ({"servers": 0}, ".servers: must be at least 1"),
        ({"servers": 1.5}, ".servers: needs a whole number"),
        ({"servers": [1, 2]}, ".servers: shifts need a length"),
        ({"servers": {"values": [1, 2]}}, ".servers: 'servers' needs 'period'"),
        ({"servers": {"period": 5, "values": [0, 0]}}, ".servers.values: are all 0"),
        ({"servers": {"period": 1e-12, "values": [1, 2]}}, ".servers.period: one run would have about 1e+14"),
        ({"capacity": 2, "initial": 4}, ".initial: 4 customers do not fit"),
        ({"breakdowns": {"up": 5}}, ".breakdowns: 'breakdowns' needs 'repair'"),
        ({"breakdowns": {"up": 0, "repair": 1}}, ".breakdowns.up: is always 0"),
        ({"service": None}, ": a station needs 'service'"),
        ({"service": -1}, ".service: cannot be negative"),
        ({"service": "exp(2)"}, ".service: needs a number, or a distribution"),
        ({"service": {"mean": 2}}, ".service: needs 'dist'"),
        ({"service": {"dist": "expo"}}, ".service.dist: there is no distribution 'expo'"),
        ({"service": {"dist": "constant"}}, ".service.dist: there is no distribution 'constant'. For a"),
        ({"service": {"dist": "exponential"}}, ".service: the exponential distribution needs 'mean' or"),
        ({"service": exponential(1) | {"rate": 1}}, ".service.rate: give 'mean' or 'rate', not both"),
        ({"service": exponential(1) | {"rate": 0}}, ".service.rate: give 'mean' or 'rate', not both"),
        ({"service": exponential(0)}, ".service.mean: must be above 0"),
        ({"service": {"dist": "normal", "mean": 1}}, ".service: the normal distribution needs 'std'"),
        (
            {"service": {"dist": "gamma", "mean": 1, "sd": 1}},
            ".service.sd: the gamma distribution has no key",
        ),
        ({"service": {"dist": "uniform", "low": 2, "high": 1}}, ".service.high: is 1, which is below 'low'"),
        ({"service": {"dist": "triangular", "low": 1, "mode": 4, "high": 3}}, ".service.mode: must lie from"),
        ({"service": {"dist": "discrete", "values": [1, 2], "weights": [1]}}, ".service.weights: has 1"),
        ({"service": {"dist": "empirical", "values": []}}, ".service.values: needs a list"),
        ({"patience": {"dist": "empirical", "values": [1, -2]}}, ".patience.values: cannot be negative"),
    ],
)
def test_a_mistake_in_a_station_is_named(front, message):
    assert refusal(network, line(front=front)).startswith(f"stations.front{message}")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"to": "fornt"}, ".to: there is no station 'fornt'. Did you mean 'front'?"),
        ({"to": None}, ": a source needs 'to'"),
        ({"interarrival": None}, ": a source needs 'interarrival' or 'rates'"),
        ({"rates": {"period": 1, "values": [1]}}, ".rates: give 'interarrival' or 'rates', not both"),
        ({"rates": 2}, ".rates: give 'interarrival' or 'rates', not both"),
        ({"interarrival": None, "rates": 2}, ".rates: needs a period and a list"),
        ({"interarrival": 0}, ".interarrival: is always 0, so time would never move"),
        ({"interarrival": 1e-12}, ".interarrival: one run would have about 1e+14 arrivals"),
        ({"until": -5}, ".until: cannot be negative"),
    ],
)
def test_a_mistake_in_a_source_is_named(source, message):
    assert refusal(network, line(source)).startswith(f"sources.calls{message}")


def test_a_network_needs_stations_and_customers():
    assert refusal(network, {}).startswith("stations: a network needs a station")
    assert refusal(network, {"stations": ["desk"]}).startswith("stations: needs a mapping")
    assert refusal(network, line() | {"sources": {}}).startswith("sources: nobody ever comes")


def test_a_run_that_could_never_end_is_refused():
    assert refusal(network, line(), None).startswith("sources.calls: customers keep coming")
    circle = line({"limit": 5}, back={"next": "front"})
    assert refusal(network, circle, None).startswith("stations.front.next: customers go round for ever")
    instant = line({"limit": 5}, back={"service": 0, "next": "back"})
    assert refusal(network, instant).startswith("stations.back.next: customers go round for ever (back) and")


def test_the_queue_names_its_own_keys_and_outputs():
    assert refusal(queue, {"interarrival": 1, "service": exponential(-1)}).startswith("service.mean: must be")
    [(outputs, sentence)] = queue.check({"interarrival": 1, "service": 1.1, "limit": 1e6}, None)
    assert outputs == ("wait", "queue", "time_in_system", "in_system")
    assert sentence.startswith("The load of the queue is 1.1:")


def test_numbers_as_names_numpy_values_and_any_mapping_are_accepted(run):
    def desk(name, times, servers):
        stations = {name: {"service": times, "servers": servers}}
        return {"sources": {"all": {"to": name, "interarrival": 1}}, "stations": stations}

    plain = desk("1", {"dist": "empirical", "values": [1, 2]}, 2)
    unusual = desk(1, {"dist": "empirical", "values": np.array([1, 2]), "mean": None}, np.float64(2))
    unusual["stations"] = MappingProxyType(unusual["stations"] | {"closed": None})
    assert run(network.network, unusual, horizon=50).values == run(network.network, plain, horizon=50).values


def test_equal_params_are_checked_once_and_changed_ones_again():
    params = line(front={"servers": 1})
    assert load_network(read_network, params, 100) is load_network(read_network, deepcopy(params), 100)
    assert refusal(network, params, None).startswith("sources.calls: customers keep coming")
    params["stations"]["front"]["servers"] = True
    assert refusal(network, params).startswith("stations.front.servers: needs a finite number")


def test_a_model_that_is_called_with_no_study_still_checks_its_params(run):
    with pytest.raises(StudyKeyError, match="a station has no key 'server'"):
        run(network.network, line(front={"server": 2}), horizon=10)


RUSH = {"to": "front", "interarrival": 0.1}
BURSTS = {"interarrival": None, "rates": {"period": 100, "values": [10, *[0] * 9]}}


@pytest.mark.parametrize(
    ("params", "overloaded"),
    [
        (line(), ""),
        (line(front={"service": exponential(1)}), "front"),
        (line(front={"service": 1.9, "servers": 2}), ""),
        (line(back={"next": {"front": 0.5}}), "front back"),
        (line(back={"next": {"front": 0.49}}), ""),
        (line(front={"service": 2, "capacity": 50}), ""),
        (line(front={"service": 2, "patience": 50}), ""),
        (line(front={"breakdowns": {"up": 4, "repair": 5}}), "front"),
        (line(front={"servers": {"period": 100, "values": [1, 0, 0]}}), "front"),
        (line(front={"service": 0.9, "servers": {"period": 0.1, "values": [1, 0, 0]}}), ""),  # overtime
        (line(BURSTS), ""),
        (line(BURSTS, back={"service": 1.1}), "back"),
        (line(front={"service": 2}, back={"service": 1.5}), "front"),  # the bottleneck shields the rest
        (line(front={"service": 2}, back={"service": 3}), "front back"),
        (line(front={"capacity": 0}, back={"service": 1.4}), ""),  # a third are lost on the way
        (line(front={"capacity": 0}, back={"service": 1.6}), "back"),
        (line(BURSTS, front={"capacity": 20}, back={"service": 1.4}), ""),  # most of each burst is lost
        (line(rush=RUSH | {"limit": 50}), ""),
        (line(rush=RUSH | {"until": 9000}), "front back"),
        (line(rush={"to": "front", "interarrival": 0, "limit": 500}), ""),
    ],
)
def test_overloaded_stations_are_found(params, overloaded):
    found = [outputs[:2] for outputs, _ in network.check(params, 10_000)]
    assert found == [(f"{name}_wait", f"{name}_queue") for name in overloaded.split()]
