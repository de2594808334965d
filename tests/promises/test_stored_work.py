"""What a release stored must open in every later one. Never write a `format_*` folder again: add one."""

import json
import random
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import halfwidth
from halfwidth.reports.write import notebook_html
from halfwidth.results.folder import read_results
from halfwidth.simulate.seeding import streams
from halfwidth.simulate.tracking import packages

HERE = Path(__file__).parent
RELEASED = [
    pytest.param(study.parent, study.stem, id=f"{study.parent.name}-{study.stem}")
    for study in sorted(HERE.glob("format_*/*.yaml"))
]
each_study = pytest.mark.parametrize(("release", "name"), RELEASED)


def table(path):
    return pd.read_csv(path, engine="pyarrow")  # it reads every bit


def assert_same_numbers(results, folder):
    """Replications to the bit; statistics to what another version of SciPy may change."""
    pd.testing.assert_frame_equal(
        results.replications, table(folder / "replications.csv"), check_dtype=False, check_exact=True
    )
    for name in ("estimates", "comparisons"):
        stored = table(folder / f"{name}.csv")
        pd.testing.assert_frame_equal(
            getattr(results, name)[stored.columns],
            stored,
            check_dtype=False,
            check_index_type=False,
            rtol=1e-9,
        )


@each_study
def test_a_released_output_folder_loads_and_can_be_drawn(release, name):
    assert_same_numbers(halfwidth.load(release / name), release / name)
    assert "wait" in notebook_html(read_results(release / name))


@each_study
def test_a_released_store_is_reused_whole(workspace, monkeypatch, release, name):
    manifest = json.loads((release / name / "manifest.json").read_text())
    # Another version of NumPy rightly simulates again, and would hide whether the store opens.
    monkeypatch.setattr(packages, "_versions", lambda module, *_: {module: manifest["versions"][module]})
    monkeypatch.setattr(packages, "_first_seen", {})
    shutil.copytree(release, "moved")
    results = workspace.run(f"moved/{name}.yaml", "store=moved/store")
    now = workspace.json(results.folder, "manifest.json")
    assert (now["simulated"], now["reused"]) == (0, manifest["simulated"])
    assert_same_numbers(results, release / name)


@each_study
def test_a_released_study_simulates_the_same_numbers(workspace, release, name):
    """If a correction changes these numbers, raise RECORDING_REVISION."""
    shutil.copytree(release, "moved")
    assert_same_numbers(workspace.run(f"moved/{name}/study.yaml", "fresh=true"), release / name)


@pytest.mark.parametrize(
    ("seed", "scenario", "index", "name", "bits"),
    [
        (1, None, 1, None, [791958962843067561, 2656237677115627780]),
        (1, None, 1, "arrivals", [11205293921751085435, 6896000526310463977]),
        (1, None, 2, "arrivals", [157631080119070875, 15540184494172145670]),
        (2, None, 1, "arrivals", [13215325410427936048, 7492839731338446438]),
        (1, "today", 1, "café", [6597197349680189084, 4624915395134120866]),
    ],
)
def test_a_stream_keeps_its_raw_bits(seed, scenario, index, name, bits):
    assert streams.generator(seed, scenario, index, name).bit_generator.random_raw(2).tolist() == bits


def test_the_seeds_that_a_model_gets_stay_the_same(workspace):
    def model(seed, rng):
        return {
            "seed": seed,
            "rng": int(rng.bit_generator.random_raw()) >> 32,
            "random": random.getrandbits(32),
            "numpy": int.from_bytes(np.random.bytes(4), "little"),
        }

    results = workspace.run({"model": model, "replications": 2, "seed": 7})
    assert results.replications.iloc[:, 2:].to_numpy().tolist() == [
        [298370889, 881010279, 1743159670, 2571071420],
        [776640211, 1915655273, 3981396764, 117915250],
    ]


@each_study
def test_a_released_output_folder_verifies(workspace, release, name):
    shutil.copytree(release, "moved")
    ended = workspace.cli("verify", f"moved/{name}")
    # Another version of SciPy may move the last digit of an interval, which verify rightly reports.
    assert ended.out.startswith("Confirmed") or "The version of scipy" in ended.out
    assert "used: its fingerprint" not in ended.out
