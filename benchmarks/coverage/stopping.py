"""Coverage of the interval at which a precision rule stops."""

import math
import warnings
from dataclasses import replace

import numpy as np
from scipy import stats

from halfwidth.stats.intervals.means import t_interval
from halfwidth.stats.stopping.rules import PrecisionPlan
from halfwidth.stats.stopping.targets import Target

from . import peer
from .outputs import OUTPUTS
from .trials import TRIALS, covers, print_table, share_and_cost

RELATIVE = 0.1
NAIVE_START = 3


def half_width_at(need, confidence=0.95):
    """What `need` replications of unit variance achieve."""
    return stats.t.ppf((1 + confidence) / 2, need - 1) / math.sqrt(need)


def first(target, n):
    against = None if target.against is None else target.against[:n]
    return replace(target, values=target.values[:n], against=against)


def stop(rule, target, truth):
    """Whether the rule's interval covers, and its count. Rounds are large, which does not move the stop."""
    plan = PrecisionPlan(rule, max_replications=len(target.values))
    checked, run = 0, len(target.values) // 8
    while (total := plan.wanted([first(target, run)], checked)) > run:
        checked, run = run, min(2 * total, plan.max_replications)
    return covers(first(target, total).interval(rule), truth), total


def naive_count(values, quantiles):
    """The first count at which the t interval is narrow enough."""
    n = np.arange(1, len(values) + 1)
    means = values.cumsum() / n
    variances = ((values**2).cumsum() / n - means**2) / np.maximum(n - 1, 1)
    met = (n >= NAIVE_START) & (quantiles**2 * variances <= (RELATIVE * means) ** 2)
    return int(met.argmax()) + 1 if met.any() else len(values)


def beside_peers(rng, output, need):
    mean, cap, outcomes = half_width_at(need) / RELATIVE, 8 * need + 400, []
    quantiles = stats.t.ppf(0.975, np.maximum(np.arange(cap), 1))
    for values in mean + OUTPUTS[output](rng, (TRIALS, cap)):
        with warnings.catch_warnings(action="ignore"):  # sim-tools warns at its budget
            reported, ran = peer.look_ahead(values, RELATIVE, 0.95)
        naive = naive_count(values, quantiles)
        outcomes.append(
            [
                *(stop(rule, Target(values, relative=RELATIVE), mean) for rule in ("guarded", "textbook")),
                (covers(t_interval(values[:naive]), mean), naive),
                (covers(t_interval(values[:reported]), mean), ran),
            ]
        )
    return [share_and_cost(column) for column in zip(*outcomes, strict=True)]


def other_target(rng, output, kind, confidence, need):
    size, absolute = 8 * need + 400, half_width_at(need, confidence)
    values, other = OUTPUTS[output](rng, size), rng.normal(size=size)
    if kind == "relative":
        mean = absolute / RELATIVE
        return Target(values + mean, relative=RELATIVE, confidence=confidence), mean
    if kind == "paired difference":
        partner = OUTPUTS[output](rng, size)
        sides = (0.8 * values + other, 0.6 * partner + other)
        return Target(*sides, paired=True, absolute=absolute, confidence=confidence), 0
    if kind == "independent difference":
        return Target(0.8 * values, 0.6 * other, absolute=absolute, confidence=confidence), 0
    return Target(values, absolute=absolute, confidence=confidence), 0


def true_or_false(rng, need):
    outcomes = 1.0 * (rng.random(8 * need + 400) < 0.1)
    return Target(outcomes, binary=True, absolute=0.3 * half_width_at(need)), 0.1


def guarded_alone(rng, output, kind, confidence):
    def draw(need):
        if output == "true/false, p = 0.1":
            return true_or_false(rng, need)
        return other_target(rng, output, kind, confidence, need)

    return [share_and_cost([stop("guarded", *draw(need)) for _ in range(TRIALS)]) for need in (30, 200)]


def main():
    print_table(
        "Precision rules",
        ["output", "need", "guarded", "textbook", "naive", "sim-tools"],
        beside_peers,
        [(output, need) for output in ("normal", "exponential", "lognormal") for need in (10, 30, 100, 400)],
    )
    print_table(
        "The guarded rule elsewhere",
        ["output", "target", "confidence", "need 30", "need 200"],
        guarded_alone,
        [
            ("lognormal", "absolute", 0.95),
            ("lognormal, mirrored", "relative", 0.95),
            ("lognormal", "paired difference", 0.95),
            ("lognormal", "independent difference", 0.95),
            ("true/false, p = 0.1", "absolute", 0.95),
            ("lognormal", "relative", 0.9),
            ("lognormal", "relative", 0.99),
            ("lognormal, σ = 1.5", "relative", 0.95),
            ("rare jump", "relative", 0.95),
        ],
    )
