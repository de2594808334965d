"""The exports of JaamSim."""

import pytest

QUEUE_TIME = "[Line].AverageQueueTime"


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
