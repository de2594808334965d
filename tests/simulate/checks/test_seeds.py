"""Generators that a model makes, seeds or keeps by itself."""

import pickle
import random
from pathlib import Path

import numpy as np
import pytest

from halfwidth.store.maintenance import survey

HEAD = """\
import random
import numpy as np
from numpy.random import RandomState, default_rng, seed as numpy_seed
from random import seed as python_seed
from scipy import stats
"""
# Each draws one uniform number from a generator that is given SEED.
DRAWS = [
    "default_rng(SEED).random()",
    "np.random.Generator(np.random.Philox(SEED)).random()",
    "default_rng(np.random.SeedSequence(SEED).spawn(2)[1]).random()",
    "RandomState(SEED).rand()",
    "numpy_seed(SEED) or np.random.rand()",
    "(own := RandomState()).seed(SEED) or own.rand()",
    "random.Random(SEED).random()",
    "python_seed(SEED) or random.random()",
]
each_draw = pytest.mark.parametrize("draw", DRAWS)


def model_of(*lines, arguments="rng"):
    return HEAD + f"def model({arguments}):\n" + "".join(f"    {line}\n" for line in lines)


@pytest.mark.parametrize("draw", [*DRAWS, "stats.uniform.rvs(random_state=SEED)"])
def test_a_fixed_seed_is_named_and_reseed_cures_it(study, draw):
    source = model_of(
        f"fixed = {draw.replace('SEED', '42')}", "return {'value': fixed, 'noise': rng.random()}"
    )
    ran = study(source)
    assert "model.py:7 " in ran.message("fixed_seed")
    assert "layout or a population" in ran.message("fixed_seed")
    exec(source, names := {})
    assert set(ran.values()) == {names["model"](np.random.default_rng())["value"]}
    cured = study(source, reseed=True)
    assert (len(set(cured.values())), cured.codes - {"skewed"}, cured.counts) == (20, set(), (20, 0, 2))
    assert cured.values("noise") == ran.values("noise")


def test_reseeded_intervals_hold_their_level(study):
    source = model_of("return default_rng(42).normal(100, 30) + rng.normal()")
    scenarios = {str(number): {} for number in range(400)}
    table = study(source, reseed=True, crn=False, scenarios=scenarios, replications=8, comparisons=None)
    estimates = table.results.estimates
    assert ((estimates.low < 100) & (estimates.high > 100)).mean() == pytest.approx(0.95, abs=0.025)


@each_draw
def test_a_shared_seed_names_both_lines(study, draw):
    drawn = draw.replace("SEED", "seed")
    source = model_of(f"a = {drawn}", f"b = {drawn}", "return {'value': a - b}", arguments="seed")
    ran = study(source)
    assert "at model.py:7 and at model.py:8" in ran.message("shared_seed")
    assert ran.codes == {"shared_seed", "zero_variance"}
    cured = study(source, reseed=True)
    assert (len(set(cured.values())), cured.codes - {"skewed"}) == (20, set())


def test_reseed_gives_a_queue_with_a_shared_seed_its_true_wait(study):
    source = """
        import numpy as np
        def model(seed):
            gaps, work = (np.random.default_rng(seed).exponential(mean, 20_000) for mean in (1, 0.8))
            walk = np.cumsum(work - gaps)
            return (walk - np.minimum.accumulate(np.minimum(walk, 0))).mean()
    """
    assert study(source).values() == [0] * 20
    (row,) = study(source, reseed=True).results.estimates.itertuples()
    assert row.low < 0.8**2 / (1 - 0.8) < row.high


@each_draw
def test_an_unseeded_model_is_neither_paired_nor_stored(study, draw):
    source = model_of(f"return ({draw.replace('SEED', 'None')}) + shift", arguments="seed, shift")
    ran = study(source, factors={"shift": [0, 1]})
    assert "no seed at model.py:7" in ran.message("not_reproducible")
    assert (list(ran.results.comparisons.method), ran.counts, ran.notes) == (["welch"], (40, 0, 2), [])
    assert survey(Path("outputs/store")).replications == 0
    cured = study(source, factors={"shift": [0, 1]}, reseed=True).results.comparisons
    assert list(cured.method) == ["paired_t"]
    assert (cured.low[0], cured.high[0]) == pytest.approx((1, 1))


