"""Refuses keys that contradict each other or could have no effect."""

from ...errors import KeyPath, StudyKeyError
from ...expression import Expression
from ..keys import keys_marked
from ..kinds import SingleRun, Terminating
from ..markers import Mark
from ..schema import ComparisonSpec, MeasureSpec, PrecisionSpec, SelectionSpec, SteadyStateSpec, StudySpec

_NEEDS_REPLICATIONS = "needs independent replications: use steady_state.method=replications."


def check_rules(spec: StudySpec) -> None:
    _check_source(spec)
    _check_steady_state(spec)
    for name, measure in spec.measures.items():
        _check_measure(spec, ("measures", name), measure)
        _check_acyclic(spec, (name,))
    if isinstance(spec.kind, SingleRun):
        _check_single_run(spec, spec.kind)
    for name, family in spec.families.items():
        _check_family(spec, ("comparisons", name), family)
    if spec.precision:
        _check_precision(spec, spec.precision)
    if spec.selection:
        _check_selection(spec, spec.selection)


def _refuse(condition: object, key: KeyPath, problem: str) -> None:
    if condition:
        raise StudyKeyError(key, problem)


def _check_source(spec: StudySpec) -> None:
    simulated = spec.model or spec.command
    _refuse(not (simulated or spec.data), ("model",), "a study needs a model, a command or data.")
    _refuse(spec.model and spec.command, ("command",), "give a model or a command, not both.")
    _refuse(spec.command_folder and not spec.command, ("command_folder",), "has no effect without a command.")
    _refuse(spec.scheduler and spec.engine != "dask", ("scheduler",), "has no effect without engine=dask.")
    for key in keys_marked(Mark.NEEDS_MODEL):
        _refuse(
            not simulated and getattr(spec, key), (key,), "has no effect without a model: the files decide."
        )
    for key, is_given in (("reseed", spec.reseed), ("isolate", spec.isolate != "auto")):
        _refuse(is_given and not simulated, (key,), "has no effect without a model.")
    _refuse(
        spec.command and spec.reseed,
        ("reseed",),
        "cannot reach the generators of another program. Pass it {seed}, and seed them from that.",
    )
    _refuse(
        spec.command and spec.isolate != "auto",
        ("isolate",),
        "has no effect on a command: each replication is a process of its own.",
    )
    _refuse(not simulated and spec.seed != 1, ("seed",), "has no effect without a model.")


def _check_steady_state(spec: StudySpec) -> None:
    steady = spec.steady_state or SteadyStateSpec()
    if not isinstance(spec.warmup, str) and spec.horizon and spec.warmup >= spec.horizon:
        problem = (
            f"{spec.warmup:g} leaves nothing of a horizon of {spec.horizon:g}, which includes the warm-up."
        )
        raise StudyKeyError(("warmup",), problem)
    _refuse(
        steady.batches != "auto" and steady.method not in ("batch_means", "overlapping"),
        ("steady_state", "batches"),
        f"has no effect with method {steady.method}. Set steady_state.method=batch_means.",
    )
    for name in ("gap", "lag1_correction"):
        _refuse(
            getattr(steady, name) and (steady.method != "batch_means" or steady.batches == "auto"),
            ("steady_state", name),
            "needs method batch_means and a number of batches, such as batches: 20.",
        )
    if steady.cycle:
        key = ("steady_state", "cycle")
        _refuse(
            steady.method == "regenerative", key, "regenerative cycles have no fixed period. Use batch_means."
        )
        _refuse(
            spec.horizon and spec.horizon < 2 * steady.cycle,
            key,
            "the horizon must hold at least two cycles.",
        )


def _check_single_run(spec: StudySpec, kind: SingleRun) -> None:
    """Refuses all that needs independent replications."""
    problem = (
        f"{kind.method} uses one long run. Remove replications, or use steady_state.method=replications."
    )
    _refuse(spec.first_stage > 1, ("replications",), problem)
    _refuse(spec.interval != "t", ("interval",), _NEEDS_REPLICATIONS)
    _refuse(spec.selection, ("selection",), _NEEDS_REPLICATIONS)
    for name, measure in spec.measures.items():
        key = ("measures", name)
        _refuse(
            measure.during and not kind.cycle,
            (*key, "during"),
            "with one long run, needs steady_state.cycle.",
        )
        problem = f"batches give intervals for means and shares; this {_NEEDS_REPLICATIONS}"
        _refuse(measure.statistic not in (None, "mean"), (*key, "statistic"), problem)
        _refuse(measure.formula, (*key, "formula"), "with one long run, write it as of_means.")
        _refuse(measure.risk, (*key, "risk"), _NEEDS_REPLICATIONS)
    for name, family in spec.families.items():
        _refuse(
            family.correction == "dunnett",
            ("comparisons", name, "correction"),
            f"Dunnett {_NEEDS_REPLICATIONS}",
        )


