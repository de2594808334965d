import math
from pathlib import Path

import pytest

from halfwidth.errors import ModelError, StudyKeyError
from halfwidth.simulate.adapters.load import load_model
from halfwidth.simulate.model_spec import Command
from halfwidth.simulate.seeding.streams import integer_seed


def script(lab, text, *arguments):
    lab.write("sim.sh", text)
    return Command(("sh", "sim.sh", *arguments), lab.folder)


def test_placeholders_are_filled_and_no_shell_sees_them(lab):
    words = (
        "{seed}",
        "-n={replication}",
        "{horizon}",
        "{name}",
        "{service.mean}",
        "{on}",
        "{{kept}}",
        '{"a": 1}',
    )
    spec = script(lab, f'printf "%s\\n" "$@" > {lab.folder}/got; echo value 1', *words)
    model = load_model(spec)
    assert model.placeholders == ("seed", "replication", "horizon", "name", "service", "on")
    assert model.function is None
    name = "a b; $(echo c) {seed}"
    model.run(lab.run_spec(params={"name": name, "service": {"mean": 0.1}, "on": True}, horizon=50), 4)
    expected = [str(integer_seed(1, None, 4)), "-n=4", "50", name, "0.1", "true", "{kept}", '{"a": 1}']
    assert (lab.folder / "got").read_text().splitlines() == expected


def test_each_replication_has_an_empty_folder_that_is_then_removed(lab):
    spec = script(lab, f"echo value $(ls | wc -l); touch litter; pwd >> {lab.folder}/folders")
    assert lab.run(spec, 4, workers=2).values() == [0] * 4
    folders = set((lab.folder / "folders").read_text().split())
    assert len(folders) == 4
    assert not any(Path(folder).exists() for folder in folders)


@pytest.mark.parametrize(("words", "mean"), [((), 4), (("{warmup}",), 3)])
def test_a_sequence_loses_its_warm_up_once(lab, words, mean):
    spec = script(lab, """echo '{"wait": [1, 3, 5], "none": null}'""", *words)
    (run,) = lab.run(spec, 1, lab.run_spec(warmup=1)).runs
    assert run.values["wait"] == mean
    assert math.isnan(run.values["none"])


def test_a_failure_shows_the_end_of_standard_error(lab):
    with pytest.raises(ModelError, match="exit status 3") as caught:
        lab.run(script(lab, "seq 1000 >&2; echo no licence >&2; exit 3"), 1)
    assert str(caught.value).endswith("1000\n  no licence")
    assert "500" not in str(caught.value)


def test_a_timeout_ends_the_whole_process_group(lab):
    spec = script(lab, f"sleep 600 & echo $! > {lab.folder}/pid; wait")
    with pytest.raises(ModelError, match="timeout of 1 s"):
        lab.run(spec, 1, timeout=1)
    lab.wait_until(lambda: not lab.alive((lab.folder / "pid").read_text()), 20)


def test_a_program_does_not_outlive_a_killed_study(lab):
    script(lab, f"echo $$ > {lab.folder}/new; mv {lab.folder}/new {lab.folder}/pid; sleep 600")
    process = lab.start(1, spec=f"Command(('sh', 'sim.sh'), Path({str(lab.folder)!r}))")
    try:
        lab.wait_until((lab.folder / "pid").exists)
    finally:
        process.kill()
        process.communicate()
    lab.wait_until(lambda: not lab.alive((lab.folder / "pid").read_text()), 20)


@pytest.mark.parametrize("file", ["run", "sim.sh", "common.sh", "plant.ini"])
def test_the_program_and_its_files_are_in_the_fingerprint(lab, file):
    lab.write("run", '#!/bin/sh\nexec sh "$@"\n').chmod(0o755)
    lab.write("sim.sh", '. "$(dirname "$0")/common.sh"; echo value 1\n')
    lab.write("common.sh", "")
    lab.write("plant.ini", "")
    spec = Command(("./run", "sim.sh", "--config=plant.ini"), lab.folder)
    lab.run(spec)
    assert lab.run(spec).counts == (0, 3)
    with (lab.folder / file).open("a") as edited:
        edited.write("# edited\n")
    after = lab.run(spec)
    assert (after.counts, after.notes) == ((3, 0), f"Simulating again, because {file} changed.")


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        (("./simulater",), "Did you mean 'simulator'?"),
        (("./simulator",), "Make it executable"),
        (("sh sim.sh",), '["sh", "sim.sh"]'),
        (("sh", "sin.sh"), "Did you mean 'sim.sh'?"),
        ((), "give the program"),
    ],
)
def test_a_program_that_cannot_run_is_a_mistake_in_the_study(lab, words, shown):
    lab.write("simulator", "")
    lab.write("sim.sh", "")
    with pytest.raises(StudyKeyError) as caught:
        load_model(Command(words, lab.folder))
    assert caught.value.key == ("command",)
    assert shown in str(caught.value)
