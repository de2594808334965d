"""One contract, for every way of running replications."""

import os
import sys
from pathlib import Path

import pytest

from halfwidth.errors import ModelError
from halfwidth.simulate.adapters.load import load_model
from halfwidth.simulate.model_spec import Command, LiveFunction, ModuleFunction

RANDOM = """
import random
from pathlib import Path
import numpy as np
import helpers

DRAWN_AT_IMPORT = random.random()

def model(rep, rng, seed, scale=1, stock=()):
    stock.append(1)
    rep.tally("wait").extend([1, 2, 3], rep.stream("waits").random(3))
    outputs = {"own": rng.random() * scale, "python": random.random(), "numpy": np.random.random()}
    outputs |= {"seed": seed, "stock": len(stock), "helper": helpers.VALUE, "import": DRAWN_AT_IMPORT}
    if rep.index == 7:
        from lazy import late
        outputs["late"] = late.VALUE + float((Path(__file__).parent / "data/rates.csv").read_text())
        outputs["relative"] = float(open("here.txt").read())
    return outputs
"""

FAILING = """
import os, sys, time
def fail():
    {statement}
def model(rep):
    print("at replication", rep.index)
    if rep.index == 3 and not os.path.exists({mended!r}):
        fail()
    return rep.index
"""


def engines(*names):
    return pytest.mark.parametrize("engine", names, indirect=True)


@pytest.fixture
def engine(request):
    if request.param == "dask":
        return {"engine": "dask", "scheduler": request.getfixturevalue("cluster").address}
    own_cluster = {"engine": "dask", "workers": 2}
    return {"here": {"workers": 1}, "auto": {}, "pool": {"workers": 2}, "own dask": own_cluster}[
        request.param
    ]


def described(run):
    return run.kinds, run.values, {key: (s.width, s.sums.tolist()) for key, s in run.traces.items()}


@engines("here", "pool", "dask", "own dask")
def test_numbers_and_dependencies_are_those_of_one_call_at_a_time(engine, lab):
    spec = lab.model(RANDOM)
    lab.write("helpers.py", "VALUE = 2")
    lab.write("lazy/late.py", "VALUE = 30")
    lab.write("data/rates.csv", "0.5")
    Path("here.txt").write_text("9")
    run_specs = [lab.run_spec(str(n), {"scale": n, "stock": []}, horizon=4, trace=True) for n in (1, 2)]
    with lab.simulator(spec, **engine) as simulator:
        first = simulator.runs([(run_spec, range(1, 2)) for run_spec in run_specs])
        rest = simulator.runs([(run_spec, range(2, 11)) for run_spec in run_specs])
    model = load_model(spec)
    for run_spec, head, tail in zip(run_specs, first, rest, strict=True):
        alone = {index: model.run(run_spec, index) for index in range(10, 0, -1)}
        assert [described(run) for run in head + tail] == [described(alone[i]) for i in range(1, 11)]
    assert len({run.values[name] for run in rest[0] for name in ("own", "python", "numpy")}) == 27
    assert {run.values["stock"] for run in rest[0]} == {1}
    assert rest[0][5].values["late"] == 30.5
    files = {name for name in simulator.dependencies if "." in name} - {"halfwidth.recording"}
    assert files == {"model.py", "helpers.py", "lazy/late.py", "data/rates.csv", "here.txt"}
    assert lab.run(spec, 10, run_specs[0]).counts == (0, 10)
    lab.write("data/rates.csv", "0.7")
    assert lab.run(spec, 10, run_specs[0]).runs[6].values["late"] == 30.7


@engines("here", "pool", "dask")
def test_a_failure_shows_the_models_own_traceback_and_loses_nothing(engine, lab):
    spec = lab.model(FAILING.format(statement="raise ValueError('no beds')", mended=str(lab.folder / "ok")))
    with pytest.raises(ModelError) as caught, lab.simulator(spec, **engine) as simulator:
        simulator.runs([(lab.run_spec("today"), range(1, 3))])
        simulator.runs([(lab.run_spec("today"), range(3, 4))])
    message = str(caught.value)
    assert (caught.value.scenario, caught.value.replication) == ("today", 3)
    assert "scenario 'today', replication 3" in message
    assert message.count('File "') == message.count(f'File "{spec.path}"') == 2
    assert "ValueError: no beds" in message
    assert "at replication 3" in message
    assert "at replication 2" not in message
    lab.write("ok", "")
    assert lab.run(spec, 4, workers=1).counts == (2, 2)


@engines("auto", "pool", "dask")
def test_a_dead_process_is_an_error(engine, lab):
    spec = lab.model(FAILING.format(statement="os._exit(7)", mended="/no/such/file"))
    with pytest.raises(ModelError, match="exit status 7") as caught:
        lab.run(spec, 3, **engine)
    assert caught.value.replication == 3
    assert "at replication 3" in str(caught.value)


@engines("here", "dask")
def test_a_timeout_stops_one_replication(engine, lab):
    spec = lab.model(FAILING.format(statement="time.sleep(600)", mended="/no/such/file"))
    with pytest.raises(ModelError, match=r"timeout of 0\.7 s") as caught:
        lab.run(spec, 3, timeout=0.7, **engine)
    assert caught.value.replication == 3


@engines("here", "pool", "own dask")
def test_what_a_model_prints_stays_out_of_our_output(engine, lab):
    lab.model("""
        import ctypes, os, sys
        print("importing")
        def model():
            print("python \\udcff é")
            print("error", file=sys.stderr)
            os.write(1, b"descriptor\\n")
            ctypes.CDLL(None).printf(b"buffered in C\\n")
            os.system("echo a child")
            return 1
    """)
    process = lab.start(4, **engine)
    assert process.communicate(timeout=120) == (f"[4, 0, {[{'value': 1.0}] * 4}]\n".replace("'", '"'), "")


@engines("pool", "dask")
def test_a_closure_runs_elsewhere(engine, lab):
    table = {"rate": 3}
    outcome = lab.run(
        LiveFunction(lambda rep: {"value": rep.index * table["rate"], "pid": os.getpid()}), **engine
    )
    assert outcome.values() == [3, 6, 9]
    assert os.getpid() not in outcome.values("pid")


@engines("pool", "dask")
def test_a_bundled_model_runs_elsewhere(engine, lab):
    spec = ModuleFunction("halfwidth.models.inventory", "inventory")
    here, there = lab.run(spec, store=None), lab.run(spec, **engine)
    assert there.values("cost") == here.values("cost")
    assert there.simulator.dependencies == here.simulator.dependencies


@engines("auto", "dask")
def test_a_command_gets_its_files(engine, lab):
    lab.write("sim.py", "import sys, units\nprint('value', units.SCALE * float(open(sys.argv[1]).read()))")
    lab.write("units.py", "SCALE = 2")
    lab.write("high.txt", "21")
    spec = Command((sys.executable, "-B", "sim.py", "{rates}"), lab.folder)
    run_spec = lab.run_spec(params={"rates": "high.txt"})
    assert lab.run(spec, 2, run_spec, **engine).values() == [42, 42]
    assert lab.run(spec, 2, run_spec).counts == (0, 2)
    lab.write("high.txt", "22")
    assert lab.run(spec, 1, run_spec).values() == [44]
