"""However a model keeps state, each replication gives what it would give alone."""

import json
import os
import random
import sys
import textwrap
import threading
from pathlib import Path

import pytest

from halfwidth.errors import ModelError
from halfwidth.simulate.checks.checker import Checker
from halfwidth.simulate.engines import choice
from halfwidth.store.maintenance import survey

DESK = """
import random
import simpy

env = simpy.Environment()
clerk = simpy.Resource(env, capacity=1)
delays = []

def visit(minutes):
    start = env.now
    with clerk.request() as request:
        yield request
        delays.append(env.now - start)
        yield env.timeout(random.expovariate(1 / minutes))

def door(minutes):
    while True:
        yield env.timeout(random.expovariate(1))
        env.process(visit(minutes))

def model(minutes):
    env.process(door(minutes))
    env.run(until={until})
    return sum(delays) / len(delays)
"""
SETTINGS = """
class Config:
    servers = speed = 1

def model(rng, **changes):
    for name, value in changes.items():
        setattr(Config, name, value)
    return {"value": Config.servers * Config.speed, "noise": rng.random()}
"""
TICKETS = """
import itertools
tickets = itertools.count(1)
def model(rng):
    return {"value": next(tickets), "noise": rng.random()}
"""
TWO = {"wide": {"servers": 2}, "fast": {"speed": 3}}


def stored():
    return survey(Path("outputs/store")).replications


def reloaded_each_time(source):
    """The same model, whose file is executed anew for every replication."""
    return f"def model(rep, **params):\n    exec({textwrap.dedent(source)!r}, names := {{}})\n" + (
        "    wanted = names['model'].__code__.co_varnames\n"
        "    return names['model'](**params, **({'rep': rep} if 'rep' in wanted else {}))\n"
    )


@pytest.mark.parametrize("until", ["env.now + 100", "100"])
def test_an_environment_at_the_top_gives_the_numbers_of_a_new_one(study, until):
    keys = {"factors": {"minutes": [0.8, 0.5]}}
    ran = study(DESK.format(until=until), **keys)
    assert ran.was_isolated
    assert len(ran.notes) == 1
    assert ran.counts[:2] == (40, 0)
    assert stored() == 40
    assert ran.values() == study(reloaded_each_time(DESK.format(until=until)), **keys).values()


def test_an_environment_at_the_top_has_its_known_waits(study):
    """The true means are from Lindley's recursion over two million days."""
    keys = {"factors": {"minutes": [0.8, 0.5]}, "replications": 500, "confidence": 0.999}
    estimates = study(DESK.format(until="env.now + 100"), "workers=2", **keys).results.estimates
    for row, truth in zip(estimates.itertuples(), (2.403, 0.473), strict=True):
        assert row.low < truth < row.high < 1.25 * truth


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("kind", ["object", "installed", "installed object"])
def test_one_scenarios_params_do_not_reach_the_next(study, module, kind, workers):
    loaded = module("plant_settings", SETTINGS, installed="installed" in kind)
    model = loaded.model if "object" in kind else "plant_settings:model"
    for _ in range(2):  # the first study must not spoil the process for the second
        ran = study(model, f"workers={workers}", scenarios=TWO, replications=4, fresh=True)
        assert ran.values() == [2] * 4 + [3] * 4


def test_an_installed_package_that_an_earlier_study_has_changed_is_found_out(study, module):
    module("plant_settings", SETTINGS, installed=True)
    assert study("plant_settings:model", params={"servers": 2}, replications=3).values() == [2] * 3
    assert study("plant_settings:model", params={"speed": 3}, replications=3).values() == [3] * 3


def test_a_scenario_that_only_inherits_is_the_one_checked(study, module):
    scenarios = {**TWO, "plain": {"servers": 1, "speed": 1}}
    ran = study(module("plant_settings", SETTINGS).model, scenarios=scenarios, replications=3)
    assert ran.values() == [2] * 3 + [3] * 3 + [1] * 3


