"""Coverage of intervals on a fixed number of replications."""

import itertools

import numpy as np
from scipy import stats

from halfwidth.stats.comparisons.differences import paired_t, welch
from halfwidth.stats.intervals.means import prediction_interval, t_interval
from halfwidth.stats.intervals.proportions import proportion_difference, proportion_interval
from halfwidth.stats.intervals.quantiles import quantile_interval
from halfwidth.stats.intervals.skewed import is_skewed, skew_adjusted_interval

from .outputs import OUTPUTS
from .trials import covers, print_table, share

TRIALS = 10_000
PROBABILITIES = np.r_[0.001, np.linspace(0.01, 0.99, 50), 0.999]


def one_sample(rng, output, n):
    p80 = np.quantile(OUTPUTS[output](rng, 4_000_000), 0.8)
    outcomes = [
        (
            covers(t_interval(values), 0),
            covers(skew_adjusted_interval(values), 0),
            covers(prediction_interval(values), following),
            covers(quantile_interval(values, 0.8), p80),
            is_skewed(values),
        )
        for values, following in zip(
            OUTPUTS[output](rng, (TRIALS, n)), OUTPUTS[output](rng, TRIALS), strict=True
        )
    ]
    return [share(column) for column in zip(*outcomes, strict=True)]


def exact_coverage(intervals, chances_and_truths):
    """The least and the mean coverage, summed over every possible outcome."""
    low, high = np.array([(interval.low, interval.high) for interval in intervals]).T
    levels = [chances[(low <= truth) & (truth <= high)].sum() for chances, truth in chances_and_truths]
    return f"{100 * min(levels):.1f} / {100 * np.mean(levels):.1f}"


def proportions(_, n):
    samples = [np.arange(n) < successes for successes in range(n + 1)]
    single = [(stats.binom.pmf(range(n + 1), n, p), p) for p in PROBABILITIES]
    independent = [(np.outer(a, b).ravel(), p - q) for (a, p), (b, q) in itertools.product(single, repeat=2)]
    counts = [(won, lost, n - won - lost) for won in range(n + 1) for lost in range(n + 1 - won)]
    discordant = [(p, q) for p, q in itertools.product(PROBABILITIES, repeat=2) if p + q < 0.999]
    paired = [(stats.multinomial.pmf(counts, n, [p, q, 1 - p - q]), p - q) for p, q in discordant]
    two_samples = list(itertools.product(samples, repeat=2))
    pairs = [(samples[won], samples[lost][::-1]) for won, lost, _ in counts]
    return [
        *(
            exact_coverage([proportion_interval(sample, method=method) for sample in samples], single)
            for method in ("clopper_pearson", "wilson", "textbook")
        ),
        exact_coverage([proportion_difference(*two) for two in two_samples], independent),
        exact_coverage([welch(*two) for two in two_samples], independent),
        exact_coverage([proportion_difference(*pair, paired=True) for pair in pairs], paired),
        exact_coverage([paired_t(*pair) for pair in pairs], paired),
    ]


def main():
    print_table(
        "One sample",
        ["output", "n", "t", "skew-adjusted", "prediction", "0.8 quantile", "`is_skewed` fires"],
        one_sample,
        [(output, n) for output in ("normal", "exponential", "lognormal") for n in (10, 20, 50, 500)],
    )
    print_table(
        "True/false outcomes",
        ["n", "Clopper–Pearson", "Wilson", "textbook", "independent", "Welch", "paired", "paired-t"],
        proportions,
        [(5,), (20,), (60,)],
    )
