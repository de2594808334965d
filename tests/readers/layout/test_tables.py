"""The roles of a plain table's columns."""

import itertools
import random

import numpy as np
import pytest

from halfwidth.recording.recorder import Recorder
from halfwidth.recording.run import Recording, StatisticRequest


def table(header, rows):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def noise(seed=1):
    return random.Random(seed).random


def test_our_own_table_reads_back_exactly(read):
    names = ['"s=20,S=40"', "1", "007", "7", "NA", "total", "'=1+1", "a", "A"]
    draw = noise()
    rows = [(name, n, draw() / 3e5, n % 2, 5.0, float(n % 2), n * 3, "") for name in names for n in (1, 2)]
    result = read(table("scenario,replication,time,late,run,lost,order,never", rows))
    assert list(result.values) == ["s=20,S=40", "1", "007", "7", "NA", "total", "=1+1", "a", "A"]
    assert [x for own in result.values.values() for x in own["time"]] == [row[2] for row in rows]
    assert result.kinds == dict.fromkeys(["time", "run", "lost", "order", "never"], "number") | {
        "late": "flag"
    }


def test_ids_seeds_and_text_are_not_measures(read):
    result = read(",run,job_id,random_seed,note,late,wait\n0,1,71,5,ok,True,2.5\n1,2,13,9,slow,False,3\n")
    assert result.only == {"late": [1, 0], "wait": [2.5, 3]}
    assert result.skipped["random_seed"] == "a seed"
    assert result.skipped["note"] == "text"


def test_a_named_measure_is_one_whatever_it_looks_like(read):
    assert read("rep,Job ID\n1,7\n2,9\n", outputs=("job_id",)).only == {"job_id": [7, 9]}


def test_wide(read, refusal):
    text = "replication,policy2,policy1\n1,5.5,1.5\n2,,2.5\n3,7.5,3\n4,,3.5\n"
    assert "data.layout=wide" in refusal(text)
    assert list(read(text, layout="long").only) == ["policy2", "policy1"]
    assert list(read(text, layout="wide").values.items()) == [
        ("policy2", {"value": [5.5, None, 7.5]}),
        ("policy1", {"value": [1.5, 2.5, 3, 3.5]}),
    ]


def test_the_average_of_wide_columns_is_no_scenario(read):
    assert list(read("old,new,Average\n1,2,1.5\n3,7,5\n", layout="wide").values) == ["old", "new"]
    assert list(read("low,high,mean\n1,2,4\n3,7,5\n", layout="wide").values) == ["low", "high", "mean"]


@pytest.mark.parametrize("header", ["policy,rep1,rep2,Mean", "Scenario,1,2,SD", ",Run 1,Run 2,t value"])
def test_a_column_for_each_replication(read, header):
    result = read(f"{header}\na,1.5,2,1.75\nb,3,4.5,3.75\n")
    assert result.values == {"a": {"value": [1.5, 2]}, "b": {"value": [3, 4.5]}}


def test_measures_or_times_down_the_rows_and_replications_across(read, refusal):
    text = "metric,rep1,rep2\nbusy,50%,60%\nwait,3,4.5\nTotal cost,7,9\n"
    assert read(text).only == {"busy": [50, 60], "wait": [3, 4.5], "Total cost": [7, 9]}
    assert refusal(text.replace("4.5", "oops")).startswith("runs.csv:3: 'oops'")
    assert read("day,run1,run2\n1,1,5\n2,2,7\n3,6,9\nTotal,9,21\n").only == {"value": [3, 7]}


def test_merged_cells_name_the_rows_below_them(read):
    text = "scenario,rep,wait\nold,1,1.5\n,2,2.5\nnew,1,3.5\n,2,5\n,,12.5\n"
    assert read(text).values == {"old": {"wait": [1.5, 2.5]}, "new": {"wait": [3.5, 5]}}


@pytest.mark.parametrize("beside", [",", "Statistic,Value"])
def test_statistics_beside_the_table_are_no_measures(read, beside):
    text = f"rep,wait,,{beside}\n1,1.5,,,\n2,2.5,,Mean,3\n3,5,,SD,1.8\n4,3,,,\n,,,n,4\n"
    assert read(text).only == {"wait": [1.5, 2.5, 5, 3]}


