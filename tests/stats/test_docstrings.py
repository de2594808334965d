"""The docstrings are the reference for `halfwidth.stats`, so they must be complete and their examples right."""

import dataclasses
import doctest
import inspect
import re

import numpy as np
import pytest

from halfwidth import stats

PUBLIC = {name: getattr(stats, name) for name in stats.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
CLASSES = [name for name in PUBLIC if name not in FUNCTIONS]


def sections(documented):
    """The text under each numpydoc heading, and under "Summary" what precedes the first."""
    parts = ["Summary", *re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(documented), flags=re.MULTILINE)]
    return {heading: text.strip() for heading, text in zip(parts[::2], parts[1::2], strict=True)}


def described(section):
    """The names of the entries, such as `low, high : float`, that have a description under them."""
    entries = re.findall(r"^(\w+(?:, \w+)*)(?: : .*)?\n    \S", section, re.MULTILINE)
    return [name for entry in entries for name in entry.split(", ")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_every_section_and_describes_every_parameter(name):
    found = sections(PUBLIC[name])
    assert list(found) == ["Summary", "Parameters", "Returns", "Examples", "References"]
    assert all(found.values())
    assert sorted(described(found["Parameters"])) == sorted(inspect.signature(PUBLIC[name]).parameters)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_prints_what_it_shows(name):
    namespace = {"np": np, **PUBLIC}
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), namespace, name, None, 0)
    assert any(f"{name}(" in example.source for example in test.examples)
    assert test.examples[-1].want
    report = []
    assert not doctest.DocTestRunner(verbose=False).run(test, out=report.append).failed, "".join(report)


@pytest.mark.parametrize("name", CLASSES)
def test_a_result_describes_the_fields_that_it_adds(name):
    result = PUBLIC[name]
    assert dataclasses.is_dataclass(result)
    found = sections(result)
    named = [*re.findall(r"`(\w+)`", found["Summary"]), *described(found.get("Attributes", ""))]
    assert set(inspect.get_annotations(result)) <= set(named)
