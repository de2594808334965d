import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from scipy import stats

from halfwidth.errors import StudyKeyError
from halfwidth.models.ar1 import ar1
from halfwidth.models.catalogue import MODELS
from halfwidth.models.epidemic import epidemic
from halfwidth.models.inventory import inventory
from halfwidth.models.option import option
from halfwidth.recording.run import StatisticRequest


@pytest.mark.parametrize(
    ("s", "S", "cost", "ordering", "holding", "shortage"),
    [
        (20, 40, 125.1238, 97.6852, 9.1232, 18.3155),
        (20, 80, 121.3456, 84.9145, 26.8843, 9.5468),
        (40, 60, 125.7694, 98.3601, 25.5343, 1.8751),
        (40, 100, 131.5445, 85.4918, 45.0232, 1.0295),
        (60, 100, 144.1948, 89.6504, 54.4904, 0.0540),
    ],
)
def test_inventory_costs_match_the_markov_chain(sample, agrees, s, S, cost, ordering, holding, shortage):
    costs = sample(inventory, {"s": s, "S": S}, 2000)
    agrees(costs["cost"], cost, within=0.004)
    agrees(costs["ordering"], ordering)
    agrees(costs["holding"], holding)
    agrees(costs["shortage"], shortage, within=0.2)


def test_inventory_orders_only_below_the_reorder_point_and_not_at_the_end(run):
    assert run(inventory, {"s": 60, "S": 100, "months": 1}).values["ordering"] == 0
    assert run(inventory, {"s": 61, "S": 100, "months": 1}).values["ordering"] == 32 + 3 * 40


def test_null_and_whole_floats_read_as_the_defaults(run):
    assert run(inventory, {"s": None, "months": 1.2e2}).values == run(inventory, {}).values


@pytest.mark.parametrize(
    ("infected", "rate", "final_size", "duration"), [(1, 1.5, 19.8137, 4.0290), (5, 2, 75.0317, 8.6061)]
)
def test_epidemic_matches_the_markov_chain(sample, agrees, infected, rate, final_size, duration):
    outbreaks = sample(epidemic, {"infected": infected, "infection_rate": rate}, 4000)
    agrees(outbreaks["final_size"], final_size, within=0.1)
    agrees(outbreaks["duration"], duration, within=0.1)


def test_epidemic_peak_among_three_people(sample, agrees):
    # The first event infects with chance 2/3; then the last person falls ill before a recovery with 1/2.
    outbreaks = sample(epidemic, {"population": 3, "infection_rate": 3}, 2000)
    agrees(outbreaks["peak"], 1 + 2 / 3 + 2 / 3 * 1 / 2)


def test_the_vaccinated_are_never_infected(run):
    outbreak = run(epidemic, {"infected": 2, "vaccinated": 70, "infection_rate": 1e9}).values
    assert outbreak["final_size"] == outbreak["peak"] == 30


def test_option_matches_black_and_scholes(sample, agrees):
    calls = sample(option, {"paths": 20_000}, 100)
    agrees(calls["price"], 10.4506, within=0.005)
    agrees(calls["exercised"], stats.norm.cdf(0.15), within=0.005)


def test_ar1_has_its_mean_variance_and_correlation(events):
    series = events(ar1, {"phi": 0.9, "mean": 5, "std": 2, "horizon": 200_000})["value"]
    values = np.array(series.values)
    assert series.times == list(range(1, 200_001))
    assert values.mean() == pytest.approx(5, abs=4 * 20 / 200_000**0.5)
    assert values.var() == pytest.approx(4 / 0.19, rel=0.04)
    assert np.corrcoef(values[1:], values[:-1])[0, 1] == pytest.approx(0.9, abs=0.004)


def test_ar1_begins_in_its_steady_state_unless_given_a_start(run, sample, agrees):
    agrees(sample(ar1, {}, 2000, horizon=1)["value"] ** 2, 1 / 0.19, within=0.15)
    last = StatisticRequest("value", "last")
    assert run(ar1, {"phi": 0.5, "std": 0, "start": 8}, horizon=3, statistics=(last,)).values[last.key] == 1


@pytest.mark.parametrize(
    ("model", "params", "message"),
    [
        ("inventory", {"s": 50}, "s: the reorder point s = 50 is above the level S = 40"),
        ("inventory", {"S": 10}, "S: the reorder point s = 20 is above the level S = 10"),
        ("inventory", {"months": 0}, "months: must be at least 1"),
        ("inventory", {"months": 1e9}, "months: can be at most 1,000,000"),
        ("inventory", {"s": 2.5}, "s: needs a whole number"),
        ("inventory", {"s": True}, "s: needs a finite number"),
        ("inventory", {"item_cost": "3$"}, "item_cost: needs a finite number, but got '3$'"),
        ("inventory", {"holding_cost": -1}, "holding_cost: cannot be negative"),
        ("epidemic", {"infected": 101}, "infected: can be at most 100"),
        ("epidemic", {"vaccinated": 100}, "vaccinated: can be at most 99"),
        ("epidemic", {"recovery_rate": 0}, "recovery_rate: must be above 0"),
        ("option", {"volatility": 20}, "volatility: can be at most 5"),
        ("option", {"spot": float("nan")}, "spot: needs a finite number"),
        ("ar1", {"phi": 1}, "phi: must lie between -1 and 1"),
    ],
)
def test_nonsense_is_refused_by_its_key(model, params, message):
    with pytest.raises(StudyKeyError) as refusal:
        import_module(f"halfwidth.models.{model}").check(params, None)
    assert str(refusal.value).startswith(message)


@pytest.mark.parametrize("target", MODELS.values())
def test_every_listed_model_has_a_summary_line(target):
    module, function = target.split(":")
    assert getattr(import_module(module), function).__doc__.splitlines()[0].endswith(".")


def test_listing_models_imports_no_pydantic_and_checking_them_no_numba():
    program = (
        "import importlib, sys; from halfwidth.models.catalogue import MODELS\n"
        "for target in MODELS.values(): importlib.import_module(target.split(':')[0])\n"
        "assert 'pydantic' not in sys.modules\n"
        "sys.modules['halfwidth.models.queue'].check({'interarrival': 1, 'service': 2}, 10)\n"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