def test_a_function_object_gives_the_same_in_a_second_study(study, module):
    model = module("ticket_machine", TICKETS).model
    first, second = study(model, replications=5), study(model, replications=8)
    assert first.values() + second.values() == [1] * 13
    assert second.counts[:2] == (3, 5)


def test_the_jobs_of_a_sweep_do_not_reach_each_other(workspace):
    workspace.write(
        "model.py",
        "import functools\n@functools.cache\ndef box(): return []\n"
        "def model(size):\n    box().append(size)\n    return box()[0]\n",
    )
    results = workspace.run({"model": "model.py:model", "replications": 2}, "-m", "params.size=1,2,3")
    assert list(results.estimates["mean"]) == [1, 2, 3]


@pytest.mark.parametrize("scheduler", [False, True])
def test_dask_isolates_too(study, request, scheduler):
    address = request.getfixturevalue("cluster").address if scheduler else None
    ran = study(TICKETS, "workers=2", engine="dask", scheduler=address)
    assert (ran.values(), ran.was_isolated, stored()) == ([1] * 20, True, 20)
    assert ran.values("noise") == study(TICKETS, fresh=True).values("noise")


# Each makes `bump(x)`, which gives x the first time and something else afterwards.
HIDING_PLACES = """
import itertools
count = itertools.count()
bump = lambda x: x + next(count)

import numpy as np
large = np.zeros(200_000)
def bump(x):
    large[77] += x
    return large[77]

import pandas as pd
table = pd.DataFrame({"n": [0.0]})
def bump(x):
    table.loc[0, "n"] += x
    return table.n[0]

def make(total=0):
    def add(x):
        nonlocal total
        total += x
        return total
    return add
bump = make()

wide = {key: [0] for key in range(2000)}
def bump(x):
    wide[1500][0] += x
    return wide[1500][0]

def totals(total=0):
    while True:
        total += yield total
bump = totals().send
bump(None)

import functools
box = functools.cache(lambda: [])
def bump(x):
    box().append(x)
    return box()[0]

class Slotted:
    __slots__ = ("first",)
kept = Slotted()
kept.first = None
def bump(x):
    kept.first = kept.first or x
    return kept.first

import os
def bump(x):
    os.environ["PLANT_TOTAL"] = repr(x + float(os.environ.get("PLANT_TOTAL", 0)))
    return float(os.environ["PLANT_TOTAL"])

import logging
def bump(x):
    logger = logging.getLogger(__file__)
    logger.total = getattr(logger, "total", 0) + x
    return logger.total

import queue
line = queue.Queue()
def bump(x):
    line.put(x)
    return x * line.qsize()

import io
buffer = io.BytesIO()
def bump(x):
    return x * buffer.seek(1, io.SEEK_CUR)

file = open(__file__)
def bump(x):
    return x * file.readline().startswith("file = open")

seen = []
def bump(x):
    seen.append(x)
    return sum(seen)
""".strip().split("\n\n")


