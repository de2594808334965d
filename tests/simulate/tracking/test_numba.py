"""Models that use Numba: its cache on disk, and its threads."""

import os
from pathlib import Path

import numba
import pytest

from halfwidth.errors import ModelError
from halfwidth.simulate.model_spec import ModuleFunction

CACHED = """
import os
from pathlib import Path
import numba
import numpy as np
import helpers

TABLE = np.array([float((Path(__file__).parent / "rate.txt").read_text())])
EXTRA = float(os.getenv("HW_EXTRA", 0))

@numba.njit(cache=True)
def total():
    return TABLE[0] + EXTRA + helpers.BASE + helpers.compiled() + helpers.overloaded()

def model():
    return {"value": total(), "loaded": len(total.stats.cache_hits)}
"""
HELPERS = """
import numba
from numba.extending import overload
from constants import BASE, INNER, OVERLOADED

@numba.njit
def compiled():
    return INNER

def overloaded(): ...

@overload(overloaded)
def _():
    return lambda: OVERLOADED
"""


def write_constants(lab, base=0, inner=0, overloaded=0):
    lab.write("constants.py", f"BASE, INNER, OVERLOADED = {base}, {inner}, {overloaded}")


@pytest.fixture
def cached(lab):
    lab.write("helpers.py", HELPERS)
    lab.write("rate.txt", "1")
    write_constants(lab)
    return lab.model(CACHED)


def loaded_afresh(lab, monkeypatch, spec):
    """The outputs of a model that is imported again, as it is after any change to the environment."""
    monkeypatch.setenv("HW_LOADS", os.getenv("HW_LOADS", "") + "x")
    return lab.run(spec, 1, store=None).runs[0].values


def test_a_cached_function_follows_all_that_it_was_compiled_with(lab, monkeypatch, cached):
    assert lab.run(cached, 1).values() == [1]
    for change, value, reason in (
        (lambda: lab.write("rate.txt", "2"), 2, "rate.txt"),
        (lambda: write_constants(lab, 10), 12, "constants.py"),
        (lambda: write_constants(lab, 10, 100), 112, "constants.py"),
        (lambda: write_constants(lab, 10, 100, 1000), 1112, "constants.py"),
        (lambda: monkeypatch.setenv("HW_EXTRA", "5"), 1117, "HW_EXTRA"),
    ):
        change()
        outcome = lab.run(cached, 1)
        assert outcome.values() == [value]
        assert reason in outcome.notes


def test_workers_share_a_sound_cache_and_pass_over_a_stale_one(lab, cached):
    assert lab.run(cached, 1, workers=1, store=None).values("loaded") == [0]
    assert lab.run(cached, 1, workers=2).runs[0].values == {"value": 1, "loaded": 1}
    lab.write("rate.txt", "2")
    assert lab.run(cached, 1, workers=2).values() == [2]


def test_a_cached_ufunc_follows_its_values(lab):
    spec = lab.model("""
        import numba
        RATE = float(open("study/rate.txt").read())
        @numba.vectorize(["f8(f8)"], cache=True)
        def scaled(x): return RATE * x
        def model(): return scaled(1.0)
    """)
    for rate in (1, 2):
        lab.write("rate.txt", str(rate))
        assert lab.run(spec, 1).values() == [rate]


def test_a_function_that_reaches_an_unknown_object_is_compiled_afresh(lab):
    spec = lab.model("""
        import numba
        RATE = float(open("study/rate.txt").read())
        @numba.extending.intrinsic
        def rate(typing):
            return numba.float64(), lambda context, *_: context.get_constant(numba.float64, RATE)
        @numba.njit(cache=True)
        def compiled(): return rate()
        def model(): return compiled()
    """)
    for rate in (1, 2):
        lab.write("rate.txt", str(rate))
        assert lab.run(spec, 1).values() == [rate]


def test_a_damaged_cache_is_compiled_again_and_mended(lab, monkeypatch, cached):
    loaded_afresh(lab, monkeypatch, cached)
    for suffix, damage in (
        ("nbi", lambda _: b""),
        ("nbi", lambda content: content[:40]),
        ("nbc", lambda _: b""),
        ("nbc", lambda content: content[:200] + bytes(100) + content[300:]),
    ):
        (file,) = lab.folder.glob(f"__pycache__/*.{suffix}")
        file.write_bytes(damage(file.read_bytes()))
        assert loaded_afresh(lab, monkeypatch, cached) == {"value": 1, "loaded": 0}
        assert loaded_afresh(lab, monkeypatch, cached) == {"value": 1, "loaded": 1}


def test_the_queue_runs_with_an_empty_cache_index(lab, monkeypatch):
    spec = ModuleFunction("halfwidth.models.queue", "queue")
    run_spec = lab.run_spec(params={"interarrival": 2, "service": 1}, horizon=10)
    expected = lab.run(spec, 1, run_spec, store=None).runs[0].values
    from halfwidth.models.queueing.kernel.loop import advance

    folder = Path(advance.stats.cache_path)
    copy = lab.folder / numba.core.caching._CacheLocator.get_suitable_cache_subpath(
        advance.py_func.__code__.co_filename
    )
    copy.mkdir()
    for index in folder.glob("*.nbi"):
        (copy / index.name).touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(lab.folder))
    monkeypatch.setenv("NUMBA_OPT", "0")  # it compiles sooner
    assert lab.run(spec, 1, run_spec, workers=2).runs[0].values == expected
    assert any(index.stat().st_size for index in copy.glob("*.nbi"))


def test_the_queue_names_the_variable_that_turns_its_compiler_off(lab, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    run_spec = lab.run_spec(params={"interarrival": 2, "service": 1}, horizon=10)
    with pytest.raises(ModelError, match="Unset NUMBA_DISABLE_JIT"):
        lab.run(ModuleFunction("halfwidth.models.queue", "queue"), 1, run_spec, workers=2)


@pytest.mark.skipif(
    numba.config.NUMBA_DEFAULT_NUM_THREADS < 2, reason="Numba allows one thread for each core"
)
def test_a_worker_starts_with_one_thread_and_the_model_may_ask_for_more(lab, monkeypatch):
    for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    spec = lab.model("""
        def model():
            import numba
            first = numba.get_num_threads()
            numba.set_num_threads(2)
            then = numba.get_num_threads()
            numba.set_num_threads(first)
            return {"first": first, "then": then}
    """)
    assert lab.run(spec, 1, workers=2).runs[0].values == {"first": 1, "then": 2}


def test_a_model_without_numba_does_not_import_it(lab):
    lab.model("import sys\ndef model(): return 'numba' in sys.modules")
    assert lab.finish(lab.start(1))[2] == [{"value": 0}]
