"""How often each selection procedure is right when the best leads by exactly the indifference zone."""

import numpy as np

from halfwidth.stats.ranking.selection import select_from_samples

from . import peer
from .outputs import OUTPUTS
from .trials import TRIALS, print_table, share, share_and_cost

FIRST_STAGE, CAP = 20, 4000
SPREADS = {"3": (3, 3), "1 to 4": (1, 4)}


def draw(rng, output, systems, spreads, correlation):
    """Outputs with mean 0."""
    own, common = OUTPUTS[output](rng, (systems, CAP)), OUTPUTS[output](rng, CAP)
    noise = np.sqrt(1 - correlation) * own + np.sqrt(correlation) * common
    return noise * np.linspace(*SPREADS[spreads], systems)[:, None]


def trial(noise, best, paired):
    table = noise + (np.arange(len(noise)) == best)[:, None]
    outcomes = {}
    for procedure in ["kn"] if paired else ["kn", "rinott", "dudewicz_dalal"]:
        selection = select_from_samples(table, goal="max", indifference=1, procedure=procedure, paired=paired)
        outcomes[procedure] = selection.best == best, sum(selection.replications)
    picked, cost = peer.kn(table, 1, FIRST_STAGE)
    outcomes["sim-tools"] = picked == best, cost
    outcomes["naive"] = table[:, :FIRST_STAGE].mean(axis=1).argmax() == best, FIRST_STAGE * len(table)
    # A subset has no indifference zone, so its hardest case is a best that leads by nothing.
    subset = select_from_samples(noise[:, :FIRST_STAGE], goal="max", procedure="subset", paired=paired)
    return outcomes, best in subset.survivors


def row(rng, output, systems, spreads, correlation):
    noises = (draw(rng, output, systems, spreads, correlation) for _ in range(TRIALS))
    picks, kept = zip(*(trial(noise, systems - 1, correlation > 0) for noise in noises), strict=True)
    cells = [
        share_and_cost([pick[name] for pick in picks]) if name in picks[0] else "–"
        for name in ("kn", "rinott", "dudewicz_dalal", "naive", "sim-tools")
    ]
    return [*cells[:3], share(kept), *cells[3:]]


def main():
    print_table(
        "Selection",
        [
            "output",
            "k",
            "SDs",
            "correlation",
            "KN",
            "Rinott",
            "Dudewicz–Dalal",
            "subset",
            "naive",
            "sim-tools KN",
        ],
        row,
        [
            ("normal", 2, "3", 0),
            ("normal", 5, "3", 0),
            ("normal", 5, "1 to 4", 0),
            ("normal", 5, "3", 0.5),
            ("exponential", 5, "3", 0),
            ("lognormal", 5, "3", 0),
        ],
    )