def test_the_numbers_with_which_pandas_heads_columns(read, refusal):
    values = [1.5, 0.25, 7.5, 2.25, 4.5]
    assert read(table(",0", enumerate(values))).only == {"0": values}
    assert "may be pandas' heading" in refusal(table("0", zip(values)))
    assert read(table("0", zip([*values, 0]))).only == {"value": [0, *values, 0]}


def test_the_dates_of_a_log_are_no_factor(read):
    rows = [(n, f"2025-03-01 08:0{minute}:00", n + minute + n / 4) for n in (1, 2) for minute in range(3)]
    assert read(table("rep,when,wait", rows)).only == {"wait": [2.25, 3.5]}


def test_name_value_rows(read):
    rows = [
        (s, m, n, 10 * s + n + len(m) / 10, m[0]) for m in ("wait", "total") for s in (1, 2) for n in (1, 2)
    ]
    expected = {
        "1": {"wait": [11.4, 12.4], "total": [11.5, 12.5]},
        "2": {"wait": [21.4, 22.4], "total": [21.5, 22.5]},
    }
    result = read(table("scenario,metric,rep,value,unit", rows))
    assert result.values == expected
    assert result.dataset.units == {"wait": "w", "total": "t"}
    assert read(table("scenario,what,rep,x,unit", rows), measure="what", value="x").values == expected


def test_name_value_rows_with_factors_and_times(read):
    rows = [(c, n, t, m, c * t + n) for c in (1, 3) for n in (1, 2) for t in (1, 2, 3) for m in ("a", "b")]
    values = read(table("servers,rep,time,variable,value", rows)).values
    assert values == {"servers=1": {"a": [3, 4], "b": [3, 4]}, "servers=3": {"a": [7, 8], "b": [7, 8]}}


@pytest.mark.parametrize("seed", range(5))
def test_factors_are_found_in_any_order_beside_coarse_measures(read, seed):
    draw = random.Random(seed)
    grid = itertools.product((20, 40), (0.5, 1.5), range(1, 7))
    rows = [(n, draw.randrange(2), draw.randrange(4), s + n, s, big) for s, big, n in grid][:-1]
    draw.shuffle(rows)
    result = read(table("rep,late,lost,cost,s,S", rows))
    assert result.params["s=20,S=0.5"] == {"s": 20, "S": 0.5}
    assert result.values["s=40,S=1.5"]["cost"] == [41, 42, 43, 44, 45]
    assert result.dataset.factors == ("s", "S")


def test_a_scenario_number_gives_way_to_its_factors_unless_it_is_named(read):
    text = table("run,scenario,wait,nurses", [(n, s, n + s / 4, s + 5) for s in (0, 1) for n in (0, 1, 2)])
    assert read(text).params == {"nurses=5": {"nurses": 5}, "nurses=6": {"nurses": 6}}
    assert list(read(text, scenario=("scenario",)).values) == ["0", "1"]
    assert read(text, scenario=("nurses",)).params == {"5": {"nurses": 5}, "6": {"nurses": 6}}


def test_a_factor_with_a_decimal_comma(read):
    assert list(read("load;rep;wait\n0,5;1;2,5\n0,5;2;3\n1,5;1;4\n1,5;2;7\n").values) == [
        "load=0.5",
        "load=1.5",
    ]


def test_text_that_groups_the_rows_names_the_scenarios(read):
    assert read("shop,wait\nold,1\nold,2\nnew,3\nnew,5\n").values == {
        "old": {"wait": [1, 2]},
        "new": {"wait": [3, 5]},
    }


