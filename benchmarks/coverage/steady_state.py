"""The coverage study of the steady-state methods, as tabled in docs/methods-steady-state.md."""

import numpy as np

from .long_runs import MODELS, mean_wait
from .studies import repeat_study
from .trials import covers, print_table, share

TRIALS = 1000
METHODS = {
    "auto": {"method": "batch_means"},
    "20 batches": {"method": "batch_means", "batches": 20},
    "overlapping": {"method": "overlapping"},
    "spaced": {"method": "spaced"},
    "regenerative": {"method": "regenerative"},
}
DOUBTS = ("unstable", "run_too_short", "initial_bias", "correlated_batches")


def trials(rng, model, horizon, **keys):
    known = MODELS[model]
    study = {"model": known.model, "params": known.params, "horizon": horizon, **keys}
    return list(repeat_study(study, rng.integers(2**31, size=TRIALS)))


def hits(rows, truth):
    """A study that withholds its interval counts as a miss."""
    return np.array([row.low is not None and covers(row, truth) for row in rows])


def covered(studies, model):
    return hits([study.estimates[0] for study in studies], MODELS[model].truth)


def warned(studies, codes=DOUBTS):
    return np.array([any(warning.code in codes for warning in study.warnings) for study in studies])


def one_run(rng, model, horizon, warmup, method):
    studies = trials(rng, model, horizon, warmup=warmup, steady_state=METHODS[method])
    hit, doubted = covered(studies, model), warned(studies)
    half_width = np.median([study.estimates[0].half_width or np.inf for study in studies])
    return share(hit), f"{half_width:.3g}", share(doubted), share(~hit & ~doubted)


def replicated(rng, model, replications, horizon, warmup):
    studies = trials(rng, model, horizon, replications=replications, warmup=warmup)
    coverage = share(covered(studies, model)) if np.isfinite(MODELS[model].truth) else "–"
    deleted = np.median([study.scenarios[0].warmup for study in studies])
    return coverage, f"{deleted:,.0f}", *(share(warned(studies, [code])) for code in DOUBTS[:3])


def grown(rng, model, method, relative):
    studies = trials(rng, model, 10_000, steady_state=METHODS[method], precision={"relative": relative})
    lengths = [study.scenarios[0].horizon for study in studies]
    error = np.std(lengths, ddof=1) / np.sqrt(TRIALS)
    return share(covered(studies, model)), f"{round(np.mean(lengths), -2):,.0f} ± {round(error, -2):,.0f}"


def compared(rng, crn, horizon):
    scenarios = {"slow": {"load": 0.8}, "fast": {"load": 0.7}}
    studies = trials(rng, "M/M/1 0.8", horizon, scenarios=scenarios, crn=crn, steady_state=METHODS["auto"])
    rows = [study.comparisons[0] for study in studies]
    return rows[0].method, share(hits(rows, mean_wait(0.7) - mean_wait(0.8)))


def main():
    print_table(
        "One long run",
        ["Model", "Horizon", "Warm-up", "Method", "Covered", "Half-width", "Warned", "Missed unwarned"],
        one_run,
        [
            *(("M/M/1 0.9", 10_000, 0, method) for method in ("auto", "20 batches")),
            *(("M/M/1 0.9", 50_000, 0, method) for method in METHODS),
            ("M/M/1 0.9", 200_000, 0, "auto"),
            ("M/M/1 0.9, sequence", 10_000, 0, "auto"),
            ("M/M/1 0.9, sequence", 50_000, 0, "auto"),
            ("M/M/1 0.9", 50_000, "auto", "auto"),
            ("M/M/1 0.9, overloaded start", 50_000, "auto", "auto"),
            ("M/M/1 0.8", 50_000, 0, "auto"),
            ("M/M/1 0.8, overloaded start", 50_000, "auto", "auto"),
            ("M/G/1 0.9", 50_000, 0, "auto"),
            ("AR(1) 0.9", 10_000, 0, "auto"),
            ("AR(1) 0.995 in noise", 10_000, 0, "auto"),
        ],
    )
    print_table(
        "Replications and the warm-up",
        ["Model", "Runs", "Horizon", "Warm-up", "Covered", "Deleted", *(f"`{code}`" for code in DOUBTS[:3])],
        replicated,
        [
            ("M/M/1 0.9", 10, 20_000, "auto"),
            ("M/M/1 0.9, overloaded start", 10, 20_000, "auto"),
            ("M/M/1 0.8", 10, 20_000, "auto"),
            ("M/M/1 0.9, overloaded start", 10, 20_000, 100),
            ("M/M/1 0.9", 10, 500, "auto"),
            ("M/M/1 1.1", 10, 20_000, 2000),
        ],
    )
    print_table(
        "Growing a run",
        ["Model", "Method", "Relative target", "Covered", "Mean final horizon"],
        grown,
        [("M/M/1 0.9", "auto", 0.075), ("M/M/1 0.8", "20 batches", 0.15)],
    )
    print_table(
        "Comparing two runs",
        ["`crn`", "Horizon", "Method", "Covered"],
        compared,
        [(True, 20_000), (False, 20_000)],
    )
