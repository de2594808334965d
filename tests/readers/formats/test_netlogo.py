"""The exports of NetLogo's BehaviorSpace."""

import pytest

from halfwidth.recording.run import Recording, StatisticRequest

SHEEP = {
    "regrowth=0.5": {"count sheep": [14, 8], "mean [energy] of sheep": [3.5, 0.75]},
    "regrowth=2": {"count sheep": [30, 22], "mean [energy] of sheep": [6.25, 5.75]},
}
EVERY_STEP = ["netlogo_table.csv", "netlogo_spreadsheet_6_2_steps.csv", "netlogo_spreadsheet_6_4_steps.csv"]
NETLOGO = [*EVERY_STEP, "netlogo_spreadsheet_6_2_final.csv", "netlogo_spreadsheet_6_4_final.csv"]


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
