"""The benchmarks reach into the source and are too slow to run here, so a rename could break them unseen."""

import importlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return lambda name: importlib.import_module(f"benchmarks.{name}")


def test_every_speed_benchmark_loads(benchmark):
    suites = benchmark("speed.__main__").SUITES
    assert suites and all(callable(benchmark(f"speed.{suite}").measure) for suite in suites)


def test_the_steady_state_coverage_study_runs(benchmark):
    known = benchmark("coverage.steady_state").MODELS["M/M/1 0.8"]
    study = {
        "model": known.model,
        "params": known.params,
        "horizon": 2000,
        "warmup": "auto",
        "replications": 3,
    }
    first, second = benchmark("coverage.studies").repeat_study(study, [1, 2])
    assert 0 < first.estimates[0].mean != second.estimates[0].mean