def _check_measure(spec: StudySpec, key: KeyPath, measure: MeasureSpec) -> None:
    given = [
        name
        for name in ("formula", "of_means", "of", "statistic", "above", "during")
        if getattr(measure, name) is not None
    ]
    if given and given[0] in ("formula", "of_means") and len(given) > 1:
        raise StudyKeyError(
            (*key, given[1]), f"cannot go with {given[0]}. Make it a measure of its own, and name that."
        )
    _refuse(
        measure.estimator and not measure.of_means, (*key, "estimator"), "has no effect without of_means."
    )
    _refuse(measure.risk and measure.of_means, (*key, "risk"), "needs each replication's value: use formula.")
    _refuse(
        measure.risk and not (measure.risk.quantiles or measure.risk.above),
        (*key, "risk"),
        "needs quantiles or above, such as {quantiles: [0.9]}.",
    )
    is_mean = measure.statistic in (None, "mean")
    _refuse(
        measure.above is not None and not is_mean,
        (*key, "statistic"),
        "cannot go with above, which is a share.",
    )
    if measure.during:
        opens, closes = measure.during
        where, cycle = (*key, "during"), spec.kind.cycle
        _refuse(opens >= closes, where, "the first time must be before the second.")
        _refuse(cycle and closes > cycle, where, "must lie within one cycle, counted from the cycle's start.")
        deleted = not cycle and not isinstance(spec.warmup, str) and closes <= spec.warmup
        _refuse(deleted, where, "lies wholly within the warm-up.")


def _check_acyclic(spec: StudySpec, chain: tuple[str, ...]) -> None:
    measure = spec.measures[chain[-1]]
    text = measure.formula or measure.of_means
    for name in Expression(text).names if text else ():
        if name in spec.measures and name != chain[-1]:
            key = ("measures", chain[-1], "formula" if measure.formula else "of_means")
            _refuse(name in chain, key, f"the formulas go round in a circle through '{name}'.")
            _refuse(
                spec.measures[name].of_means,
                key,
                f"'{name}' is a function of means. Write out its expression.",
            )
            _check_acyclic(spec, (*chain, name))


def _check_family(spec: StudySpec, key: KeyPath, family: ComparisonSpec) -> None:
    for name in ("standard", "target"):
        problem = f"has no effect with plan {family.plan}."
        _refuse(family.plan != "standard" and getattr(family, name) is not None, (*key, name), problem)
    if family.target is not None:
        _refuse(family.standard, (*key, "target"), "give a standard or a target, not both.")
        _refuse(not family.target, (*key, "target"), "needs a number for a measure, such as {wait: 15}.")
        _refuse(family.method != ("auto",), (*key, "method"), "has no effect against a fixed target.")
        for measure in family.measures or ():
            _refuse(measure not in family.target, (*key, "measures"), f"'{measure}' has no target.")
    _refuse(
        "auto" in family.method and len(family.method) > 1,
        (*key, "method"),
        "auto cannot go with another method.",
    )
    where = (*key, "correction")
    _refuse(
        family.plan == "best" and family.correction != "bonferroni",
        where,
        "plan best makes its own allowance for the many comparisons. Remove this key.",
    )
    if family.correction == "dunnett":
        _refuse(
            family.plan != "standard" or family.target, where, "Dunnett compares with a standard scenario."
        )
        _refuse(
            _shares_random_numbers(spec),
            where,
            "Dunnett needs independent runs. Set crn=false, or use bonferroni.",
        )
        _refuse(
            "paired_t" in family.method,
            (*key, "method"),
            "Dunnett's intervals are not paired. Remove this key.",
        )


def _check_precision(spec: StudySpec, precision: PrecisionSpec) -> None:
    key = ("precision",)
    _refuse(
        not (precision.relative or precision.absolute), key, "needs a relative or an absolute half-width."
    )
    _refuse(
        spec.selection, key, "precision and selection would each decide the number of replications. Keep one."
    )
    for name in ("measures", "comparisons"):
        _refuse(getattr(precision, name) == (), (*key, name), "must not be empty.")
    if spec.grows_horizon:
        _refuse(
            precision.grow == "replications", (*key, "grow"), f"growing by replications {_NEEDS_REPLICATIONS}"
        )
        _refuse(
            isinstance(spec.kind, Terminating),
            (*key, "grow"),
            "a longer run answers another question, unless the study is steady-state.",
        )
        _refuse(not spec.horizon and (spec.model or spec.command), key, "needs a horizon to grow from.")
        _refuse(precision.rule != "guarded", (*key, "rule"), "has no effect when the horizon grows.")
        _refuse(
            "max_replications" in precision.model_fields_set,
            (*key, "max_replications"),
            "has no effect when the horizon grows. Use max_horizon.",
        )
        too_low = precision.max_horizon and spec.horizon and precision.max_horizon < spec.horizon
        _refuse(too_low, (*key, "max_horizon"), "is below the horizon.")
    else:
        _refuse(precision.max_horizon, (*key, "max_horizon"), "has no effect without grow: horizon.")
        _check_first_stage(spec, "precision", precision.max_replications)
    _refuse(
        spec.grows_horizon and spec.kind.can_add_replications and spec.first_stage < 2,
        ("replications",),
        "must be at least 2.",
    )


def _check_selection(spec: StudySpec, selection: SelectionSpec) -> None:
    key = ("selection",)
    _refuse(
        selection.indifference is None and selection.procedure != "subset",
        (*key, "indifference"),
        "this key is needed: the smallest difference that would matter to you.",
    )
    _refuse(
        selection.procedure in ("rinott", "dudewicz_dalal") and _shares_random_numbers(spec),
        (*key, "procedure"),
        f"{selection.procedure} needs independent runs. Set crn=false, or use kn, which allows paired ones.",
    )
    _check_first_stage(spec, "selection", selection.max_replications)


def _check_first_stage(spec: StudySpec, section: str, most: int) -> None:
    _refuse(
        spec.first_stage < 2,
        ("replications",),
        f"{section} needs a first stage of at least 2; 10 or more is better.",
    )
    _refuse(
        most < spec.first_stage,
        (section, "max_replications"),
        f"is below the first stage of {spec.first_stage} replications.",
    )


def _shares_random_numbers(spec: StudySpec) -> bool:
    return bool(spec.model or spec.command) and spec.crn
