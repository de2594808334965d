"""How files, defaults, groups and overrides come together."""

from concurrent.futures import ThreadPoolExecutor

import yaml


def params_of(workspace, *overrides, study="study.yaml"):
    results = workspace.run(study, "replications=2", *overrides)
    return {row["name"]: row["params"] for row in workspace.json(results.folder)["scenarios"]}


def test_overrides_reach_any_name_without_a_plus(workspace, clinic):
    clinic("scenarios: {1: {nurses: 1}, 2.5: {nurses: 2}, été: {}}\nparams: {extra: {7: a, list: [1, 2]}}")
    found = params_of(
        workspace,
        "scenarios.1.nurses=5",
        "scenarios.2.5.nurses=6",
        "scenarios.été.rate=2",
        "scenarios.new.nurses=7",
        "params.extra.7=b",
        "params.extra.list.1=9",
        "comparisons.c.standard=2.5",
    )
    extra = {"extra": {"7": "b", "list": [1, 9]}}
    assert found == {
        "1": {**extra, "nurses": 5},
        "2.5": {**extra, "nurses": 6},
        "été": {**extra, "rate": 2},
        "new": {**extra, "nurses": 7},
    }


def test_scenarios_merge_deeply_and_another_dist_replaces_whole(workspace, clinic):
    clinic(
        "params: {extra: {n: 1, time: {dist: gamma, mean: 1, std: 2}}}\n"
        "scenarios: {a: {extra: {time: {mean: 3}}}, b: {extra: {time: {dist: exponential, mean: 3}}}}"
    )
    found = params_of(workspace)
    assert found["a"]["extra"] == {"n": 1, "time": {"dist": "gamma", "mean": 3, "std": 2}}
    assert found["b"]["extra"] == {"n": 1, "time": {"dist": "exponential", "mean": 3}}


def test_factors_cross_with_scenarios(workspace, clinic):
    clinic("scenarios: {today: {}, busy: {rate: 2}}\nfactors: {nurses: [1, 2], extra.x: [0.5]}")
    found = params_of(workspace)
    assert list(found) == [f"{base},nurses={n},extra.x=0.5" for base in ("today", "busy") for n in (1, 2)]
    assert found["busy,nurses=2,extra.x=0.5"] == {"rate": 2, "nurses": 2, "extra": {"x": 0.5}}


def test_a_study_has_its_own_defaults_list_and_groups(workspace, clinic):
    workspace.write("base.yml", "model: clinic.py:clinic\nparams: {rate: 3}")
    workspace.write("staff/few.yaml", "# @package params\nnurses: 1")
    workspace.write("staff/many.yml", "# @package params\nnurses: 9")
    workspace.write("staff/wrong.yml", "# @package params\n\nnurse: 9")
    workspace.write("output/old.yaml", "a: 1")
    workspace.write("study.yaml", "defaults: [base, {staff: few}]\nparams: {extra: '${params.nurses}'}")
    assert params_of(workspace, "output=out")["base"] == {"rate": 3, "nurses": 1, "extra": 1}
    assert params_of(workspace, "staff=many")["base"] == {"rate": 3, "nurses": 9, "extra": 9}
    assert workspace.refused("run", "study.yaml", "staff=wrong", "params.extra=1").startswith(
        "staff/wrong.yml:3: params.nurse"
    )


def test_paths_are_relative_to_the_file_or_else_the_working_directory(workspace):
    workspace.write("project/m.py", "def f(rng): return rng.random()")
    workspace.write("project/s.yaml", "model: m.py:f\nstore: kept")
    folder = workspace.run("project/s.yaml").folder
    assert folder.parent == workspace.folder / "outputs" / "s"
    assert (workspace.folder / "project" / "kept").is_dir()
    odd = "résultats (v=2), ${x} ~"
    assert (
        workspace.run("project/s.yaml", f"output={odd}", f"store={odd}/store").folder
        == workspace.folder / odd
    )
    assert (workspace.folder / odd / "store").is_dir()
    assert workspace.cli("verify", odd).status == 0


