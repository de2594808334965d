"""A replication sees nothing that an earlier one left in the user's modules."""

import pytest

SCRIPT = """
import collections
import numpy as np

waits, total, stats, busy = [], 0, {{"waits": []}}, np.zeros(3)
seen = collections.Counter()

class Customer:
    count = 0

class Log:
    def __init__(self):
        self.rows = set()

log = Log()

def model(rep, earlier=[]):
    global total, late
    {change}
    return {value}
"""
LEAKS = [
    ("waits.append(1)", "len(waits)", "waits"),
    ("total += 1", "total", "total"),
    ("late = globals().get('late', 0) + 1", "late", "late"),
    ("stats['waits'].append(1)", "len(stats['waits'])", "stats"),
    ("busy[1] += 1", "busy.sum()", "busy"),
    ("seen['x'] += 1", "seen['x']", "seen"),
    ("Customer.count += 1", "Customer.count", "Customer.count"),
    ("log.rows.add(rep.index)", "len(log.rows)", "log.rows"),
    ("earlier.append(1)", "len(earlier)", "model"),
]


@pytest.mark.parametrize(("change", "value", "named"), LEAKS)
def test_each_replication_starts_from_the_module_as_imported(lab, change, value, named):
    outcome = lab.run(lab.model(SCRIPT.format(change=change, value=value)), workers=1)
    assert len(set(outcome.values())) == 1
    assert f"changes {named} outside" in outcome.notes


def test_generators_at_the_top_of_a_module_differ_between_replications_and_not_between_workers(lab):
    lab.write("late.py", "import random\nplain = random.Random()")
    spec = lab.model("""
        import numpy as np
        fixed, old = np.random.default_rng(1), np.random.RandomState()
        streams = {"a": np.random.default_rng(1), "b": np.random.default_rng(1)}
        def model():
            from late import plain
            return {str(n): g.random() for n, g in enumerate((fixed, old, plain, *streams.values()))}
    """)
    one, two = (lab.run(spec, 6, workers=workers, fresh=True).runs for workers in (1, 2))
    assert [run.values for run in one] == [run.values for run in two]
    assert len({value for run in one for value in run.values.values()}) == 6 * 5
    assert all(run.seeded for run in one)


def test_a_worker_puts_things_back_too(lab):
    spec = lab.model("waits = []\ndef model(): waits.append(1); return len(waits)")
    outcome = lab.run(spec, 6, workers=2)
    assert outcome.values() == [1] * 6
    assert "changes waits" in outcome.notes


def test_a_late_import_and_a_declared_cache_last(lab):
    lab.write("rules/__init__.py", "known = {}")
    lab.write("rules/late.py", "import rules\nrules.known['late'] = 5\ncalls = []")
    spec = lab.model("""
        import functools, rules
        @functools.cache
        def loaded():
            return object()
        def model():
            import rules.late
            rules.late.calls.append(loaded())
            return {"rule": rules.known["late"], "calls": len(rules.late.calls), "loads": loaded.cache_info().misses}
    """)
    assert [run.values for run in lab.run(spec, workers=1).runs] == [{"rule": 5, "calls": 1, "loads": 1}] * 3


def test_a_model_that_leaves_nothing_gets_no_note(lab):
    spec = lab.model(
        SCRIPT.format(change="import warnings; warnings.warn('x'); Log().rows.add(1)", value="1")
    )
    with pytest.warns(UserWarning, match="x"):
        assert lab.run(spec, workers=1).notes == ""