def test_the_report_of_an_unseeded_model_does_not_speak_of_common_random_numbers(study):
    source = (
        "import os\ndef model(seed, shift):\n    return os.urandom(4)[0] + os.urandom(1)[0] / 256 + shift\n"
    )
    ran = study(source, "report.formats=[html,markdown]", factors={"shift": [0, 1]})
    assert "not_reproducible" in ran.codes
    for name in ("report.md", "report.html"):
        assert "common random" not in (ran.results.folder / name).read_text().lower()


def test_an_unseeded_model_with_two_outcomes_is_not_passed_by_chance(study):
    """The rarer outcome comes up 30% of the time, so 1 in some thousands of these would pass."""
    source = "import random\ndef model(seed):\n    return random.Random().random() < 0.3\n"
    assert "not_reproducible" in study(source, replications=60).codes


def test_a_program_that_ignores_its_seed_is_found_out(study, workspace):
    workspace.write("sim.py", "import random, sys\nprint('y', random.random() + int(sys.argv[2]))")
    ran = study(
        None, command=["python", "sim.py", "{seed}", "{shift}"], factors={"shift": [0, 1]}, replications=3
    )
    assert "{seed} that it gets" in ran.message("not_reproducible")
    assert list(ran.results.comparisons.method) == ["welch"]


def test_a_librarys_generator_is_not_reproducible_until_it_is_reseeded(study):
    source = "def model(shift):\n    import ciw\n    return ciw.dists.Poisson(1e6).sample() + shift\n"
    assert "not_reproducible" in study(source, factors={"shift": [0, 1]}).codes
    for workers in (2, 1):
        cured = study(source, f"workers={workers}", factors={"shift": [0, 1]}, reseed=True, fresh=True)
        assert [
            b - a for a, b in zip(*(cured.values(scenario=f"shift={n}") for n in (0, 1)), strict=True)
        ] == [1] * 20
        assert len(set(cured.values())) > 30


def test_isolation_does_not_give_every_replication_the_same_draws_from_a_library(study, module):
    module("dice", "import random\nown = random.Random(1)", installed=True)
    assert len(set(study("import dice\ndef model():\n    return dice.own.random()\n").values())) == 20


@pytest.mark.parametrize(
    "lines",
    [
        ["random.seed(seed); np.random.seed(seed)", "a = random.random() + np.random.rand()",
         "return a + default_rng(seed).random()"],
        ["a, b = map(default_rng, np.random.SeedSequence(seed).spawn(2))", "return a.random() + b.random()"],
        ["unused = default_rng(seed), default_rng(1), random.Random(2), RandomState(3)",
         "return default_rng(seed).random()"],
        ["np.random.seed(1); np.random.seed(seed); np.random.seed(seed)", "return np.random.rand()"],
        ["import copy, tempfile; tempfile.mktemp()", "return copy.deepcopy(default_rng(seed)).random()"],
        ["return sum(default_rng([seed, agent]).random() for agent in range(100))"],
    ],
)  # fmt: skip
def test_sound_seeding_gets_no_warning_and_keeps_its_numbers(study, lines):
    source = (
        model_of(*lines, arguments="seed").replace("return ", "return {'seed': seed, 'value': ")[:-1] + "}\n"
    )
    ran = study(source)
    assert (ran.codes - {"skewed"}, ran.notes, ran.counts) == (set(), [], (20, 0, 2))
    exec(source, names := {})
    assert ran.values() == [names["model"](int(seed))["value"] for seed in ran.values("seed")]


KEPT = [
    "from scipy import stats\nlaw = stats.expon()\nlaw.random_state = 7\ndraw = law.rvs",
    "import numpy as np\ndraw = np.random.default_rng().random",
    "import functools, random\ndraw = functools.partial(random.Random(1).uniform, 0, 1)",
    "import numpy as np\ndef stream(g):\n    while True:\n        yield g.random()\n"
    "s = stream(np.random.default_rng(1))\ndraw = s.__next__",
    "import numpy as np\nmany = [{'g': np.random.RandomState(1)} for _ in range(150)]\n"
    "draw = lambda: many[140]['g'].rand()",
    "import numpy as np\ntop = np.random.default_rng(1)\ndraw = lambda: top.random()",
    "from random import random as draw",
    "from scipy import stats\ndraw = stats.expon().rvs",
]  # fmt: skip


