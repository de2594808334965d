"""A format that the study names, rather than one that is recognised."""

import pytest


@pytest.mark.parametrize("tool", ["netlogo", "omnetpp", "arena", "mesa"])
def test_a_format_that_the_file_does_not_have(refusal, tool):
    assert refusal("rep,x\n1,2\n2,3\n", format=tool).startswith("runs.csv: ")
