import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from halfwidth.distributions.families import FAMILIES, DistributionParam, Family, PositiveAmount
from halfwidth.distributions.sampling import Distribution
from halfwidth.errors import StudyKeyError
from halfwidth.validation import Params


class Desk(Params):
    subject = "a desk"

    service: DistributionParam


def distribution(spec):
    return Desk.read({"service": spec}).service


CONTINUOUS = [
    ({"dist": "exponential", "mean": 2}, stats.expon(scale=2)),
    ({"dist": "exponential", "rate": 4}, stats.expon(scale=0.25)),
    ({"dist": "uniform", "low": 1, "high": 4}, stats.uniform(1, 3)),
    ({"dist": "triangular", "low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
    ({"dist": "triangular", "low": 0, "mode": 0, "high": 5}, stats.triang(0, 0, 5)),
    ({"dist": "normal", "mean": 20, "std": 2}, stats.norm(20, 2)),
    ({"dist": "lognormal", "mean": 2, "std": 2}, stats.lognorm(np.log(2) ** 0.5, scale=2**0.5)),
    ({"dist": "gamma", "mean": 2, "std": 4}, stats.gamma(0.25, scale=8)),
    ({"dist": "erlang", "mean": 6, "k": 3}, stats.gamma(3, scale=2)),
    ({"dist": "weibull", "shape": 1.5, "scale": 3}, stats.weibull_min(1.5, scale=3)),
]


@pytest.mark.parametrize(("spec", "truth"), CONTINUOUS)
def test_draws_are_independent_follow_their_law_and_rise_with_the_uniforms(spec, truth):
    times = distribution(spec)
    draws = times.draw(np.random.default_rng(1), 50_000)
    assert (times.mean, times.std) == pytest.approx((truth.mean(), truth.std()))
    assert stats.kstest(draws, truth.cdf).pvalue > 0.001
    assert stats.spearmanr(draws[1:], draws[:-1]).pvalue > 0.001
    assert stats.spearmanr(draws, np.random.default_rng(1).random(50_000)).statistic > 0.9999


def test_a_negative_normal_draw_counts_as_zero():
    times = distribution({"dist": "normal", "mean": 1, "std": 2})
    draws = times.draw(np.random.default_rng(1), 400_000)
    assert np.mean(draws == 0) == pytest.approx(stats.norm.cdf(-0.5), abs=0.003)
    assert (times.mean, times.std) == pytest.approx((draws.mean(), draws.std()), rel=0.01)


@pytest.mark.parametrize(
    "spec",
    [
        {"dist": "discrete", "values": [5, 1, 9, 2], "weights": [2, 1, 0, 1]},
        {"dist": "empirical", "values": [5, 2, 1, 5]},
    ],
)
def test_listed_values_come_in_their_shares(spec):
    values, counts = np.unique(distribution(spec).draw(np.random.default_rng(1), 40_000), return_counts=True)
    assert values.tolist() == [1, 2, 5]
    assert stats.chisquare(counts, [10_000, 10_000, 20_000]).pvalue > 0.001


@pytest.mark.parametrize(
    "spec",
    [{"dist": name, "mean": 3, "std": 0} for name in ("normal", "lognormal", "gamma")]
    + [{"dist": "triangular", "low": 3, "mode": 3, "high": 3}, {"dist": "empirical", "values": [3]}],
)
def test_no_spread_gives_a_constant(spec):
    assert distribution(spec).draw(np.random.default_rng(1), 2).tolist() == [3, 3]


def test_the_manual_lists_every_family_with_its_keys():
    manual = (Path(__file__).parents[2] / "docs/models.md").read_text(encoding="utf-8")
    table = manual[manual.index("| `dist` | Keys |") :].partition("\n\n")[0]
    listed = {}
    for row in table.splitlines()[2:]:
        names, keys = (re.findall(r"`(\w+)`", cell) for cell in row.split("|")[1:3])
        listed |= dict.fromkeys(names, ("dist", *keys))
    assert listed == {name: tuple(family.model_fields) for name, family in FAMILIES.items()}


class Rayleigh(Family):
    scale: PositiveAmount

    def distribution(self):
        mean, std = self.scale * np.sqrt([np.pi / 2, 2 - np.pi / 2])
        return Distribution(mean, std, lambda u, _: self.scale * np.sqrt(-2 * np.log(1 - u)))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"scale": 0}, "service.scale: must be above 0, but is 0."),
        ({"scale": "2"}, "service.scale: needs a finite number, but got '2'."),
        ({"scale": None}, "service: the rayleigh distribution needs 'scale'. Add it."),
        ({"scal": 2}, "service.scal: the rayleigh distribution has no key 'scal'. Did you mean 'scale'?"),
        ({"dist": "raleigh"}, "service.dist: there is no distribution 'raleigh'. Did you mean 'rayleigh'?"),
    ],
)
def test_a_new_family_is_checked_from_its_class_and_its_line(monkeypatch, keys, message):
    monkeypatch.setitem(FAMILIES, "rayleigh", Rayleigh)
    assert distribution({"dist": "rayleigh", "scale": 2}).mean == pytest.approx(stats.rayleigh.mean(scale=2))
    with pytest.raises(StudyKeyError) as mistake:
        distribution({"dist": "rayleigh"} | keys)
    assert str(mistake.value) == message