def test_the_saved_study_gives_the_same_bytes_after_a_move(workspace, monkeypatch):
    workspace.write("a/pkg/__init__.py", "")
    workspace.write("a/pkg/m.py", "def f(rng, label, prices): return rng.random() + prices[1]")
    workspace.write(
        "a/s.yaml",
        "title: 'In \\${USD}: 1e6 '\nmodel: pkg.m:f\nparams: {label: '1e6', prices: {1: 2}}\noutput: out",
    )
    before = (workspace.run("a/s.yaml").folder / "results.json").read_bytes()
    assert b"In ${USD}" in before
    (workspace.folder / "a").rename(workspace.folder / "b")
    assert "output" not in yaml.safe_load((workspace.folder / "b/out/study.yaml").read_text())
    assert (workspace.run("b/out/study.yaml", "fresh=true").folder / "results.json").read_bytes() == before


def test_cfg_job_prints_the_composed_study_and_runs_no_code(workspace):
    workspace.write("m.py", "open('ran', 'w')")
    workspace.write("s.yaml", "model: m.py:f\nhydra: {callbacks: {c: {_target_: m.f}}}")
    ended = workspace.cli("run", "s.yaml", "--cfg", "job", "seed=5")
    printed = yaml.safe_load(ended.out)
    assert (ended.status, printed["seed"], printed["replications"], printed["crn"]) == (0, 5, 20, True)
    assert sorted(path.name for path in workspace.folder.iterdir()) == ["m.py", "s.yaml"]


def test_hydras_own_directory_and_callbacks_work(workspace, clinic, monkeypatch):
    workspace.write(
        "hooks.py",
        "from hydra.experimental.callback import Callback\n"
        "class Done(Callback):\n    def on_run_end(self, config, **_): open('done', 'w').close()",
    )
    monkeypatch.syspath_prepend(workspace.folder)
    clinic("hydra:\n  run: {dir: 'runs/seed_${seed}'}\n  callbacks: {done: {_target_: hooks.Done}}")
    assert workspace.run("study.yaml").folder == workspace.folder / "runs" / "seed_1"
    assert (workspace.folder / "done").exists()


def test_a_heading_with_nothing_under_it_says_nothing(workspace, clinic):
    clinic("params:\ninputs:\nreport:\nhydra:")
    assert params_of(workspace) == {"base": {}}


def test_a_folder_of_params_is_a_group_and_any_other_needs_its_package(workspace, clinic):
    clinic("params: {rate: 2}")
    workspace.write("params/big.yaml", "nurses: 9")
    workspace.write("staff/few.yaml", "nurses: 1")
    assert params_of(workspace, "params=big") == {"base": {"rate": 2, "nurses": 9}}
    assert params_of(workspace, "params={nurses:3}") == {"base": {"rate": 2, "nurses": 3}}
    assert params_of(workspace, "~params") == {"base": {}}
    assert "staff/few.yaml:1" in workspace.refused("run", "study.yaml", "staff=few")


def test_a_param_counts_inside_a_factor_whose_levels_leave_it_alone(workspace, clinic):
    clinic("factors: {extra: [{a: 1}, {a: 2}]}")
    assert params_of(workspace, "params.extra.b=3")["extra={a:2}"] == {"extra": {"a": 2, "b": 3}}


def test_a_forgotten_horizon_is_pointed_out_before_the_model_runs(workspace):
    workspace.write("m.py", "def f(rep): return rep.horizon * rep.rng.random()")
    workspace.write("s.yaml", "model: m.py:f\nreport: {formats: []}")
    assert workspace.cli("run", "s.yaml").err.startswith("The study sets no horizon")
    assert workspace.cli("run", "s.yaml", "horizon=5").err == ""


def test_studies_in_several_threads_each_get_their_own_results(workspace):
    def mean(level):
        study = {"model": lambda level: level, "params": {"level": level}, "replications": 2}
        return workspace.run(study).estimates["mean"][0]

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(mean, range(8))) == list(range(8))
