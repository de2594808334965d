"""Functions that are handed over as objects."""

import functools
import importlib
import os
import sys
import threading

import pytest

from halfwidth.errors import StudyKeyError
from halfwidth.simulate.adapters.load import load_model
from halfwidth.simulate.engines import choice
from halfwidth.simulate.model_spec import LiveFunction

PLANT = """
import functools
from dataclasses import dataclass
import plant_rates

SETTINGS = {"shift": 0}

@dataclass
class Machine:
    speed: float = 1
    def output(self):
        return self.speed * plant_rates.RATE

def model(scale=1):
    return scale * Machine().output() + SETTINGS["shift"]

def lazy():
    import plant_rates
    return plant_rates.RATE

remembered = functools.cache(lambda: 1)

def remembering():
    return remembered()
"""

CELL = """
import functools, os
import numpy as np

class Shop:
    servers = 2

@functools.lru_cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

def model(rep):
    return {"value": float(np.sum([Shop.servers, fibonacci(rep.index + 5)])), "pid": os.getpid()}
"""


@pytest.fixture
def plant(lab, monkeypatch):
    lab.write("plant_rates.py", "RATE = 2")
    lab.write("plant_model.py", PLANT)
    monkeypatch.syspath_prepend(lab.folder)
    yield importlib.import_module("plant_model")
    del sys.modules["plant_model"], sys.modules["plant_rates"]


def test_a_modules_function_is_reused_until_anything_that_it_reaches_changes(lab, plant):
    def outcome(function=plant.model):
        ran = lab.run(LiveFunction(function), 1)
        return ran.values()[0], ran.counts[1]

    assert [outcome(), outcome()] == [(2, 0), (2, 1)]
    plant.SETTINGS["shift"] = 10
    assert outcome() == (12, 0)
    plant.plant_rates.RATE = 3
    assert outcome() == (13, 0)
    plant.Machine.output = lambda self: 5
    assert outcome() == (15, 0)
    assert [outcome(functools.partial(plant.model, scale=n)) for n in (2, 3, 2)] == [
        (20, 0),
        (25, 0),
        (20, 1),
    ]


def test_workers_run_what_is_in_memory_and_not_what_is_on_disk(lab, plant):
    plant.SETTINGS["shift"] = 10
    lab.write("plant_rates.py", "RATE = 1000")
    assert lab.run(LiveFunction(plant.model), 2, workers=2).values() == [12, 12]


def test_a_function_whose_code_is_not_fully_known_is_never_stored(lab, plant):
    def closure():
        return plant.SETTINGS["shift"]

    cell = {"__name__": "__main__"}
    exec(CELL, cell)
    for function in (
        closure,
        lambda: 1,
        plant.Machine().output,
        plant.lazy,
        plant.remembering,
        cell["model"],
    ):
        assert not load_model(LiveFunction(function)).is_storable
        assert "not stored or reused" in lab.run(LiveFunction(function), 1).notes
    assert not lab.store.exists()


def test_a_function_from_a_cell_works_on_several_workers(lab):
    cell = {"__name__": "__main__"}
    exec(compile(CELL, "<cell 1>", "exec"), cell)
    outcome = lab.run(LiveFunction(cell["model"]), workers=2)
    assert outcome.values() == [10, 15, 23]
    assert len(set(outcome.values("pid")) - {os.getpid()}) == 2


def test_a_script_needs_no_main_guard_and_resumes_until_it_is_edited(lab):
    script = "open('starts', 'a').write('x')\nRATE = {}\ndef model(rep): return RATE * rep.index\n"
    outcomes = [
        lab.finish(lab.start(2, spec="LiveFunction(model)", prelude=script.format(rate), workers=workers))
        for rate, workers in ((1, 2), (1, 1), (5, 1))
    ]
    assert [outcome[:2] for outcome in outcomes] == [[2, 0], [0, 2], [2, 0]]
    assert outcomes[2][2] == [{"value": 5}, {"value": 10}]
    assert (lab.folder.parent / "starts").read_text() == "xxx"


def test_a_function_that_cannot_be_sent_stays_here_unless_workers_are_demanded(lab, monkeypatch):
    monkeypatch.setattr(choice, "usable_cores", lambda: 2)
    event = threading.Event()
    spec = LiveFunction(lambda: event.wait(0.03))
    with lab.simulator(spec) as simulator:
        simulator.expect(5000)
        simulator.runs([(lab.run_spec(), range(1, 9))])
    assert "Running in one process" in simulator.notes[-1]
    with pytest.raises(StudyKeyError, match="cannot be sent to another process"):
        lab.run(spec, workers=2)
