"""Fast models whose steady-state mean is known. Each gives one output, `value`."""

from dataclasses import dataclass

import numba
import numpy as np
from scipy import signal


@dataclass(frozen=True)
class Known:
    model: object
    params: dict
    truth: float


@numba.njit
def _lindley(gaps, services, first, horizon):
    """Each customer's wait, and when it ends, up to the horizon."""
    waits, starts = np.empty(len(gaps)), np.empty(len(gaps))
    arrival, wait = 0.0, first
    for i in range(len(gaps)):
        if arrival + wait > horizon:
            return waits[:i], starts[:i]
        # Rounding must not let a customer start before the one in front.
        waits[i], starts[i] = wait, max(arrival + wait, starts[i - 1] if i else 0.0)
        arrival += gaps[i]
        wait = max(wait + services[i] - gaps[i], 0.0)
    return waits, starts


def queue(rep, load, first=0.0, variability=1.0, sequence=False):
    """M/G/1 waits at arrival rate 1. Service is gamma, with this squared coefficient of variation.

    The waits are tallied as service starts, or returned as a sequence of `horizon` customers.
    """
    customers = int(rep.horizon) if sequence else int(rep.horizon + 8 * rep.horizon**0.5)
    gaps = rep.stream("arrivals").standard_exponential(customers)
    services = load * variability * rep.stream("service").standard_gamma(1 / variability, customers)
    waits, starts = _lindley(gaps, services, float(first), np.inf if sequence else float(rep.horizon))
    if sequence:
        return {"value": waits}
    rep.regenerate(starts[waits == 0])
    rep.tally("value").extend(starts, waits)
    return None


def autoregressive(rep, phi, noise=0.0):
    """AR(1) from 0 with unit innovations, seen through independent noise of this standard deviation."""
    shocks, errors = rep.rng.standard_normal((2, int(rep.horizon)))
    return {"value": signal.lfilter([1], [1, -phi], shocks) + noise * errors}


def mean_wait(load, variability=1.0):
    """By the Pollaczek–Khinchine formula; NaN for a queue that never settles."""
    return load**2 * (1 + variability) / (2 * (1 - load)) if load < 1 else np.nan


def _queue(load, variability=1.0, **params):
    return Known(queue, {"load": load, "variability": variability, **params}, mean_wait(load, variability))


MODELS = {
    "M/M/1 0.8": _queue(0.8),
    "M/M/1 0.8, overloaded start": _queue(0.8, first=100),
    "M/M/1 0.9": _queue(0.9),
    "M/M/1 0.9, sequence": _queue(0.9, sequence=True),
    "M/M/1 0.9, overloaded start": _queue(0.9, first=100),
    "M/M/1 1.1": _queue(1.1),
    "M/G/1 0.9": _queue(0.9, variability=4.0),
    "AR(1) 0.9": Known(autoregressive, {"phi": 0.9}, 0),
    "AR(1) 0.995 in noise": Known(autoregressive, {"phi": 0.995, "noise": 200.0}, 0),
}