def test_runs_numbered_across_a_hidden_factor_are_not_pooled(read, refusal):
    draw = noise()
    text = table("run,servers,wait", [(n + 1, 2 + n // 4, draw()) for n in range(8)])
    assert "set data.scenario=servers; if not, data.scenario=[]" in refusal(text)
    assert read(text, scenario=("servers",)).numbers == {"2": (1, 2, 3, 4), "3": (5, 6, 7, 8)}
    assert list(read(text, scenario=()).only) == ["servers", "wait"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rep,wait\n1,1.5\n2,2.5\n2,2.5\n3,4\n", "runs.csv:4: replication '2' comes a second time"),
        ("rep,wait\n1,1.5\n2,2.5\n1,7.5\n2,9\n", "runs.csv:4: replication '1' comes a second time"),
        (
            table("rep,time,wait", [(1, t % 9, t / 7) for t in range(18)]),
            "runs.csv:11: replication '1' starts again",
        ),
        ("scenario,wait\n0,1.5\n1,2.5\n2,7\n", "data.replication=scenario or data.scenario=scenario"),
        (
            table("experiment,policy,x", [(n, p, n + 0.5) for p in "ab" for n in (1, 2, 3)]),
            "replication=experiment",
        ),
        (table("load,x", [(n / 10, n * n) for n in range(1, 7)]), "'load' goes in even steps"),
        (table("policy,k,x", [(p, n, n * n) for p in "ab" for n in range(5)]), "data.replication=k"),
        ("run,x\nold_1,1.5\nold_2,2\nnew_1,7\nnew_2,9\n", "seems to name scenarios"),
        (table(",x", [(n, n * n) for n in range(60)]), "each value of 'x' resembles the one before"),
        (",x\ncount,9\nmean,4.5\nstd,2\nmin,1\n25%,3\n50%,4\n75%,6\nmax,9\n", "every row is a summary"),
        (
            "rep,kpi,value\n1,Wait,1\n2,wait,2\n3,wait,4\n4,wait,3\n",
            "runs.csv:2: the measure 'Wait' is nearly",
        ),
        ("wait\n3.5\n4.5\n6\nTotal\n14\n", "runs.csv:5: 'Total' in the column 'wait'"),
        ("rep,wait\n1,1.5\n2,2.5\n,7\n", "runs.csv:4: '' in the column 'rep'"),
        ("rep,wait\n1,1.5\n2,2.5\nbest,7\n", "runs.csv:4: 'best' in the column 'rep'"),
        ("scenario,rep,wait\na,1,1.5\n,2,2.5\n", "runs.csv:3: the column 'scenario' names no scenario"),
        ("scenario,rep,wait\nnew,1,1.5\nNew,2,2.5\n", "runs.csv:3: the scenario 'New' is nearly 'new'"),
        (
            table("run,iteration,x", [(n, t, t / (n + 6)) for n in (1, 2) for t in (1, 2, 3)]),
            "'run' changes within",
        ),
        (
            table("rep,k,x", [(n, k, k / (n + 10)) for n in (1, 2) for k in range(9)]),
            "data.scenario=k or data.time=k",
        ),
        (
            "rep,late,x\n1,1,1.5\n2,0,2\n3,1,2.5\n1,0,3\n2,1,3.5\n3,0,4.5\n4,0,5\n4,1,6\n",
            "a factor or a measure",
        ),
    ],
)
def test_two_readings_stop_it(refusal, text, message):
    assert message in refusal(text)


def test_an_unknown_column_gets_a_suggestion(refusal):
    assert "data.replication: there is no column 'lop'. Did you mean 'loop'?" in refusal(
        "loop,wait\n1,2\n", replication="lop"
    )


@pytest.mark.parametrize(
    "foot", ["Total,15.6\n", "Mean,3.9\nt value,3.18\n", ",15.6\n", "Grand Total,15.6\n", "a total,15.6\n"]
)
def test_a_total_is_no_replication_where_none_is_numbered(read, foot):
    text = "scenario,wait\na,3.3\na,4.1\na,3.8\na,4.4\n" + foot
    assert read(text).values == {"a": {"wait": [3.3, 4.1, 3.8, 4.4]}}


def test_an_unlabelled_mean_is_dropped_only_where_it_can_be_no_accident(read):
    assert len(read("x,y\n1.25,7.5\n2.75,3.25\n9.5,1.75\n4.5000,4.1667\n4.39,2.98\n").only["x"]) == 3
    assert read("x\n1\n3\n2\n").only == {"x": [1, 3, 2]}
    assert read("x\n1\n2\n3\n6\n").only == {"x": [1, 2, 3, 6]}


def test_scenarios_may_be_called_min_and_max(read):
    assert list(read("scenario,x\nmin,1\nmin,2\nmax,3\nmax,5\n").values) == ["min", "max"]
    assert list(read("scenario,x\n" + "a,1\nb,2\nmax,3.5\n" * 3).values) == ["a", "b", "max"]


LOG = [(n, c, 10.0 * c + n, float(c * n), c % 2) for n in (1, 2) for c in range(1, 5)]


def test_a_log_is_recorded_as_a_simulated_run_is(read):
    recording = Recording(
        warmup=15,
        statistics=(StatisticRequest("wait", "max"), StatisticRequest("wait", above=2)),
        trace=True,
        fine=True,
    )
    recorder = Recorder(recording)
    recorder.series("wait", "tally").add(np.array([11.0, 21, 31, 41]), np.array([1.0, 2, 3, 4]))
    simulated = recorder.finish()
    for rows in (LOG, random.Random(1).sample(LOG, len(LOG))):
        result = read(table("run,customer,arrival_time,wait", [row[:4] for row in rows]), steady=True)
        run = result.dataset.scenarios[0].runs(recording)[0]
        assert run.values == simulated.values
        assert run.values["wait"] == 3
        assert np.array_equal(run.fine["wait"].sums, simulated.fine["wait"].sums)


def test_without_a_time_a_warm_up_counts_rows(read):
    result = read("rep,wait\n1,9\n1,2\n1,4\n2,9\n2,5\n2,7\n", steady=True)
    assert result.under(Recording(warmup=1)) == {"runs": {"wait": [3, 6]}}


def test_a_gap_in_the_clock_stops_a_warm_up(refusal):
    assert refusal("rep,time,wait\n1,1,9\n1,,2\n1,3,4\n", steady=True).startswith("runs.csv:3: the time ''")


def test_a_time_that_may_be_a_duration_stops_a_warm_up(refusal):
    assert "data.time=false" in refusal("rep,time,wait\n1,5.5,9\n1,1.5,2\n1,3.5,4\n", steady=True)


def test_levels_are_weighted_by_time(read, refusal):
    result = read("rep,time,queue\n1,0,0\n1,5,3\n1,12,1\n", levels=("queue",))
    assert result.under(Recording(horizon=20, warmup=10)) == {"runs": {"queue": [1.4]}}
    assert result.only == {"queue": [21 / 12]}
    assert "data.levels needs" in refusal("rep,queue\n1,0\n2,3\n", levels=("queue",))


@pytest.mark.parametrize("outer", ["factor", "replication"])
@pytest.mark.parametrize("clock", ["arrival_time", "day", "customer"])
def test_factors_are_found_in_logs(read, outer, clock):
    draw = noise()
    runs = sorted(itertools.product((2, 3), (1, 2, 3)), key=lambda run: run[outer != "factor"])
    jitter = clock == "arrival_time"
    rows = [(c, n, t + draw() * jitter, int(draw() < 0.5), c * n) for c, n in runs for t in range(1, 9)]
    values = read(table(f"servers,rep,{clock},urgent,wait", rows)).values
    assert {name: own["wait"] for name, own in values.items()} == {
        "servers=2": [2, 4, 6],
        "servers=3": [3, 6, 9],
    }


@pytest.mark.parametrize("label", ["patient{}", "P-{}"])
def test_the_names_of_customers_are_no_factor(read, label):
    draw = noise()
    rows = [(label.format(c), c + draw(), n, n) for n in (1, 2, 3) for c in range(12)]
    assert read(table("name,start_time,wait,replication", rows)).values == {"runs": {"wait": [1, 2, 3]}}


def test_one_long_run_is_not_taken_for_replications(read, refusal):
    log = table("arrival_time,wait", [row[2:4] for row in LOG[:4]])
    walk = table("wait", [(x,) for x in np.random.default_rng(1).normal(size=300).cumsum()])
    for text in (log, walk):
        assert "steady_state.method=batch_means" in refusal(text)
        assert len(read(text, single_run=True).only["wait"]) == 1
    assert read(log, replication=False).only["wait"] == [1, 2, 3, 4]


def test_observations_of_separate_days_are_replications(read):
    assert read("day,wait\n1,4.5\n2,3\n3,6\n", steady=True).only == {"wait": [4.5, 3, 6]}


def test_simmer_resources_are_levels(read):
    rows = [("nurse", 0, 1, 0), ("desk", 2, 1, 0), ("nurse", 8, 1, 4), ("desk", 10, 0, 0)]
    header = "resource,time,server,queue,capacity,queue_size,replication"
    values = read(table(header, [(*row, 1, "Inf", 1) for row in rows])).only
    assert values == {"nurse server": [1], "nurse queue": [0.8], "desk server": [0.8], "desk queue": [0]}
