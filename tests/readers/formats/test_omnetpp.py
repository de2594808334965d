"""The exports of OMNeT++."""

import re

import pytest

RING = {
    "gap=0.5s,$1=a, b": {"Ring.node busy share": [0.25, 0.35], "Ring.sink delay:stats": [1.5, 2.5]},
    "gap=1s,$1=a, b": {"Ring.node busy share": [0.5, 0.75], "Ring.sink delay:stats": [4.25, 6.75]},
}


@pytest.mark.parametrize("name", ["omnetpp.sca", "omnetpp_records.csv"])
def test_omnetpp(read, text, name):
    result = read(text(name))
    assert result.values == RING
    assert result.numbers["gap=1s,$1=a, b"] == (0, 1)
    assert result.dataset.units == {"Ring.sink delay:stats": "s"}
    assert result.dataset.factors == ("gap",)
    assert not result.paired


def test_omnetpp_runs_in_files_of_their_own_and_in_any_order(read, text):
    runs = re.split(r"(?m)^(?=run )", text("omnetpp.sca"))[1:]
    files = {f"{n}.sca": "version 3\n" + run for n, run in reversed(list(enumerate(runs)))}
    assert list(read(files).values.items()) == list(RING.items())


def test_omnetpp_equal_seed_sets_pair(read, text):
    assert read(
        text("omnetpp.sca").replace("seedset 2", "seedset 0").replace("seedset 3", "seedset 1")
    ).paired


def test_omnetpp_4_repeats_its_variables_as_scalars(read):
    run = 'version 2\nrun r\nattr configname A\nattr iterationvars "$n=2"\nscalar . \tn \t2\nscalar a.b \tx \t3\n'
    assert read(run).values == {"n=2": {"a.b x": [3]}}


def test_omnetpp_faults(read, refusal, text):
    whole = text("omnetpp.sca")
    assert "also in a.sca" in refusal({"a.sca": whole, "b.sca": whole})
    assert "cut off" in refusal(whole[: whole.rindex("share")])
    line = whole[: whole.index("0.35")].count("\n") + 1
    assert refusal(whole.replace("0.35", "fast")).startswith(f"runs.csv:{line}: 'fast' is not a number")
    assert read(whole.replace("0.35", "inf")).skipped["Ring.node busy share"] == "infinite values"
    assert "data.time has no effect" in refusal(whole, time="t")


def test_an_omnetpp_export_in_other_forms(read, refusal, text):
    whole = text("omnetpp_records.csv")
    assert read(re.sub(r"(?m)(?<=\w),+$", "", whole)).values == RING
    assert read(re.sub(r"(;\d)\.(\d+(?=;))", r"\1,\2", re.sub(r",(?! )", ";", whole))).values == RING
    assert "cut off" in refusal(whole[: whole.rindex("1.5") + 1])


def test_a_long_vector_in_an_omnetpp_export_is_skipped(read, text):
    result = read(text("omnetpp_records.csv") + f"r,vector,m,v,,,,,,,,,{'1.5 ' * 50_000}\n")
    assert result.values == RING
    assert "vectors" in result.skipped


def test_omnetpp_runs_without_attributes_are_not_pooled(read, refusal):
    text = "run,type,module,name,attrname,attrvalue,value\nA-0,scalar,m,x,,,1.5\nB-0,scalar,m,x,,,7\n"
    assert "data.scenario=[]" in refusal(text)
    assert read(text, scenario=()).only == {"m x": [1.5, 7]}
