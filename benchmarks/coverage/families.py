"""How often all the statements of a family of comparisons hold together."""

import itertools

import numpy as np

from halfwidth.stats.comparisons.corrections import bonferroni_confidence, holm
from halfwidth.stats.comparisons.differences import paired_t, welch
from halfwidth.stats.comparisons.effects import factorial_effects
from halfwidth.stats.comparisons.many_to_one import dunnett
from halfwidth.stats.comparisons.with_best import compare_with_best

from .outputs import OUTPUTS
from .trials import covers, print_table, share

TRIALS = 4000
SYSTEMS, REPLICATIONS = 6, 10
LEAD = 0.01  # the best is barely ahead, which is the hardest case for comparisons with it
SPREADS = {
    "equal": np.ones(SYSTEMS),
    "1 to 4": np.linspace(1, 4, SYSTEMS),
    "4 to 1": np.linspace(4, 1, SYSTEMS),
}


def all_cover(differences, truths=None):
    return all(map(covers, differences, truths or itertools.repeat(0)))


def statements(samples, paired):
    """Every system has mean 0."""
    method, (standard, *others) = paired_t if paired else welch, samples
    alone = [method(other, standard) for other in others]
    each, every = (bonferroni_confidence(0.95, m) for m in (len(others), SYSTEMS * len(others) // 2))
    best = compare_with_best([standard + LEAD, *others], goal="max", paired=paired)
    pooled = dunnett(others, standard)
    interaction = factorial_effects(samples, (2, 3), groups=[0] * SYSTEMS if paired else None)[-1]
    return (
        all_cover(alone),
        all_cover(method(other, standard, confidence=each) for other in others),
        all_cover(method(*pair, confidence=every) for pair in itertools.combinations(samples, 2)),
        min(holm([difference.p_value for difference in alone])) >= 0.05,
        all_cover(pooled.differences),
        all_cover(best.differences, [LEAD] + [-LEAD] * len(others)),
        covers(interaction.difference, 0),
    )


def family(rng, output, runs, spreads):
    noise = OUTPUTS[output](rng, (TRIALS, SYSTEMS, REPLICATIONS))
    if runs == "paired":
        noise += 2 * OUTPUTS[output](rng, (TRIALS, 1, REPLICATIONS))
    outcomes = [statements(samples, runs == "paired") for samples in noise * SPREADS[spreads][:, None]]
    cells = [share(column) for column in zip(*outcomes, strict=True)]
    if runs == "paired":
        cells[4] = "–"  # Dunnett's method is not for paired runs
    return cells


def main():
    methods = ["uncorrected", "Bonferroni", "all pairs", "Holm", "Dunnett", "with the best", "interaction"]
    print_table(
        "Families of comparisons",
        ["output", "runs", "SDs", *methods],
        family,
        list(itertools.product(("normal", "exponential"), ("independent", "paired"), SPREADS)),
    )
