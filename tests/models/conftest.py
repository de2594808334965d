import numpy as np
import pytest
from scipy import stats

from halfwidth.recording.run import Recording
from halfwidth.simulate.adapters.call import call_model
from halfwidth.simulate.run_spec import RunSpec
from halfwidth.simulate.task import Task


@pytest.fixture(scope="session")
def run():
    """One replication of a model, with no study around it."""

    def run(model, params, index=1, **recording):
        return call_model(model, Task(RunSpec("base", params, 1, True, Recording(**recording)), index))

    return run


@pytest.fixture(scope="session")
def sample(run):
    """Each output's values over some replications."""

    def sample(model, params, replications, **recording):
        runs = [run(model, params, index, **recording).values for index in range(1, replications + 1)]
        return {name: np.array([values[name] for values in runs]) for name in runs[0]}

    return sample


@pytest.fixture(scope="session")
def agrees():
    """Asserts that a 99.99% interval holds the truth, and is narrow enough for that to mean something."""

    def agrees(values, truth, within=0.05):
        half_width = stats.t.ppf(0.99995, len(values) - 1) * stats.sem(values)
        assert np.mean(values) == pytest.approx(truth, abs=half_width)
        assert half_width < within * abs(truth)

    return agrees


class Diary:
    """Keeps all that a model records into one output."""

    def __init__(self):
        self.times, self.values = [], []

    def extend(self, times, values, weights=None):
        self.times += times.tolist()
        self.values += values.tolist()


@pytest.fixture(scope="session")
def events(run):
    """Every record of a queueing model by output, and its regeneration points under `marks`."""

    def events(model, params, **recording):
        diaries = {"marks": []}

        def watched(rep):
            rep.tally = rep.level = rep.counter = lambda name: diaries.setdefault(name, Diary())
            rep.regenerate = lambda times: diaries["marks"].extend(times.tolist())
            model(rep, **params)

        run(watched, {}, **recording)
        return diaries

    return events
