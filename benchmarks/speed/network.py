"""Three stations in a line, as the bundled network and in SimPy and Ciw, each through `halfwidth.run`.

All three record the same twelve outputs: the time in the system, the number in it, the throughput, and each
station's wait, queue and utilization.
"""

import random
from collections.abc import Callable, Iterator
from pathlib import Path

import ciw
import numpy as np
import simpy
import yaml

import halfwidth

from .budget import HALFWIDTH, Figure, best_seconds, run_process, time_ratio, timed, turn_about

LINE = (("first", 2, 1.6), ("second", 1, 0.8), ("third", 3, 2.4))  # name, servers, mean service
WARMUP = 1000


def network_study(customers: int) -> dict[str, object]:
    stations = {
        name: {"servers": servers, "service": {"dist": "exponential", "mean": mean}}
        for name, servers, mean in LINE
    }
    stations["first"]["next"], stations["second"]["next"] = "second", "third"
    sources = {"customers": {"to": "first", "interarrival": {"dist": "exponential", "mean": 1}}}
    return {"model": "network", "params": {"sources": sources, "stations": stations}, "horizon": customers}


def simpy_line(rep):
    env, draw = simpy.Environment(), random.Random(rep.seed).expovariate
    time_in_system, in_system = rep.tally("time_in_system"), rep.level("in_system")
    throughput = rep.counter("throughput")
    stations = [
        (
            simpy.Resource(env, servers),
            1 / mean,
            rep.tally(f"{name}_wait"),
            rep.level(f"{name}_queue"),
            rep.level(f"{name}_utilization"),
        )
        for name, servers, mean in LINE
    ]
    present = 0

    def customer():
        nonlocal present
        entered = env.now
        present += 1
        in_system.record(entered, present)
        for servers, rate, wait, queue, utilization in stations:
            arrived = env.now
            with servers.request() as turn:
                if not turn.triggered:
                    queue.record(arrived, len(servers.queue))
                yield turn
                now = env.now
                wait.record(now, now - arrived)
                if now > arrived:
                    queue.record(now, len(servers.queue))
                else:
                    utilization.record(now, servers.count / servers.capacity)
                yield env.timeout(draw(rate))
            if not servers.queue:
                utilization.record(env.now, servers.count / servers.capacity)
        present -= 1
        in_system.record(env.now, present)
        time_in_system.record(env.now, env.now - entered)
        throughput.record(env.now)

    def arrivals():
        while True:
            yield env.timeout(draw(1))
            env.process(customer())

    env.process(arrivals())
    env.run(until=rep.horizon)


def ciw_line(rep):
    ciw.seed(rep.seed)
    simulation = ciw.Simulation(
        ciw.create_network(
            arrival_distributions=[ciw.dists.Exponential(1), None, None],
            service_distributions=[ciw.dists.Exponential(1 / mean) for _, _, mean in LINE],
            number_of_servers=[servers for _, servers, _ in LINE],
            routing=[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]],
        )
    )
    simulation.simulate_until_max_time(rep.horizon)
    records = simulation.get_all_records()
    who, node, arrived, started, left = np.array(
        [(r.id_number, r.node, r.arrival_date, r.service_start_date, r.exit_date) for r in records]
    ).T
    for number, (name, servers, _) in enumerate(LINE, start=1):
        here = node == number
        rep.tally(f"{name}_wait").extend(started[here], (started - arrived)[here])
        rep.level(f"{name}_queue").extend(*_count(arrived[here], started[here]))
        times, busy = _count(started[here], left[here])
        rep.level(f"{name}_utilization").extend(times, busy / servers)
    first, last = node == 1, node == len(LINE)
    entered = np.zeros(int(who.max()) + 1)
    entered[who[first].astype(int)] = arrived[first]
    rep.tally("time_in_system").extend(left[last], left[last] - entered[who[last].astype(int)])
    rep.level("in_system").extend(*_count(arrived[first], left[last]))
    rep.counter("throughput").extend(left[last])


def _count(ups, downs):
    times = np.concatenate((ups, downs))
    in_order = times.argsort(kind="stable")
    return times[in_order], np.repeat([1, -1], [len(ups), len(downs)])[in_order].cumsum()


def _one_run(study: dict[str, object], folder: Path) -> dict[str, object]:
    return study | {
        "replications": 1,
        "workers": 1,
        "fresh": True,
        "store": str(folder / "store"),
        "output": str(folder / "output"),
        "report": {"formats": []},
    }


def _rate(study: dict[str, object], folder: Path) -> Callable[[], float]:
    """Measures customers a second: they arrive at rate 1, so the horizon is their number."""
    halfwidth.run(_one_run(study | {"horizon": 2 * WARMUP}, folder))  # imports and compiles
    return lambda: study["horizon"] / best_seconds(lambda: halfwidth.run(_one_run(study, folder)), 1)


def _speeds(folder: Path, warmup: float) -> Iterator[Figure]:
    label = "with a warm-up" if warmup else "no warm-up"
    network = _rate(network_study(10_000_000) | {"warmup": warmup}, folder)
    for peer, model, customers, target, rounds in (
        ("SimPy", simpy_line, 100_000, 100, 7),
        ("Ciw", ciw_line, 40_000, None, 3),
    ):
        study = {"model": model, "horizon": customers, "warmup": warmup}
        ours, theirs = turn_about(network, _rate(study, folder), rounds)
        detail = f"{ours:,.0f} against {theirs:,.0f} customers a second"
        yield Figure(f"network: speed over {peer}'s, {label}", ours / theirs, at_least=target, detail=detail)


def _scaling(folder: Path) -> Iterator[Figure]:
    long, short = (
        _one_run(network_study(size) | {"warmup": WARMUP}, folder) for size in (20_000_000, 2_000_000)
    )
    seconds = turn_about(timed(lambda: halfwidth.run(long)), timed(lambda: halfwidth.run(short)))
    yield time_ratio("network: 20 million customers ÷ 2 million", seconds, at_most=11)
    (folder / "line.yaml").write_text(yaml.safe_dump(long | {"horizon": 100_000_000}))
    usage = run_process([*HALFWIDTH, "run", "line.yaml"], folder)
    detail = f"in {usage.seconds:.0f} s"
    yield Figure("network: MB for 100 million customers", usage.megabytes, at_most=1000, detail=detail)


def measure(folder: Path) -> Iterator[Figure]:
    yield from _speeds(folder, 0)
    yield from _speeds(folder, WARMUP)
    yield from _scaling(folder)
