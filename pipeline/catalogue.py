"""The tables of designs, procedures, estimators and readers, each as "module:Class". They import none.

The name of a design or a procedure is its key in a study file. One that starts with `_` has no key of its own.
"""

from pkgutil import resolve_name as load

__all__ = ["DESIGNS", "ESTIMATORS", "INTERVALS", "PROCEDURES", "READERS", "load"]

# The points of every design that applies are crossed, and then crossed with the named scenarios.
DESIGNS = {
    "factors": "halfwidth.study.designs.factorial:Factorial",
}

# Those that apply run in this order.
PROCEDURES = {
    "_first_runs": "halfwidth.experiment.procedures.first_runs:FirstRuns",
    "warmup": "halfwidth.experiment.procedures.warmup_pilot:WarmupPilot",
    "replications": "halfwidth.experiment.procedures.fixed:FixedReplications",
    "precision": "halfwidth.experiment.procedures.precision:ReplicationsToPrecision",
    "_run_length": "halfwidth.experiment.procedures.run_length:RunLengthToPrecision",
    "selection": "halfwidth.experiment.procedures.selection:SelectionOfTheBest",
}

# Estimators that a kind of output or of study calls for. The first that applies is used.
ESTIMATORS = {
    "single_run": "halfwidth.analysis.estimators.single_run:SingleRunMean",
    "proportion": "halfwidth.analysis.estimators.proportion:Proportion",
    "guarded": "halfwidth.analysis.estimators.guarded:Guarded",
    "function_of_means": "halfwidth.analysis.estimators.function_of_means:FunctionOfMeans",
}

# Estimators for any other mean, which a study chooses by name with its key `interval`.
INTERVALS = {
    "t": "halfwidth.analysis.estimators.student:Student",
    "skew_adjusted": "halfwidth.analysis.estimators.skew_adjusted:SkewAdjusted",
}

# File formats, which a study may name with `data.format`. The first reader that recognises a file reads it, and
# "table" reads any other.
READERS = {
    "table": "halfwidth.readers.formats.plain:PlainTableReader",
    "netlogo": "halfwidth.readers.formats.netlogo:NetLogoReader",
    "omnetpp": "halfwidth.readers.formats.omnetpp:OmnetReader",
    "arena": "halfwidth.readers.formats.arena:ArenaReader",
    "mesa": "halfwidth.readers.formats.mesa:MesaReader",
    "jaamsim": "halfwidth.readers.formats.jaamsim:JaamSimReader",
}
