"""A mistake gets one line with its place, key and fix; exit status 2; and nothing is written."""

import re

import pytest

TWO = "scenarios: {a: {nurses: 2}, b: {nurses: 3}}\n"
GOAL = TWO + "measures: {wait: {goal: min}}\n"


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ("replicatons: 5", r"study.yaml:2: replicatons: .*Did you mean 'replications'\?"),
        ("```", r":2: .*Remove the ``` lines"),
        ("nurses: 5", r":2: nurses: .*params.nurses"),
        (
            "scenarios:\n  x:\n    nurse: 3",
            r":4: scenarios.x.nurse: .*no parameter 'nurse'. Did you mean 'nurses'\?",
        ),
        ("factors: {nurse: [1, 2]}", r":2: factors.nurse: .*'nurses'"),
        ("params: {rng: 1}", r"params.rng: .*given to the model"),
        ("params: {rate: '0,5'}", r"params.rate: must be a number"),
        ("params: {fast: perhaps}", r"params.fast: must be true or false"),
        ("replications: 0", r":2: replications: must be at least 1, but is 0"),
        ("replications: 2.5", r"whole number"),
        ("replications: true", r"must be a number"),
        ("replications: 1e12", r"at most 10,000,000"),
        ("horizon: 1:30", r"horizon: must be a number, but is 1:30"),
        ("horizon: 100", r"horizon: has no effect"),
        ("warmup: 10", r":2: warmup: has no effect"),
        ("warmup: auto", r"needs a series"),
        ("warmup: mser", r"Did you mean 'mser5'"),
        ("warmup: 10\nhorizon: 10", r"leaves nothing"),
        ("confidence: 0.05", r"Did you mean 0.95"),
        ("confidence: 1", r"between 0 and 1"),
        ("seed: 1\nseed: 2", r":3: seed: given twice, here and on line 2"),
        ("scenarios:\n  1: {}\n  '1': {}", r":4: scenarios.1: given twice"),
        ("params:\n\tnurses: 3", r":3: .*tabs"),
        ("params: {nurses: 3", r"not valid YAML"),
        ("title: Cost in ${USD}", r":2: title: .*for plain text write"),
        ("title: Cost in ${", r":2: title: "),
        ("title: ${oc.env:HOME}", r"environment"),
        ("store: ${oc.env:HOME}/s\ntitle: ${store}", r":3: title: .*environment"),
        ("params: &a {extra: *a}", r"nested at most"),
        ("params: {extra: !!python/object/apply:os.getcwd []}", r"tag .* is not supported"),
        ("measures: [wait]", r"so that an override can reach"),
        ("measures: {wiat: {}}", r":2: measures.wiat: there is no output 'wiat'. Did you mean 'wait'"),
        ("measures: {wait: {gaol: min}}", r"measures.wait.gaol: .*'goal'"),
        ("measures: {wait: {statistic: p95}}", r"one number a run.*risk"),
        ("measures: {wait: {statistic: median}}", r"p50"),
        ("measures: {x: {formula: wait + cots}}", r"x.formula: .*'cost'"),
        ("measures: {x: {formula: __import__('os')}}", r"not arithmetic|no function"),
        ("measures: {x: {formula: wait.real}}", r"not arithmetic"),
        ("measures: {x: {formula: y}, y: {formula: x}}", r"circle"),
        ("measures: {x: {formula: wait, of: cost}}", r"cannot go with formula"),
        ("measures: {wait: {risk: {quantiles: [80]}}}", r"quantiles.0: must be below 1"),
        (TWO + "comparisons: {c: {standard: c}}", r":3: comparisons.c.standard: there is no scenario 'c'"),
        (TWO + "comparisons: {c: {measures: [wiat]}}", r"no measure 'wiat'"),
        (TWO + "comparisons: {c: {plan: pair, scenarios: [a]}}", r"needs two"),
        (TWO + "comparisons: {c: {correction: dunnett}}", r"crn=false"),
        (TWO + "comparisons: {c: {plan: best}}", r"needs a goal"),
        (TWO + "comparisons: {c: {target: {wait: 1}, standard: a}}", r"not both"),
        ("comparisons: {c: {plan: all_pairs}}", r"only one scenario"),
        (TWO + "factors: {nurses: [1, 2]}", r"also a factor"),
        ("factors: {nurses: [1, 1.0]}", r"twice"),
        (
            "factors: {" + ", ".join(f"{f}: {list(range(100))}" for f in "abcdef") + "}",
            r"the limit is 10,000",
        ),
        ("precision: {}", r"relative or an absolute"),
        ("precision: {absolute: -1}", r"must be above 0"),
        ("precision: {relative: 5}", r"write 0.05"),
        ("precision: {relative: 0.1, measures: [wiat]}", r"no measure 'wiat'"),
        ("precision: {relative: 0.1, max_replications: 5}", r"below the first stage"),
        ("precision: {relative: 0.1, grow: horizon}", r"steady-state"),
        (TWO + "selection: {measure: wait, indifference: 1}", r"needs a goal"),
        (GOAL + "selection: {measure: wait}", r"indifference: this key is needed"),
        (GOAL + "selection: {measure: wait, indifference: 0}", r"above 0"),
        (GOAL + "selection: {measure: wait, indifference: 1, probability: 0.4}", r"above 1/2"),
        (GOAL + "selection: {measure: wait, indifference: 1, procedure: rinott}", r"crn=false"),
        (GOAL + "selection: {measure: wait, indifference: 1}\nprecision: {relative: 0.1}", r"Keep one"),
        ("steady_state: {batches: 20}", r"method=batch_means"),
        ("steady_state: {method: batch_means}\nreplications: 5", r"one long run"),
        ("steady_state: {method: batch_means}", r"needs a series"),
        ("scheduler: tcp://127.0.0.1:1", r"without engine=dask"),
        ("inputs: [rates.csv]", r"no file 'rates.csv'"),
        ("store: clinic.py/store", r"is a file"),
        ("defaults: [absent]", r"no config 'absent'"),
        ("hydra: {job: {chdir: true}}", r"working directory"),
        ("hydra: {sweeper: null}", r":2: hydra.sweeper: must hold settings"),
        ("hydra: {launcher: {n_jobs: 2}}", r"'n_jobs' not in"),
        ("defaults: [study]", r":2: defaults: a config includes itself"),
        ("reps: 5", r"Did you mean 'replications'"),
        ("replications:30", r":2: .*a colon and a space"),
        ("params: {extra: {mean:5}}", r":2: params.extra: write `mean: 5`"),
        ("params: {extra: {mean: 1,5}}", r":2: params.extra: a comma leaves 5"),
        ("params: {rate: 1/3}", r"params.rate: must be a number"),
        ("params: {extra: None}", r"write null"),
        ("params: {horizon: 5}", r"key of the study"),
        ("factors: {params.rate: [1, 2]}", r"without `params`"),
        ("comparisons: {plan: all_pairs}", r"NAME: \{plan"),
        ("precision: 0.05", r"relative: 0.05"),
        (
            "scenarios: {a: {}, 'a,extra=b': {}}\nfactors: {extra: ['b,extra=c', c]}",
            r"two scenarios would be named",
        ),
        (
            "params: {nurses: 1, rate: '${params.nurses}'}\nfactors: {nurses: [1, 2]}",
            r"not follow the factor",
        ),
        (TWO + "params: {nurses: 1, extra: ['${..nurses}']}", r":3: params.extra.0: .*the scenario 'a'"),
    ],
)
def test_a_mistake_in_the_file(workspace, clinic, study, message):
    clinic(study)
    assert re.search(message, workspace.refused("run", "study.yaml", "workers=1"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run inventroy", r"Did you mean 'inventory'"),
        ("run study.yml", r"Did you mean 'study.yaml'"),
        ("rnu study.yaml", r"Did you mean 'run'"),
        ("run", r"STUDY"),
        ("run clinic.py", r"is a model, and `run` takes a study"),
        ("run network", r"`model: network`"),
        ("run study.yaml model=clinic.py:process", r"as a SimPy process does"),
        ("run study.yaml --fast", r"--fast"),
        ("run study.yaml --seed 3", r"as in seed=3"),
        ("run study.yaml params={nurses:4}", r"every scenario sets nurses"),
        ("run study.yaml hydra/launcher=joblib", r"no effect without -m"),
        ("run study.yaml -m seed=1,2 hydra/launcher=joblib hydra.launcher.njobs=1", r"'n_jobs'"),
        ("run study.yaml -m seed=1,2 hydra.launcher.n_jobs=1", r"Choose a launcher"),
        ("run study.yaml replications", r"key=value"),
        ("run study.yaml replicatons=5", r"command line: replicatons: .*'replications'"),
        ("run study.yaml params.rate=1,2", r"Add -m"),
        ("run study.yaml params.rate=range(1,", r"cannot be read"),
        ("run study.yaml params.nurses=4", r"no effect, because every scenario sets nurses"),
        ("run study.yaml model=clinic.py", r"Name the function"),
        ("run study.yaml model=clinic.py:clinik", r"'clinic'"),
        ("run study.yaml output=.", r"not a halfwidth run's"),
        ("run study.yaml ~params.absent", r"no such key"),
        ("run study.yaml hydra/launcher=jobilb", r"'joblib'"),
        ("run study.yaml -m replications=5,0", r"at least 1"),
        ("run study.yaml -m seed=1,1", r"each value once"),
        ("run study.yaml -m seed=range(0,1000000000)", r"at most 10,000 jobs"),
        ("run study.yaml -m seed=1,2 measures.wiat={} workers=1", r"no output 'wiat'"),
        ("analyze absent.csv", r"absent.csv"),
        ("analyze absent.csv model=clinic.py:clinic", r"runs no code"),
        ("verify .", r"no results.json"),
        ("replay study.yaml c 1", r"no scenario 'c'"),
        ("replay study.yaml a 0", r"count from 1"),
        ("new .", r"not empty"),
    ],
)
def test_a_mistake_in_the_command(workspace, clinic, words, message):
    clinic(TWO)
    assert re.search(message, workspace.refused(*words.split()))


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ("steady_state: {method: regenerative}", "rep.regenerate"),
        (
            "steady_state: {method: batch_means}\nmeasures: {wait: {statistic: p95}}",
            "independent replications",
        ),
        ("steady_state: {method: batch_means}\nmeasures: {x: {formula: 2 * wait}}", "of_means"),
    ],
)
def test_what_one_long_run_cannot_give_is_refused(workspace, clinic, study, message):
    clinic(study, function="series")
    assert message in workspace.refused("run", "study.yaml", "workers=1")