@pytest.mark.parametrize("case", range(2 * len(HIDING_PLACES)))
def test_state_hidden_anywhere_gives_the_isolated_answer(study, module, workspace, case):
    """Every place is tried in a named file and in a function object; the rest of each case is drawn."""
    choose = random.Random(case)
    place, is_object = HIDING_PLACES[case // 2], case % 2
    is_beside = not is_object and choose.random() < 0.5
    head = "from hiding import bump" if is_beside else place
    source = f"{head}\ndef model(rng, size):\n    x = size + rng.random()\n    return {{'x': x, 'value': bump(x)}}\n"
    workspace.write("hiding.py", place)
    workers = 1 if is_object else choose.choice([1, 1, 2])
    keys = {"factors": {"size": list(range(1, choose.randint(2, 4)))}, "replications": choose.randint(2, 30)}
    ran = study(module("hider", source).model if is_object else source, f"workers={workers}", **keys)
    assert ran.values() == pytest.approx(ran.values("x"), rel=1e-12)
    assert "state_leak" not in ran.codes


@pytest.mark.parametrize("held", ["thread", "socket"])
def test_a_model_that_a_fork_would_break_gets_a_process_for_each_replication(study, held):
    start = (
        "import socket\nends = socket.socketpair()\nends[0].send(b'123456')\nask = lambda: int(ends[1].recv(1))"
        if held == "socket"
        else "from concurrent.futures import ThreadPoolExecutor\nimport itertools\n"
        "pool, c = ThreadPoolExecutor(1), itertools.count(1)\npool.submit(int).result()\n"
        "ask = lambda: pool.submit(next, c).result(10)"
    )
    assert study(f"{start}\ndef model():\n    return ask()\n", replications=3).values() == [1, 1, 1]


def test_an_isolated_replication_is_a_fork_that_imports_once_and_flushes_its_files(study):
    source = """
        import os, sys
        log = open("log.txt", "w")
        log.write("[")
        def model():
            log.write("x" if "scipy.special" in sys.modules else "i")
            import scipy.special
            return os.getppid()
    """
    ran = study(source, isolate=True, replications=4)
    assert len(set(ran.values())) == 1
    assert Path("log.txt").read_text() == "[ixxx" + "x" * ran.counts[2]


@pytest.mark.parametrize(
    ("statement", "shown"),
    [("1 / 0", "ZeroDivisionError"), ("__import__('os').abort()", "killed by SIGABRT")],
)
def test_an_isolated_failure_is_reported(study, statement, shown):
    with pytest.raises(ModelError, match=shown) as caught:
        study(f"def model(rep):\n    return {statement} if rep.index == 3 else 1\n", isolate=True)
    assert caught.value.replication == 3


@pytest.mark.parametrize(
    "keys",
    [
        {"precision": {"relative": 0.001}},
        {"selection": {"measure": "value", "indifference": 1e-6}, "factors": {"size": [1, 2]}},
    ],
)
def test_without_isolation_a_leak_gets_no_interval_and_is_not_stored(study, keys):
    measures = {"value": {"goal": "min", "risk": {"quantiles": [0.5]}}}
    ran = study(TICKETS.replace("rng)", "rng, size=1)"), isolate=False, measures=measures, **keys)
    assert ran.codes == {"state_leak"}
    assert "isolate: false" in ran.message("state_leak")
    for table in (ran.results.estimates, ran.results.comparisons, ran.results.risks):
        assert table.low.isna().all()
    assert (ran.results.selection, stored()) == (None, 0)


def test_without_isolation_a_failure_that_a_leak_causes_says_so(study):
    with pytest.raises(ModelError, match=r"(?s)ValueError.*does not fail. Remove `isolate: false`"):
        study(DESK.format(until="100"), isolate=False, params={"minutes": 0.5})


def test_stored_runs_do_not_decide_what_isolate_means(study):
    study(TICKETS)
    assert study(TICKETS, isolate=False).codes >= {"state_leak"}
    assert study(TICKETS, isolate=True).counts == (0, 20, 0)
    longer = study(TICKETS, replications=25)
    assert (longer.values(), longer.counts[:2], len(longer.notes)) == ([1] * 25, (5, 20), 1)


def test_a_function_that_can_neither_be_sent_nor_forked_gets_the_warning(study, monkeypatch):
    monkeypatch.setattr(choice, "HAS_FORK", False)
    lock, calls = threading.Lock(), []

    def model():
        with lock:
            calls.append(1)
        return len(calls)

    assert "cannot be isolated" in study(model).message("state_leak")


@pytest.mark.parametrize("leaks", [False, True])
def test_a_copy_that_lacks_the_callers_settings_is_not_run_in_its_place(study, monkeypatch, leaks):
    monkeypatch.setattr(json, "rate", 5, raising=False)
    calls = []

    def model():
        calls.append(1)
        return getattr(json, "rate", 0) + leaks * len(calls)

    ran = study(model)
    assert min(ran.values()) >= 5
    assert ("state_leak" in ran.codes) == leaks
    assert any("could not be checked" in note for note in ran.notes) != leaks


@pytest.mark.skipif(sys.platform != "linux", reason="needs flock")
def test_a_lock_that_an_isolated_replication_keeps_is_free_for_the_next(study):
    source = """
        import fcntl, os
        def model(rng):
            fcntl.flock(os.open("lock", os.O_CREAT | os.O_WRONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
            model.table = b"x" * 200_000_000  # which makes its process slow to end
            return rng.random()
    """
    assert len(set(study(source, isolate=True, workers=1, replications=4).values())) == 4


def test_a_leak_through_a_file_cannot_be_isolated_and_is_named(study):
    Path("stock.txt").write_text("100")
    ran = study("""
        from pathlib import Path
        def model():
            left = int(Path("stock.txt").read_text()) - 1
            Path("stock.txt").write_text(str(left))
            return left
    """)
    assert "stock.txt" in ran.message("state_leak")
    assert ran.results.estimates.low.isna().all()


APPENDS = """
    import os
    def model(rng):
        path = f"waits{os.getpid()}.txt" if TIDY else "waits.txt"
        with open(path, "a") as file:
            print(rng.random(), file=file)
        with open(path) as file:
            total = sum(map(float, file))
        if TIDY:
            os.remove(path)
        return total
"""


@pytest.mark.parametrize("workers", [1, 2])
def test_a_log_that_the_model_creates_and_reads_back_is_a_leak(study, workers):
    ran = study(APPENDS.replace("TIDY", "False"), workers=workers)
    assert "waits.txt" in ran.message("state_leak")
    assert ran.results.estimates.low.isna().all()


def test_a_log_that_is_removed_after_each_replication_is_no_leak(study):
    ran = study(APPENDS.replace("TIDY", "True"))
    assert max(ran.values()) < 1
    assert not ran.codes and not ran.notes


def test_a_model_that_is_unseeded_and_keeps_state_is_isolated(study):
    ran = study(TICKETS.replace("rng.random()", "__import__('random').Random().random()"))
    assert (ran.values(), len(set(ran.values("noise")))) == ([1] * 20, 20)
    assert "not_reproducible" in ran.codes


def test_tainted_runs_that_were_saved_before_the_last_check_are_taken_back(study, monkeypatch):
    source = """
        import functools
        @functools.cache
        def box():
            return []
        def model(rep):
            box().append(rep.index)
            return box()[0]
    """
    at_end, held = Checker._passes_at_end, []

    def save_first(checker):
        checker._table._cache.saver._save()
        held.append(stored())
        return at_end(checker)

    monkeypatch.setattr(Checker, "_passes_at_end", save_first)
    assert study(source).values() == list(range(1, 21))
    assert held == [20, 20]
    assert stored() == 20  # the run that is saved again, to record the checks, counts once


@pytest.fixture
def unchecked(monkeypatch):
    """Stores runs as a release without checks did."""

    def store(run):
        with monkeypatch.context() as patch:
            patch.setattr(Checker, "conduct", lambda checker, experiment: experiment(checker.verdict))
            patch.setattr(sys.modules["halfwidth.simulate.task"], "_SEEDS_RECORDED", 0)
            ran = run()
        sys.modules["halfwidth.simulate.adapters.load"]._kept.clear()
        return ran

    return store


def test_runs_that_were_stored_with_a_leak_are_not_served(study, unchecked):
    assert unchecked(lambda: study(TICKETS)).values() == list(range(1, 21))
    assert study(TICKETS, replications=10).values() == [1] * 10
    assert study(TICKETS).values() == [1] * 20


def test_unchecked_runs_of_a_sound_model_are_checked_once_and_kept(study, unchecked):
    source = """
        import numpy as np
        def model(rng, size):
            return size * rng.random() + np.random.default_rng(3).random()
    """
    keys = {"factors": {"size": [1, 2]}}
    unchecked(lambda: study(source, **keys))
    first, second, afresh = study(source, **keys), study(source, **keys), study(source, fresh=True, **keys)
    assert (first.counts, second.counts, first.notes) == ((0, 40, 2), (0, 40, 0), [])
    documents = [
        json.loads((ran.results.folder / "results.json").read_text()) for ran in (first, second, afresh)
    ]
    assert documents[0] == documents[1] == documents[2]
    assert "fixed_seed" in first.codes


SOUND = {
    "plain": "def model(rng, size):\n    return size + rng.random()\n",
    "cache": "import functools\n@functools.cache\ndef double(n):\n    return 2 * n\n"
    "def model(rng, size):\n    return double(size) + rng.random()\n",
}


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(("scenarios", "replications"), [(1, 2), (2, 20), (5, 4), (8, 50)])
@pytest.mark.parametrize("source", SOUND)
def test_a_sound_model_costs_few_checks_and_hears_nothing(study, source, scenarios, replications, workers):
    keys = {"factors": {"size": list(range(scenarios))}, "replications": replications, "comparisons": None}
    ran, total = study(SOUND[source], f"workers={workers}", **keys), scenarios * replications
    assert ran.counts[:2] == (total, 0)
    assert 1 <= ran.counts[2] <= max(2, total // 20)
    assert (ran.codes - {"skewed"}, ran.notes) == (set(), [])
    assert study(SOUND[source], **keys).counts == (0, total, 0)


def test_a_model_that_keeps_nothing_is_checked_without_another_process(study):
    ran = study("""
        import collections, dataclasses, enum, logging, os, random, typing
        import ciw, numpy as np, pandas as pd, simpy
        from scipy import stats

        Kind, Visit = enum.Enum("Kind", "new old"), collections.namedtuple("Visit", "came")
        RATES, LAW, LOG = pd.DataFrame({"rate": [1.0]}), stats.expon(), logging.getLogger("plant")

        @dataclasses.dataclass
        class Shop:
            tills: int = 2

        def model(seed):
            ciw.seed(seed)
            with open("processes.txt", "a") as file:
                print(os.getpid(), file=file)
            LOG.debug("%s %s %s", Kind.new, Visit(simpy.Environment().now), Shop())
            return RATES.rate[0] * LAW.rvs() + ciw.dists.Exponential(1).sample()
    """)
    assert ran.counts == (20, 0, 2)
    assert set(Path("processes.txt").read_text().split()) == {str(os.getpid())}


LONG = """
import itertools
runs = itertools.count()
def model(rng, horizon):
    with open("horizons.txt", "a") as file:
        print(horizon, file=file)
    return {{"value": rng.random(horizon) + {shift}}}
"""


@pytest.mark.parametrize("shift", ["0", "next(runs)"])
def test_one_long_run_is_checked_on_a_short_one(study, shift):
    ran = study(LONG.format(shift=shift), horizon=50_000, steady_state={"method": "batch_means"})
    assert Path("horizons.txt").read_text().split()[:3] == ["50000", "1000", "1000"]
    assert ran.was_isolated == (shift != "0")
    assert ran.values() == pytest.approx([0.5], abs=0.01)


def test_a_study_of_one_replication_is_checked_on_a_short_one(study):
    study(LONG.format(shift="0"), horizon=50_000, replications=1)
    assert Path("horizons.txt").read_text().split() == ["50000", "1000", "1000"]


def test_the_file_that_a_single_replication_writes_is_not_replaced_by_a_short_runs(study):
    study(LONG.format(shift="0").replace('"a"', '"w"'), horizon=50_000, replications=1)
    assert Path("horizons.txt").read_text().split() == ["50000"]


LONG_AND_INHERITED = """
import numpy as np
state = np.zeros(200_000)
def model(rng, horizon, shift=None):
    if shift:
        state[0] = shift
    return {"value": rng.random(horizon) + state[0]}
"""
LONG_PAIR = {
    "horizon": 50_000,
    "steady_state": {"method": "batch_means"},
    "scenarios": {"shifted": {"shift": 5}, "plain": {}},
    "workers": 1,
}


def test_long_runs_that_were_stored_with_a_leak_are_not_served(study, unchecked):
    stored = unchecked(lambda: study(LONG_AND_INHERITED, **LONG_PAIR))
    assert stored.values() == pytest.approx([5.5, 5.5], abs=0.01)
    assert study(LONG_AND_INHERITED, **LONG_PAIR).values() == pytest.approx([5.5, 0.5], abs=0.01)


def test_stored_long_runs_of_a_model_without_state_are_checked_on_short_ones(study, unchecked):
    source = LONG.format(shift="0").replace("horizon)", "horizon, shift=0)", 1)
    unchecked(lambda: study(source, **LONG_PAIR))
    Path("horizons.txt").unlink()
    assert study(source, **LONG_PAIR).counts[:2] == (0, 2)
    assert set(Path("horizons.txt").read_text().split()) == {"1000"}


def test_verify_and_replay_agree_with_an_isolated_study(workspace):
    workspace.write("model.py", TICKETS)
    workspace.write("study.yaml", "model: model.py:model\nreport: {formats: []}\noutput: out")
    assert workspace.cli("run", "study.yaml").status == 0
    assert workspace.cli("verify", "out").out.startswith("Confirmed")
    assert workspace.cli("replay", "study.yaml", "base", 7).out.startswith("value  1.0\n")


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ("command: [python, -V]\nisolate: true", "isolate: has no effect on a command"),
        ("command: [python, -V]\nreseed: true", "reseed: cannot reach the generators of another program"),
        ("data: {files: a.csv}\nreseed: true", "reseed: has no effect without a model"),
        ("model: mm1\nisolate: sometimes", "isolate"),
    ],
)
def test_a_key_that_can_do_nothing_is_refused(workspace, keys, problem):
    assert problem in workspace.refused("run", workspace.write("study.yaml", keys))


