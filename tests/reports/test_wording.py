"""What the findings say, and what they must not."""

import re
from dataclasses import replace

import pytest


def means(**levels):
    return {name: {"mean": mean} for name, mean in levels.items()}


def with_rows(made, changes):
    """The report with the comparison of each named scenario changed."""
    findings = made.bundle.findings
    rows = tuple(replace(row, **changes.get(row.scenario, {})) for row in findings.comparisons)
    return replace(made, bundle=replace(made.bundle, findings=replace(findings, comparisons=rows)))


def test_a_finding_is_a_sentence_that_a_manager_can_read(report):
    changes = {
        "cheap": {"difference": -7.91, "low": -9.02, "high": -6.8, "significant": True},
        "alike": {"difference": -0.41, "low": -1.32, "high": 0.5, "significant": False},
    }
    summary = with_rows(report("standard"), changes).summary
    assert "better cheap lowers mean cost by 7.9 EUR (95% interval 6.8 to 9.0) against today." in summary
    assert "unclear alike: no clear difference from today (-0.4 EUR, interval -1.3 to 0.5)." in summary
    assert "worse dear raises mean cost by" in summary


def test_the_goal_decides_what_is_better(run_report):
    assert "worse cheap lowers" in run_report("standard", measures={"cost": {"goal": "max"}}).summary
    assert not re.search("better|worse|best", run_report("standard", measures={"cost": {}}).summary)


def test_no_clear_difference_is_never_called_sameness(any_report):
    findings = any_report.read("report.md").split("\n## ")[1]
    assert not re.search(r"\b(the same|equal|equivalent|no difference|no effect)\b", findings)


def test_a_leader_that_was_not_compared_with_a_rival_is_not_called_best(report):
    summary = report("standard").summary
    assert "cheap has the lowest estimate of mean cost, but these comparisons do not show" in summary
    assert "has the lowest mean cost" not in summary


def test_a_chain_of_clear_differences_shows_the_best(run_report):
    summary = run_report("standard", scenarios=means(today=0, cheap=-6, dear=9)).summary
    assert "cheap has the lowest mean cost of the 3 scenarios compared, with 95% confidence." in summary


def test_uncorrected_comparisons_crown_nobody(run_report):
    plan = {"all": {"plan": "all_pairs", "correction": "none"}}
    summary = run_report("standard", comparisons=plan).summary
    assert "has the lowest mean cost" not in summary
    assert "some may look clear by chance" in summary


def test_many_measures_come_with_a_word_about_chance(report):
    assert "among this many a few may look clear by chance" in report("many_measures").summary


@pytest.mark.parametrize(
    ("goal", "winner"), [("min", "cheap has the lowest"), ("max", "dear has the highest")]
)
def test_comparison_with_the_best_follows_the_goal(run_report, goal, winner):
    summary = run_report("best", measures={"cost": {"goal": goal}}).summary
    assert f"{winner} mean cost of the 4 scenarios compared" in summary
    assert summary.count("ruled out") == 3


def test_comparison_with_the_best_names_all_that_may_be(run_report):
    summary = run_report("best", scenarios=means(a=0, b=0.01, c=9)).summary
    assert "The lowest mean cost belongs to one of a and b" in summary
    assert "ruled out c trails" in summary


def test_a_holm_verdict_that_the_interval_does_not_show_is_explained(report):
    row = {"correction": "holm", "difference": 1.0, "low": -0.1, "high": 2.1, "significant": True}
    summary = with_rows(report("standard"), {"alike": {**row, "p_adjusted": 0.04}}).summary
    assert "Holm's test (adjusted p 0.040); the more cautious interval includes 0." in summary


def test_two_methods_give_one_sentence_and_two_rows(run_report):
    made = run_report("standard", crn=False, comparisons={"both": {"method": ["paired_t", "welch"]}})
    assert made.summary.count("cheap lowers") == 1
    assert "| cheap (paired t)" in made.read("report.md")
    assert "| cheap (Welch)" in made.read("report.md")


def test_a_target_is_named_with_its_unit(run_report):
    made = run_report("standard", comparisons={"budget": {"target": {"cost": 105}}})
    assert "dear: mean cost is above the target of 105 EUR by" in made.summary


def test_selection_states_its_guarantee_and_marks_what_follows(report):
    made = report("selection")
    assert "cheap is selected from 4 scenarios as having the lowest mean cost." in made.summary
    assert "by 1 EUR or more, this procedure picks it at least 95% of the time" in made.summary
    assert "after selection" in made.read("report.md").split("## Estimates")[1].split("\n## ")[0]


def test_a_cap_voids_the_guarantee(run_report):
    selection = {"measure": "cost", "indifference": 0.01, "max_replications": 25}
    summary = run_report("selection", scenarios=means(a=0, b=0.001), selection=selection).summary
    assert "guarantee does not hold" in summary
    assert "is selected" not in summary


def test_a_missed_precision_is_said_among_the_findings(run_report):
    summary = run_report("precision", precision={"relative": 0.0001, "max_replications": 30}).summary
    assert "The precision asked for, ±0.01%, was not reached with 30 replications" in summary


def test_an_unstable_scenario_is_compared_with_nothing_and_flagged_in_its_row(report):
    made = report("steady")
    assert "swamped cannot be compared with calm on wait: it keeps drifting" in made.summary
    estimates = made.read("report.md").split("## Estimates")[1].split("\n## ")[0]
    assert re.search(r"\| swamped \*\(does not settle.*\| – \|", estimates)
    assert "calm *(does not settle" not in estimates


def test_one_replication_concludes_nothing(report):
    assert "No comparison of mean cost could be made." in report("one_run").summary


def test_a_failed_job_is_said_before_any_finding(report):
    made = report("multirun")
    for text in (made.summary, *map(made.read, ("report.html", "report.md", "tables.tex"))):
        assert text.index("incomplete: 1 job of the sweep failed (x=9)") < text.index("mean cost")


def test_a_difference_is_followed_across_the_jobs_of_a_multirun(report):
    said = "Against today on mean cost, steep is clearly lower in 1 and higher in 2 of 3 settings."
    assert said in report("multirun").summary


def test_two_scenarios_are_summed_up_across_their_measures(run_report):
    measures = {"cost": {"goal": "min"}, "income": {"of": "cost", "goal": "max"}}
    made = run_report("standard", scenarios=means(today=0, cheap=-6), measures=measures)
    assert "cheap is clearly better than today on cost, and worse on income." in made.summary


def test_a_quantile_that_needs_more_runs_casts_no_doubt_on_the_mean(report):
    made = report("risk")
    sections = {part.split("\n")[0]: part for part in made.read("report.md").split("\n## ")}
    assert "too_few_replications" in sections["Risk"]
    assert "too few replications" not in sections["Estimates"].lower()


def test_the_methods_paragraph_stands_on_its_own(report):
    methods = report("standard").read("report.md").split("## Methods")[1].split("\n## ")[0]
    for fact in (
        "4 scenarios",
        "20 replications",
        "common random numbers",
        "seed 1",
        "paired t",
        "98.33% each",
    ):
        assert fact in methods
