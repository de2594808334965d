"""The exports of NetLogo, OMNeT++, JaamSim, Arena and Mesa."""

import re

import pytest

from halfwidth.recording.run import Recording, StatisticRequest

SHEEP = {
    "regrowth=0.5": {"count sheep": [14, 8], "mean [energy] of sheep": [3.5, 0.75]},
    "regrowth=2": {"count sheep": [30, 22], "mean [energy] of sheep": [6.25, 5.75]},
}
EVERY_STEP = ["netlogo_table.csv", "netlogo_spreadsheet_6_2_steps.csv", "netlogo_spreadsheet_6_4_steps.csv"]
NETLOGO = [*EVERY_STEP, "netlogo_spreadsheet_6_2_final.csv", "netlogo_spreadsheet_6_4_final.csv"]
RING = {
    "gap=0.5s,$1=a, b": {"Ring.node busy share": [0.25, 0.35], "Ring.sink delay:stats": [1.5, 2.5]},
    "gap=1s,$1=a, b": {"Ring.node busy share": [0.5, 0.75], "Ring.sink delay:stats": [4.25, 6.75]},
}
QUEUE_TIME = "[Line].AverageQueueTime"


@pytest.fixture
def text(fixtures):
    return lambda name: (fixtures / name).read_text()


def behaviorspace(header, *rows):
    return f'"BehaviorSpace results (NetLogo 6.4.0)"\n"m.nlogo"\n[run number],{header}\n' + "\n".join(rows)


@pytest.mark.parametrize("name", NETLOGO)
def test_netlogo_gives_the_last_step(read, text, name):
    result = read(text(name))
    assert result.values == SHEEP
    assert result.params["regrowth=2"] == {"regrowth": 2}
    assert not result.paired


@pytest.mark.parametrize("name", NETLOGO)
def test_netlogo_after_a_spreadsheet_has_saved_it(read, text, name):
    lines = text(name).splitlines()
    wrapped = "".join('"' + line.replace('"', '""') + '"\r\n' for line in lines)
    european = text(name).replace('"', "").replace(",", ";").replace(".", ",")
    assert read(wrapped).values == SHEEP
    assert read(european).values == SHEEP


@pytest.mark.parametrize("name", EVERY_STEP)
def test_netlogo_gives_a_mean_when_asked_or_under_a_warm_up(read, text, name):
    asked = read(text(name)).under(
        Recording(statistics=(StatisticRequest("count sheep"), StatisticRequest("count sheep", "min")))
    )
    assert asked["regrowth=2"]["count sheep"] == [20, 16]
    assert asked["regrowth=2"][StatisticRequest("count sheep", "min").key] == [10, 10]
    steady = read(text(name), steady=True)
    assert steady.under(Recording(warmup=0.5))["regrowth=2"]["count sheep"] == [25, 19]
    assert "mean" in steady.facts["Values"]
    assert "last step" in read(text(name)).facts["Values"]


@pytest.mark.parametrize("name", NETLOGO[1:])
def test_a_netlogo_spreadsheet_cut_between_lines(refusal, text, name):
    assert "cut off" in refusal("".join(text(name).splitlines(keepends=True)[:-1]))


def test_a_netlogo_seed_is_no_factor_and_pairs_the_runs(read):
    rows = ['1,"""a""",7,9,1', '2,"""b""",7,9,3', '4,"""b""",8,9,4', '3,"""a""",8,9,2']
    result = read(behaviorspace("rule,random-seed,[step],x", *rows))
    assert result.values == {"rule=a": {"x": [1, 2]}, "rule=b": {"x": [3, 4]}}
    assert result.paired


def test_the_length_of_a_netlogo_run(read):
    assert read(behaviorspace("p,[step]", "1,5,40", "2,5,60")).only == {"[step]": [40, 60]}
    assert read(behaviorspace("p,[step],x", "1,5,40,1", "2,5,60,2"), outputs=("[step]",)).only["[step]"] == [
        40,
        60,
    ]


def test_netlogo_steps_taken_in_row_order_are_no_measure(read, text):
    assert read(text("netlogo_table.csv"), time=False).values["regrowth=2"]["count sheep"] == [20, 16]
    assert "[step]" in read(text("netlogo_table.csv"), time=False).skipped


def test_netlogo_files_that_differ_in_a_parameter(read):
    files = {f"{p}.csv": behaviorspace("p,q,[step],x", f"1,{p},0,9,1", f"2,{p},0,9,2") for p in (3, 4)}
    assert read(files).params == {"p=3": {"p": 3}, "p=4": {"p": 4}}


def test_netlogo_files_that_hold_no_runs_or_two_experiments(refusal):
    assert "export the table" in refusal(
        '"BehaviorSpace results (NetLogo 6.4.0)","Stats version 2.0"\np,[step]\n1,2\n'
    )
    assert "runs.csv:5: run 1 has other" in refusal(behaviorspace("p,[step],x", "1,5,9,1", "1,6,9,2"))
    assert "runs.csv:5: run 1 comes twice" in refusal(behaviorspace("p,[step],x", *["1,5,9,1"] * 3))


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


def test_jaamsim(read, text):
    result = read(text("jaamsim.dat"))
    assert result.values == {
        "[Tills].Capacity=1": {QUEUE_TIME: [4.5, 6.5], "[Tills].Utilisation": [0.75, 0.85]},
        "[Tills].Capacity=2": {QUEUE_TIME: [1.25, 0.75], "[Tills].Utilisation": [0.35, 0.45]},
    }
    assert result.dataset.units == {QUEUE_TIME: "min"}


