"""Every bundled study and example runs as it stands, without a warning, and teaches something true."""

import json
import re
from importlib.resources import files
from pathlib import Path

import pytest
import yaml

import halfwidth
from halfwidth.models import network, queue

ROOT = Path(__file__).parents[2]


@pytest.fixture
def study(tmp_path):
    """The results.json of a study that raises no warnings but the expected."""

    def study(name, *overrides, warnings=()):
        places = [f"store='{tmp_path / 'store'}'", f"output='{tmp_path / 'output'}'"]
        halfwidth.run(name, [*places, "workers=1", "report.formats=[]", *overrides])
        results = json.loads((tmp_path / "output/results.json").read_text(encoding="utf-8"))
        assert {warning["code"] for warning in results["warnings"]} <= set(warnings)
        return results

    return study


def rows(results, table, measure):
    return [row for row in results[table] if row["measure"] == measure]


def assert_near(intervals, truths):
    """Within two half-widths of a 95% interval, which a sound one misses once in ten thousand."""
    assert len(intervals) == len(truths)
    for row, truth in zip(intervals, truths, strict=True):
        assert truth == pytest.approx((row["low"] + row["high"]) / 2, abs=row["high"] - row["low"])


def test_every_bundled_study_has_a_test_here_and_a_row_in_the_manual():
    manual = (ROOT / "docs/models.md").read_text(encoding="utf-8")
    names = [file.name.removesuffix(".yaml") for file in (files("halfwidth.conf") / "study").iterdir()]
    assert "inventory" in names
    assert [name for name in names if f"test_{name}" not in globals() or f"| `{name}` |" not in manual] == []


def test_inventory(study):
    results = study("inventory")
    costs = [125.1238, 121.3456, 125.7694, 131.5445, 144.1948]
    assert_near(rows(results, "estimates", "cost"), costs)
    assert_near(rows(results, "comparisons", "cost"), [cost - costs[0] for cost in costs[1:]])


def test_machines(study):
    results = study("machines")
    estimates, differences = rows(results, "estimates", "wait"), rows(results, "comparisons", "wait")
    assert_near(estimates, [4.134185, 3.700020])
    assert_near(differences, [-0.434164])
    assert_near(rows(results, "comparisons", "time_in_system"), [0.9 - 0.434164])
    assert differences[0]["half_width"] < estimates[0]["half_width"] / 10


def test_bank(study):
    five, six, seven = rows(study("bank"), "comparisons", "long_waits")
    assert five["low"] > 0 > six["high"] > seven["high"]


def test_mm1(study):
    results = study("mm1")
    assert_near(rows(results, "estimates", "in_system"), [9])
    assert 0 < results["scenarios"][0]["warmup"] <= 100


def test_mg1(study):
    queues = rows(study("mg1"), "estimates", "queue")
    assert_near(queues, [9.33125, 18.05])
    assert all(row["half_width"] <= 0.1 * row["mean"] for row in queues)


def test_call_centre(study):
    results = study("call_centre")
    flat, varied = (scenario["params"]["stations"]["agents"]["servers"] for scenario in results["scenarios"])
    assert sum(varied["values"]) == 7 * flat
    assert rows(results, "comparisons", "hung_up")[0]["high"] < 0
    assert rows(results, "comparisons", "hung_up_on_sunday")[0]["low"] > 0


def test_factory(study):
    results = study("factory")
    assert results["selection"]["best"] == "faster_inspection"
    assert_near(rows(results, "estimates", "parts_an_hour"), [60] * 4)


def test_epidemic(study):
    results = study("epidemic")
    assert_near(rows(results, "estimates", "final_size")[:1], [19.8137])
    none, some, many = results["risks"]
    assert none["low"] > some["high"] > some["low"] > many["high"]


def test_option(study):
    prices = rows(study("option"), "estimates", "price")
    assert_near(prices, [10.4506])
    assert prices[0]["half_width"] <= 0.05


def test_the_simpy_clinic_matches_erlang_c(study):
    results = study(ROOT / "examples/clinic/study.yaml", warnings=["skewed"])
    assert_near(rows(results, "estimates", "wait"), [14.2222, 1.5646])


def test_the_ciw_cafe_gains_from_a_longer_rail(study):
    results = study(ROOT / "examples/ciw/study.yaml")
    assert all(row["method"] == "welch" and row["high"] < 0 for row in results["comparisons"])
    assert len(results["comparisons"]) == 4


def test_an_overloaded_scenario_gets_no_interval_and_harms_no_other(study):
    mm1 = {
        "interarrival": {"dist": "exponential", "mean": 1},
        "service": {"dist": "exponential"},
        "limit": 2e4,
    }
    scenarios = {"calm": {"service": {"mean": 0.5}}, "swamped": {"service": {"mean": 1.1}}}
    declared = {
        "model": "queue",
        "params": mm1,
        "scenarios": scenarios,
        "warmup": 500,
        "measures": {"wait": {}},
    }
    results = study(declared, warnings=["unstable"])
    calm, swamped = rows(results, "estimates", "wait")
    assert_near([calm], [0.5])
    assert swamped["low"] is None
    assert "load of the queue is 1.1" in results["warnings"][0]["message"]


def test_the_manuals_examples_are_sound():
    blocks = re.findall(
        r"```yaml\n(.*?)```", (ROOT / "docs/models.md").read_text(encoding="utf-8"), re.DOTALL
    )
    for model, block in zip((network, queue), blocks, strict=True):
        example = yaml.safe_load(block)
        assert model.check(example["params"], example.get("horizon")) == []
