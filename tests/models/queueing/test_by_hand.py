"""Constant times, so that every number can be worked out on paper."""

import math

import pytest

from halfwidth.models.network import network
from halfwidth.models.queue import queue
from halfwidth.recording.run import StatisticRequest


def desk(source, **station):
    return {"sources": {"all": {"to": "desk", **source}}, "stations": {"desk": station}}


def test_a_run_without_a_horizon_ends_with_its_last_customer(run):
    # They come at 1, 2, 3, start at 1, 3, 5 and leave at 3, 5, 7.
    assert run(queue, {"interarrival": 1, "service": 2, "limit": 3.0}).values == pytest.approx(
        {"time_in_system": 3, "in_system": 9 / 7, "throughput": 3 / 7}
        | {"wait": 1, "queue": 3 / 7, "utilization": 6 / 7}
    )


def test_a_horizon_outlasts_the_last_customer(run):
    assert run(queue, {"interarrival": 1, "service": 2, "limit": 3}, horizon=12).values["utilization"] == 0.5


def test_the_door_closes_after_a_customer_who_comes_at_closing_time(events):
    assert events(queue, {"interarrival": 2, "service": 3, "until": 6})["throughput"].times == [5, 8, 11]


def test_when_nobody_comes_or_finishes_the_means_are_missing(run):
    assert math.isnan(run(queue, {"interarrival": 5, "service": 1, "until": 4}).values["wait"])
    assert math.isnan(run(queue, {"interarrival": 1, "service": 11}, horizon=10).values["time_in_system"])


def test_a_departure_makes_room_for_an_arrival_at_the_same_time(run):
    assert run(queue, {"interarrival": 0.1, "service": 0.1, "capacity": 0, "limit": 5000}).values["lost"] == 0


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_that_holds_between_stations_too(run, names):
    first, second = names
    stations = {first: {"service": 2, "servers": 2, "next": second}, second: {"service": 1, "capacity": 0}}
    sources = {"all": {"to": first, "interarrival": 1, "limit": 9}}
    assert run(network, {"sources": sources, "stations": stations}).values[f"{second}_lost"] == 0


def test_a_transfer_waits_for_a_younger_customer_to_depart(run):
    # The first customer reaches b at 5, just as the second, who came straight there at 2, leaves it.
    sources = {
        "old": {"to": "a", "interarrival": 1, "limit": 1},
        "young": {"to": "b", "interarrival": 2, "limit": 1},
    }
    stations = {"a": {"service": 4, "next": "b"}, "b": {"service": 3, "capacity": 0}}
    assert run(network, {"sources": sources, "stations": stations}).values["b_lost"] == 0


def test_the_lost_and_the_impatient_count_only_in_their_shares(run):
    # 1 is served from 1 to 5. 2 waits from 2 to 4.5 and gives up; 3 and 4 find the place taken. 5 is served.
    values = run(network, desk({"interarrival": 1, "limit": 5}, service=4, capacity=1, patience=2.5)).values
    assert values == pytest.approx(
        {"time_in_system": 4, "in_system": 10.5 / 9, "throughput": 2 / 9, "desk_wait": 0}
        | {"desk_queue": 2.5 / 9, "desk_utilization": 8 / 9, "desk_lost": 2 / 5, "desk_abandoned": 1 / 5}
    )


def test_a_customer_whose_turn_comes_as_patience_ends_is_served(run):
    values = run(network, desk({"interarrival": 1, "limit": 2}, service=3, patience=2)).values
    assert (values["desk_abandoned"], values["desk_wait"]) == (0, 1)


def test_priority_jumps_the_queue_but_interrupts_no_service(events):
    sources = {
        "routine": {"to": "desk", "interarrival": 1, "limit": 3},
        "urgent": {"to": "desk", "interarrival": 4, "limit": 1, "priority": -1},
    }
    waits = events(network, {"sources": sources, "stations": {"desk": {"service": 10}}})["desk_wait"]
    assert (waits.times, waits.values) == ([1, 11, 21, 31], [0, 7, 19, 28])


def test_initial_customers_count_in_levels_but_not_in_waits(run):
    # Two are served from 0 to 6; the one who comes at 1 is served from 6 to 9.
    assert run(queue, {"interarrival": 1, "service": 3, "limit": 1, "initial": 2}).values == pytest.approx(
        {"time_in_system": 8, "in_system": 17 / 9, "throughput": 3 / 9}
        | {"wait": 5, "queue": 8 / 9, "utilization": 1}
    )


def test_a_shift_ends_without_interrupting_and_overtime_is_time_on_duty(run, events):
    # One server in [0, 10), none in [10, 20), two in [20, 30). Services: 4 to 12, then two from 20 to 28.
    params = desk({"interarrival": 4, "limit": 3}, service=8, servers={"period": 10, "values": [1, 0, 2]})
    assert events(network, params)["throughput"].times == [12, 28, 28]
    assert run(network, params, horizon=30).values["desk_utilization"] == pytest.approx(24 / (12 + 20))


def test_a_server_who_finishes_as_the_shift_ends_takes_nobody_else(events):
    params = desk({"interarrival": 2, "limit": 2}, service=8, servers={"period": 10, "values": [1, 0]})
    assert events(network, params)["desk_wait"].times == [2, 20]


def test_a_breakdown_stops_every_server_and_work_resumes(run, events):
    # Down in [5, 7), [12, 14) and [19, 21). Services begin at 3 and, after the repair, at 7.
    params = desk({"interarrival": 3, "limit": 2}, service=11, servers=2, breakdowns={"up": 5, "repair": 2})
    recorded = events(network, params)
    assert (recorded["desk_wait"].values, recorded["throughput"].times) == ([0, 1], [18, 22])
    assert run(network, params).values["desk_utilization"] == pytest.approx(22 / 44)


def test_work_that_ends_as_the_station_breaks_is_done_and_no_more_begins(events):
    recorded = events(
        network, desk({"interarrival": 1, "limit": 2}, service=4, breakdowns={"up": 5, "repair": 2})
    )
    assert (recorded["desk_wait"].times, recorded["throughput"].times) == ([1, 7], [5, 11])


def test_a_crowd_that_starts_at_once_outgrows_every_table(run):
    shifts = {"period": 1, "values": [0, 100_000]}
    params = desk({"interarrival": 0, "limit": 100_000}, service=0.5, servers=shifts, patience=9)
    served = StatisticRequest("throughput", "sum")
    values = run(network, params, statistics=(served,)).values
    assert (values[served.key], values["time_in_system"], values["desk_abandoned"]) == (100_000, 1.5, 0)


def test_a_null_key_is_absent_and_a_number_can_name_a_station(run):
    params = {
        "sources": {"all": {"to": 1, "interarrival": 1, "limit": 2, "rates": None}, "closed": None},
        "stations": {1: {"service": 2, "capacity": None, "next": {2: None}}, 2: None},
    }
    values = run(network, params).values
    assert values["1_wait"] == 0.5
    assert "1_lost" not in values
