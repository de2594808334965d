"""What the findings say, and what they must not."""

import re
from dataclasses import replace
from typing import get_args

import pytest

from halfwidth.reports.words.warnings import TITLES
from halfwidth.results.tables import WarningCode


def means(**levels):
    return {name: {"mean": mean} for name, mean in levels.items()}


def with_rows(made, changes):
    """The report with the comparison of each named scenario changed."""
    findings = made.results.findings
    rows = tuple(replace(row, **changes.get(row.scenario, {})) for row in findings.comparisons)
    return replace(made, results=replace(made.results, findings=replace(findings, comparisons=rows)))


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


@pytest.mark.parametrize(("goal", "sign", "word"), [("min", 1, "lowest"), ("max", -1, "highest")])
def test_a_leader_is_called_best_only_when_its_interval_is_clear_of_every_rival(run_report, goal, sign, word):
    def summary(rival):
        scenarios = means(today=0, first=-6 * sign, second=rival * sign)
        return run_report("standard", scenarios=scenarios, measures={"cost": {"goal": goal}}).summary

    assert f"first has the {word} mean cost of the 3 scenarios compared, with 95% confidence." in summary(-3)
    close = summary(-5.8)
    assert f"has the {word} estimate of mean cost, but these comparisons do not show" in close
    assert f"has the {word} mean cost" not in close


def test_a_standard_that_clearly_beats_every_rival_is_the_best(run_report):
    summary = run_report("standard", scenarios=means(today=0, dear=6, dearer=6.1)).summary
    assert "today has the lowest mean cost of the 3 scenarios compared, with 95% confidence." in summary


def test_the_findings_say_what_the_confidence_covers(report, run_report):
    assert "The 95% confidence covers all these comparisons together." in report("standard").summary
    own_level = run_report("standard", comparisons={"loose": {"confidence": 0.8}}).summary
    assert re.search(r"alike: no clear difference from today \(\S+ EUR, 80% interval", own_level)


def test_intervals_of_different_jobs_are_never_said_to_hold_together(report):
    text = report("multirun").read("report.md")
    assert "intervals at 95% confidence in each job" in text
    assert not re.search("together|Adjusted p", text.split("## Comparisons")[1].split("\n## ")[0])


def test_findings_picked_from_many_say_how_they_were_picked(report):
    assert "Listed here are the 4 most favourable of 399 comparisons." in report("sweep").summary


def test_every_warning_code_has_a_title():
    assert set(TITLES) == set(get_args(WarningCode))


def test_uncorrected_comparisons_crown_nobody(run_report):
    plan = {"all": {"plan": "all_pairs", "correction": "none"}}
    summary = run_report("standard", comparisons=plan).summary
    assert "has the lowest mean cost" not in summary
    assert "a difference may look clear by chance" in summary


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


def test_comparisons_made_after_selection_crown_nobody(report):
    assert "with 95% confidence" not in report("selection").summary


def test_more_runs_under_a_two_stage_procedure_are_not_shown_as_a_better_place(run_report):
    scenarios = {"best": {"mean": 0}, "second": {"mean": 5}, "wild": {"mean": 20, "noise": 3}}
    selection = {"measure": "cost", "indifference": 1, "procedure": "rinott"}
    made = run_report("selection", scenarios=scenarios, selection=selection, crn=False)
    outcomes = re.findall(r"^\| (\w+) \| ((?:not )?selected) \|", made.read("report.md"), re.MULTILINE)
    assert outcomes == [("best", "selected"), ("second", "not selected"), ("wild", "not selected")]


def test_a_cap_voids_the_guarantee(run_report):
    selection = {"measure": "cost", "indifference": 0.01, "max_replications": 25}
    summary = run_report("selection", scenarios=means(a=0, b=0.001), selection=selection).summary
    assert "guarantee does not hold" in summary
    assert "is selected" not in summary


def test_a_missed_precision_is_said_among_the_findings(run_report):
    summary = run_report("precision", precision={"relative": 0.0001, "max_replications": 30}).summary
    assert "The precision wanted, ±0.01% for mean cost, was not reached with 30 replications" in summary


def test_an_unstable_scenario_is_compared_with_nothing_and_flagged_in_its_row(report):
    made = report("steady")
    assert "swamped cannot be compared with calm on wait: it keeps drifting" in made.summary
    estimates = made.read("report.md").split("## Estimates")[1].split("\n## ")[0]
    assert re.search(r"\| swamped \*\(does not settle.*\| – \|", estimates)
    assert "calm *(does not settle" not in estimates


def test_an_unstable_scenario_is_named_in_the_headline_and_kept_off_the_scale(run_report):
    made = run_report("steady", scenarios={"calm": {}, "alike": {"load": 0.5}, "swamped": {"load": 1.3}})
    assert "No scenario that could be compared differs clearly from calm" in made.summary
    assert "There is no steady state in swamped." in made.summary
    assert "no answer swamped" in made.summary
    for kind in ("differences", "estimates"):
        drawing = next((made.folder / "figures").glob(f"*-{kind}.svg")).read_text(encoding="utf-8")
        assert ">no steady state<" in drawing
        assert max(map(float, re.findall(r">([\d.]+)</text>", drawing))) < 5


def test_the_methods_name_the_interval_that_a_target_was_judged_by(run_report):
    made = run_report("standard", interval="skew_adjusted", comparisons={"budget": {"target": {"cost": 105}}})
    assert "fixed targets were estimated by skewness-adjusted t intervals" in made.read("report.md")


def test_a_measure_that_never_varies_does_not_lead_the_findings(run_report):
    summary = run_report("standard", measures={"idle": {"formula": "0 * cost"}, "cost": {}}).summary
    assert summary.index("mean cost") < summary.index("mean idle")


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


def test_a_model_that_departs_from_observations_is_not_called_better_or_worse(run_report, tmp_path):
    (tmp_path / "real.csv").write_text("cost\n150\n152\n149\n153\n")
    files = {"files": [str(tmp_path / "real.csv")]}
    summary = run_report({"model": "inventory", "data": files, "measures": {"cost": {"goal": "min"}}}).summary
    assert "real is clearly higher than base" in summary and "worse" not in summary
    assert "an unclear one does not show that it is valid" in summary
