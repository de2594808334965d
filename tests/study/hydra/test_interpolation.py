"""`${...}`: what it may read, how far it may grow, and the folders that it names."""

import pytest

import halfwidth


@pytest.mark.parametrize(
    "study",
    [
        "title: ${${params.extra}:SECRET}\nparams: {extra: oc.env}",
        "title: ${oc.${params.extra}:SECRET}\nparams: {extra: env}",
        "title: ${oc.decode:'\\${oc.env:SECRET}'}",
        "title: ${oc.decode:${params.extra}}\nparams: {extra: '\\${oc.env:SECRET}'}",
        "title: ${oc.select:absent,${store}}\nstore: ${oc.env:SECRET}",
        "params: {extra: '${inputs}'}\ninputs: ['${${question}:SECRET}']\nquestion: oc.env",
        "params: {rate: '${oc.decode:${timeout}}'}\ntimeout: ${oc.env:SECRET}",
        "defaults: [base]\nparams: {nurses: 3}",
    ],
)
def test_the_environment_reaches_no_report_by_any_route(workspace, clinic, monkeypatch, study):
    monkeypatch.setenv("SECRET", "4711")
    workspace.write("base.yaml", "params: '${oc.create:{extra: ${oc.env:SECRET}}}'")
    clinic(study)
    assert "a value from the environment" in workspace.refused("run", "study.yaml")


def test_the_environment_may_still_name_a_folder_or_a_config(workspace, clinic, monkeypatch):
    monkeypatch.setenv("PLACE", "scratch")
    workspace.write("staff/scratch.yaml", "# @package params\nnurses: 7")
    clinic("defaults:\n- staff: ${oc.env:PLACE}\nstore: ${oc.env:PLACE}/store\noutput: ${store}/../out")
    workspace.run("study.yaml")
    assert workspace.json("scratch/out")["scenarios"][0]["params"] == {"nurses": 7}
    next((workspace.folder / "scratch/store").glob("*/*.parquet")).write_bytes(b"")
    workspace.run("study.yaml")
    (note,) = workspace.json("scratch/out", "manifest.json")["notes"]
    assert "damaged" in note and "scratch" not in note


def repeating(form, start, under="params.extra"):
    """Twelve keys, each of which holds the one before it nine times."""
    keys = [f"a{n}: {form([f'${{{under}.a{n - 1}}}'] * 9)}" for n in range(1, 13)]
    return "{" + ", ".join([f"a0: {start}", *keys]) + "}"


def joined(parts):
    return repr("".join(parts))


@pytest.mark.parametrize(
    "study",
    [
        f"params: {{extra: {repeating(joined, 'x' * 10_000)}}}",
        f"params: {{extra: {repeating(joined, repr(''))}}}",
        f"params: {{extra: {repeating(repr, ['x' * 1000])}}}",
        f"hydra: {{job: {{env_set: {repeating(joined, 'x' * 10_000, 'hydra.job.env_set')}}}}}",
        f"params: {{extra: {repeating(joined, 'x' * 10_000)}}}\nhydra: {{searchpath: ['${{params.extra.a12}}']}}",
    ],
    ids=["text", "empty", "lists", "hydra", "searchpath"],
)
def test_interpolations_that_multiply_are_refused(workspace, clinic, study):
    clinic(study)
    assert "expands past the limit" in workspace.refused("run", "study.yaml")


@pytest.mark.parametrize("text", ["${hydra:job.num}", "${hydra:runtime.output_dir}/x", "${hydra.job.num}"])
def test_hydras_resolver_is_refused_with_what_to_use(workspace, clinic, text):
    clinic()
    message = workspace.refused("run", "study.yaml", "-m", "params.rate=1,2", f"params.extra={text}")
    assert "params.extra: `${hydra:...}`" in message and "-m seed=1,2,3" in message


@pytest.mark.parametrize(
    ("words", "folder"),
    [
        (["params.rate=2"], "out/2"),
        (["params.rate=2", "output=new/${params.rate}_${seed}"], "new/2_1"),
        (["-m", "params.rate=3,4"], "out/3,4"),
        (["-m", "seed=3,4"], "out/1"),
        (["factors.rate=[3,4,5,6,7,8]"], "out/3,...,8"),
        (["scenarios={a:{nurses:1},b:{rate:2}}"], "out/1"),
        (["~output", "hydra.run.dir=by/${hydra.job.override_dirname}"], "by/seed=5,~output"),
    ],
)
def test_an_interpolated_folder_has_the_values_that_ran(workspace, clinic, words, folder):
    clinic("params: {rate: 1}\noutput: out/${params.rate}\nworkers: 1\nreport: {formats: []}")
    seed = ["seed=5"] * ("~output" in words)
    assert halfwidth.run("study.yaml", [*words, *seed]).folder == workspace.folder / folder
