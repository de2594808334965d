"""The sim-tools package, run on given values with its default settings."""

from functools import cache
from types import SimpleNamespace

import pandas as pd
from scipy import stats
from sim_tools import output_analysis
from sim_tools.ovs.indifference_zone import KN

# It computes the same few quantiles millions of times. Remembering them changes none of its numbers.
output_analysis.t = SimpleNamespace(ppf=cache(stats.t.ppf))
NO_TABLE = pd.DataFrame()


class Observer:
    """Keeps what the algorithm reads back, without the table that it would build for each trial."""

    def __init__(self):
        self.dev = []

    def update(self, results):
        self.dev.append(results.deviation)

    def summary_table(self):
        return NO_TABLE


class Replications:
    def __init__(self, values):
        self.values = values

    def single_run(self, replication_number):
        return {"output": self.values[replication_number]}


class Designs:
    def __init__(self, table):
        self.table, self.used = table, [0] * len(table)

    def register_observer(self, observer):
        self.observer = observer

    def simulate(self, design):
        self.observer.feedback(self, design, self.table[design, self.used[design]])
        self.used[design] += 1


def look_ahead(values, relative, confidence):
    """The number of replications that ReplicationsAlgorithm reports, and the number that it ran."""
    algorithm = output_analysis.ReplicationsAlgorithm(
        1 - confidence, relative, replication_budget=len(values) * 0.9, observer_factory=Observer
    )
    reported, _ = algorithm.select(Replications(values.tolist()), ["output"])
    return reported["output"] or algorithm.n, algorithm.n


def kn(table, indifference, first_stage):
    """The row that KN picks as largest, and the replications that it took."""
    designs = Designs(table)
    best = KN(designs, len(table), indifference, n_0=first_stage).solve()[0]
    return best, sum(designs.used)