@pytest.mark.parametrize("kept", [(0, 1, 2, 3, 5), (0, 1, 3, 4), (2, 3, 4, 5, 6), (3, 4), (3, 5)], ids=str)
def test_jaamsim_summaries_are_found_whichever_columns_are_printed(read, text, kept):
    rows = [line.split("\t") for line in text("jaamsim.dat").splitlines()]
    values = read("".join("\t".join(row[place] for place in kept) + "\n" for row in rows)).values
    assert [own[QUEUE_TIME] for own in values.values()] == [[4.5, 6.5], [1.25, 0.75]]


def test_jaamsim_before_run_labels(read, refusal, text):
    assert "data.replication='[Simulation].RunIndex(2)'" in refusal(text("jaamsim_2017.dat"))
    result = read(text("jaamsim_2017.dat"), replication="[Simulation].RunIndex(2)")
    assert [own[QUEUE_TIME] for own in result.values.values()] == [[4.5, 6.5], [1.25, 0.75]]
    assert result.dataset.units == {QUEUE_TIME: "min"}


def test_jaamsim_files_without_replications(refusal):
    assert "PrintReplications" in refusal("Scenario\t[A].x\t\n1\t2.5\t0.1\n2\t3.5\t0.2\n")
    assert "data.format=table" in refusal("this.SimTime/1[h]\t[A].x\n1.0\t2.5\n2.0\t3.5\n")


def test_arena(read, fixtures, text):
    expected = {
        "Client.TotalTime": [5.25, 7.5, 0.90625],
        "System.NumberOut": [101, 97, 110],
        "Teller.Utilization": [0.75, 0.875, 0.5],
    }
    assert read(fixtures / "Bank.SummaryStats.csv").values == {"Bank": expected}
    regional = re.sub(r"(\d)\.", r"\1,", text("Bank.SummaryStats.csv").replace(",", ";"))
    assert read(regional).only == expected


def test_arena_faults(refusal, text):
    assert refusal(text("Bank.SummaryStats.csv").replace(",97,", ",many,")).startswith("runs.csv:3: 'many'")
    assert "Export Summary Statistics" in refusal("\n   ARENA Simulation Results\n")


def test_omnetpp_runs_without_attributes_are_not_pooled(read, refusal):
    text = "run,type,module,name,attrname,attrvalue,value\nA-0,scalar,m,x,,,1.5\nB-0,scalar,m,x,,,7\n"
    assert "data.scenario=[]" in refusal(text)
    assert read(text, scenario=()).only == {"m x": [1.5, 7]}


def test_mesa(read, text):
    result = read(text("mesa.csv"))
    assert result.values == {
        "density=0.4": {"Happy": [12, 14], "Gini": [0.125, 0.375]},
        "density=0.8": {"Happy": [30, 36], "Gini": [0.25, 0.75]},
    }
    assert result.skipped["width"] == "the same in every run"


def test_mesa_with_agents_and_a_seed(read):
    runs = [(0, 0, 5, 71, 0.25), (1, 0, 9, 71, 0.5), (2, 1, 5, 72, 0.75), (3, 1, 9, 72, 1.5)]
    rows = [f"{r},{i},20,{n},{seed},{g},{a},{a * n}\n" for r, i, n, seed, g in runs for a in range(r + 1)]
    result = read("RunId,iteration,Step,N,rng,Gini,AgentID,Wealth\n" + "".join(rows))
    assert result.values == {
        "N=5": {"Gini": [0.25, 0.75], "Wealth": [0, 5]},
        "N=9": {"Gini": [0.5, 1.5], "Wealth": [4.5, 13.5]},
    }
    assert result.paired


def test_mesa_runs_repeated_within_one_iteration(read, refusal):
    header = "RunId,iteration,Step,seed,lanes,share,size\n"
    shares = [0.2, 0.7, 0.1, 0.9, 0.4, 0.6]
    rows = [f"{run},0,9,,{1 + run % 2},{share},{run * run}\n" for run, share in enumerate(shares)]
    values = read(header + "".join(rows)).values
    assert {name: own["share"] for name, own in values.items()} == {
        "lanes=1": shares[::2],
        "lanes=2": shares[1::2],
    }
    assert "data.scenario" in refusal(header + "".join(rows[::2]))


def test_an_arena_statistic_may_be_called_total(read):
    rows = "".join(f"{name},OUTPUT VALUE,1,2\n" for name in ("Wait", "Busy", "Total Cost", "Waste"))
    result = read("Statistic Name,Statistic Type,Rep 1,Rep 2\n" + rows + "Total,,4,8\n")
    assert list(result.only) == ["Wait", "Busy", "Total Cost", "Waste"]


def test_mesa_whose_parameters_are_missing_or_batches_stacked(refusal):
    header = "RunId,iteration,Step,Gini\n"
    assert "data.scenario" in refusal(header + "0,0,9,0.1\n1,0,9,0.2\n2,1,9,0.3\n3,1,9,0.4\n")
    assert "runs.csv:4: RunId 0 comes twice" in refusal(header + "0,0,9,0.1\n1,1,9,0.2\n0,0,9,0.3\n")


@pytest.mark.parametrize("tool", ["netlogo", "omnetpp", "arena", "mesa"])
def test_a_format_that_the_file_does_not_have(refusal, tool):
    assert refusal("rep,x\n1,2\n2,3\n", format=tool).startswith("runs.csv: ")