LIBRARY = "class Config:\n    speed = 1\n"
SETS_LIBRARY = """
{top}
def model(rng, speed=None, size=0):
    {inside}
    plant_library.Config.speed = speed or plant_library.Config.speed
    return {{"value": plant_library.Config.speed, "noise": rng.random()}}
"""


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("where", ["top", "inside"])
def test_a_constant_set_in_a_library_does_not_reach_the_next_scenario(study, module, where, workers):
    module("plant_library", LIBRARY, installed=True)
    source = SETS_LIBRARY.format(**{"top": "", "inside": "", where: "import plant_library"})
    ran = study(source, f"workers={workers}", scenarios={"fast": {"speed": 2}, "today": {}}, replications=5)
    assert ran.values() == [2] * 5 + [1] * 5


def test_nor_a_later_study_of_another_model(study, module, workspace):
    module("plant_library", LIBRARY, installed=True)
    source = SETS_LIBRARY.format(top="import plant_library", inside="")
    workspace.write("other.py", source)
    assert study(source, params={"speed": 2}, replications=3).values() == [2] * 3
    assert study("other.py:model", replications=3).values() == [1] * 3


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_leak_is_not_passed_because_true_and_false_agree_by_chance(study, seed):
    source = """
        import functools
        config = functools.cache(lambda: {"speed": 1})
        def model(rep, **changes):
            config().update(changes)
            return bool(rep.rng.exponential(1 / config()["speed"]) > 2)
    """
    keys = {"scenarios": {"fast": {"speed": 2}, "today": {}}, "replications": 40, "seed": seed}
    assert study(source, **keys).values() == study(reloaded_each_time(source), **keys).values()


def test_the_files_beside_a_model_that_imports_a_neighbour_do_not_matter(study, workspace):
    workspace.write("machine.py", TICKETS)
    source = "from machine import model\n"
    assert len(study(source, "output=out").notes) == 1
    workspace.write("notes.txt", "")
    assert study(source, "output=out").counts == (0, 20, 0)
