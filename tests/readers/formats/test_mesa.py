"""The exports of Mesa's batch_run."""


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


def test_mesa_whose_parameters_are_missing_or_batches_stacked(refusal):
    header = "RunId,iteration,Step,Gini\n"
    assert "data.scenario" in refusal(header + "0,0,9,0.1\n1,0,9,0.2\n2,1,9,0.3\n3,1,9,0.4\n")
    assert "runs.csv:4: RunId 0 comes twice" in refusal(header + "0,0,9,0.1\n1,1,9,0.2\n0,0,9,0.3\n")
