"""The Markov SIR epidemic."""

from typing import TYPE_CHECKING, Any

from .catalogue import Overloads
from .defaults import null_is_absent, with_defaults

if TYPE_CHECKING:
    from halfwidth import Replication


@null_is_absent
def epidemic(
    rep: "Replication",
    population: int = 100,
    infected: int = 1,
    infection_rate: float = 1.5,
    recovery_rate: float = 1,
    vaccinated: int = 0,
) -> dict[str, float]:
    """A Markov SIR epidemic, run until it dies out: its final size, peak and duration.

    Infections come at the rate infection_rate · S · I / population, and recoveries at recovery_rate · I.
    """
    choices, clock = rep.stream("events"), rep.stream("times")
    susceptible = int(population - infected - vaccinated)
    final_size = peak = infected = int(infected)
    duration = 0.0
    while infected:
        draws = zip(choices.random(256).tolist(), clock.standard_exponential(256).tolist(), strict=True)
        for choice, pause in draws:
            infecting = infection_rate * susceptible / population  # for each infected person
            duration += pause / (infected * (infecting + recovery_rate))
            if choice * (infecting + recovery_rate) < infecting:
                susceptible, infected, final_size = susceptible - 1, infected + 1, final_size + 1
                peak = max(peak, infected)
            else:
                infected -= 1
                if not infected:
                    break
    return {"final_size": final_size, "peak": peak, "duration": duration}


def check(params: dict[str, Any], horizon: float | None) -> Overloads:
    from .model_params import EpidemicParams

    EpidemicParams.read(with_defaults(epidemic, params))
    return []