@pytest.mark.parametrize("kept", KEPT)
def test_a_generator_kept_anywhere_is_seeded_alike_however_the_model_runs(study, module, kept):
    source = f"{kept}\ndef model():\n    return draw()\n"
    study(source, replications=15)
    resumed = study(source, replications=40)
    assert (len(set(resumed.values())), resumed.codes - {"skewed"}, resumed.notes) == (40, set(), [])
    assert study(source, "workers=2", replications=40, fresh=True).values() == resumed.values()
    model = module("model", source).model
    for workers in (1,) if "yield" in kept else (1, 2):
        assert study(model, f"workers={workers}", replications=40, fresh=True).values() == resumed.values()


def test_an_installed_models_generator_is_seeded(study, module):
    loaded = module("kept_law", KEPT[0] + "\ndef model():\n    return draw()\n", installed=True)
    ways = [(model, workers) for model in ("kept_law:model", loaded.model) for workers in (1, 2)]
    (values,) = {tuple(study(model, f"workers={workers}", fresh=True).values()) for model, workers in ways}
    assert len(set(values)) == 20


def test_what_is_drawn_without_a_seed_at_import_is_the_same_in_every_process(study):
    source = "import numpy as np\nSITE = np.random.default_rng().random()\ndef model():\n    return SITE\n"
    assert study(source, "workers=2").values() == study(source, fresh=True).values()


def test_the_callers_generators_and_numpy_are_left_as_they_were(study):
    own, bits = np.random.default_rng(5), np.random.get_bit_generator()
    before = pickle.dumps((own, random.getstate(), np.random.get_state()))
    made = []

    def model():
        made.append(np.random.RandomState(1))
        return own.random() + random.random() + np.random.rand()

    assert len(set(study(model).values())) == 20
    assert pickle.dumps((own, random.getstate(), np.random.get_state())) == before
    assert np.random.get_bit_generator() is bits
    assert "super" not in vars(random)
    assert b"halfwidth" not in pickle.dumps(made[0])


NUMBA = """
import random
import numba
import numpy as np

@numba.njit
def draw(seed):
    if seed:
        np.random.seed(seed)
    return np.random.random(), random.random()

def model(seed, given):
    return dict(zip(("value", "python"), draw(seed if given == "seed" else given)))
"""


def test_numbas_generators_are_seeded_and_watched_like_numpys(study):
    plain = study(NUMBA, params={"given": 0})
    assert (len({*plain.values(), *plain.values("python")}), plain.codes - {"skewed"}) == (40, set())
    assert study(NUMBA, "workers=2", params={"given": 0}, fresh=True).values() == plain.values()
    assert study(NUMBA, params={"given": "seed"}).codes <= {"skewed"}
    fixed = study(NUMBA, "workers=2", params={"given": 42})
    assert set(fixed.values()) == {np.random.RandomState(42).rand()}
    assert "model.py:12" in fixed.message("fixed_seed")
    assert len(set(study(NUMBA, params={"given": 42}, reseed=True).values())) == 20


def test_verify_and_replay_follow_reseed(workspace):
    workspace.write("model.py", "import random\ndef model():\n    return random.Random().random()\n")
    workspace.write("study.yaml", "model: model.py:model\nreseed: true\nreport: {formats: []}\noutput: out")
    assert workspace.cli("run", "study.yaml").status == 0
    assert workspace.cli("verify", "out").out.startswith("Confirmed")
    value = workspace.cli("replay", "study.yaml", "base", 7).out.split()[1]
    assert f"base,7,{value}" in Path("out/replications.csv").read_text()


def test_a_time_on_the_clock_matters_only_to_a_study_that_measures_it(study):
    source = """
        import time
        def model(rng, shift):
            return {"value": rng.random() + shift, "clock": time.perf_counter()}
    """
    keys = {"factors": {"shift": [0, 1]}}
    ran = study(source, measures={"value": {}}, **keys)
    assert (list(ran.results.comparisons.method), "not_reproducible" in ran.codes) == (["paired_t"], False)
    assert "clock. No measure uses that" in ran.notes[0]
    assert study(source, measures={"value": {}}, **keys).counts == (0, 40, 0)
    assert "differed in clock" in study(source, **keys).message("not_reproducible")
