"""A stand-alone simulator that knows nothing of halfwidth. It could as well be C++, Java or R.

Machines break down and queue for a repairer. It prints a line `name value` for each output.
"""

import argparse
import heapq
import random


def simulate(machines, repairers, horizon, seed, mean_life=40.0, mean_repair=4.0):
    # A generator for each machine gives it the same lives and repairs in every scenario.
    draws = [random.Random(f"{seed}/{machine}") for machine in range(machines)]
    failures = [(draw.expovariate(1 / mean_life), machine) for machine, draw in enumerate(draws)]
    heapq.heapify(failures)
    free_at = [0.0] * repairers
    downtime, waits = 0.0, []
    while failures[0][0] < horizon:
        failed, machine = heapq.heappop(failures)
        started = max(failed, free_at[0])
        mended = started + draws[machine].expovariate(1 / mean_repair)
        heapq.heapreplace(free_at, mended)
        heapq.heappush(failures, (mended + draws[machine].expovariate(1 / mean_life), machine))
        downtime += min(mended, horizon) - failed
        waits.append(started - failed)
    return {
        "availability": 1 - downtime / (machines * horizon),
        "wait": sum(waits) / len(waits) if waits else "nan",
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--machines", type=int, required=True)
    parser.add_argument("--repairers", type=int, required=True)
    parser.add_argument("--horizon", type=float, required=True)
    parser.add_argument("--seed", type=int, required=True)
    for name, value in simulate(**vars(parser.parse_args())).items():
        print(name, value)
