import os
import random
import sys

import numpy as np
import pytest

from halfwidth.errors import ModelError, StudyKeyError
from halfwidth.simulate.adapters.load import load_model
from halfwidth.simulate.model_spec import FileFunction, ModuleFunction

LAZY = """
def model():
    import {name}
    return {name}.VALUE
"""


def value_of(lab, spec):
    return load_model(spec).run(lab.run_spec(), 1).values["value"]


def test_a_label_holds_no_path(lab):
    assert load_model(lab.model("def model(): return 1")).label == "model.py:model"


def test_missing_things_come_with_a_suggestion(lab):
    file = lab.write("clinic.py", "rate = 2\ndef clinic(): return 1")
    for spec, message in [
        (FileFunction(lab.folder / "clinc.py", "clinic"), "Did you mean 'clinic.py'?"),
        (FileFunction(file, "clinc"), "has no function 'clinc'. Did you mean 'clinic'?"),
        (FileFunction(file, "rate"), "not a function"),
        (ModuleFunction("clinik", "clinic", lab.folder), "Did you mean 'clinic'?"),
        (ModuleFunction("no.such", "f", lab.folder), "no module 'no.such'"),
    ]:
        with pytest.raises(StudyKeyError) as caught:
            load_model(spec)
        assert caught.value.key == ("model",)
        assert message in str(caught.value)


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("print('setting up')\n1 / 0", "setting up"),
        ("def model(:", "SyntaxError"),
        ("import no_such_package", "No module named 'no_such_package'"),
        ("import os; os._exit(3)", "os._exit(3) was called"),
        ("input('How many?')", "EOFError"),
        ("import sys; sys.exit(3)", "SystemExit: 3"),
    ],
)
def test_a_failed_import_shows_the_users_own_traceback(lab, source, shown):
    with pytest.raises(ModelError) as caught:
        load_model(lab.model(source))
    message = str(caught.value)
    assert shown in message
    assert message.count('File "') == message.count('model.py", line') == 1


@pytest.mark.parametrize("name", ["models", "conf", "helpers", "statistics", "yaml"])
def test_neighbours_of_one_name_do_not_mix(lab, name):
    specs = []
    for value in (1, 2):
        lab.write(f"{value}/{name}.py", f"VALUE = {value}")
        specs.append(lab.model(LAZY.format(name=name), f"{value}/model.py"))
    first, second = map(load_model, specs)
    assert [m.run(lab.run_spec(), 1).values["value"] for m in (first, second, first)] == [1, 2, 1]
    assert not hasattr(sys.modules.get(name), "VALUE")


def test_a_neighbour_beats_a_package_that_the_caller_has_imported(lab, monkeypatch):
    lab.write("checkout/models/__init__.py", "VALUE = 'the wrong one'")
    monkeypatch.syspath_prepend(lab.folder / "checkout")
    monkeypatch.delitem(sys.modules, "models", raising=False)
    import models

    lab.write("mine/models.py", "VALUE = 7")
    try:
        assert value_of(lab, lab.model(LAZY.format(name="models"), "mine/model.py")) == 7
    finally:
        assert sys.modules.pop("models") is models


@pytest.mark.parametrize("name", ["queue.py", "simpy.py", "my model v1.2.py"])
def test_a_model_file_may_have_any_name(lab, name):
    source = """
    import queue, simpy
    from dataclasses import dataclass

    @dataclass
    class Out:
        value: "float"

    def model():
        return Out(queue.Queue(4).maxsize + simpy.Environment(1).now)
    """
    assert value_of(lab, lab.model(source, name)) == 5


def test_an_edit_of_equal_size_and_time_is_seen(lab):
    spec = lab.model("from helpers import VALUE\ndef model(): return VALUE")
    for value in (1, 2, 3):
        os.utime(lab.write("helpers.py", f"VALUE = {value}"), (1e9, 1e9))
        assert value_of(lab, spec) == value


def test_a_neighbour_that_appears_later_is_seen(lab):
    spec = lab.model("try:\n from tweaks import V\nexcept ImportError:\n V = 1\ndef model(): return V")
    assert value_of(lab, spec) == 1
    lab.write("tweaks.py", "V = 2")
    assert value_of(lab, spec) == 2


def test_an_unchanged_model_is_imported_once(lab):
    spec = lab.model("def model(): return 1")
    assert load_model(spec) is load_model(spec)


@pytest.mark.parametrize("marker", ["__init__.py", "unrelated.py"])
def test_packages_and_relative_imports(lab, marker):
    lab.write(f"plant/{marker}", "")
    lab.write("plant/rates.py", "VALUE = 3")
    by_file = lab.model("from .rates import VALUE\ndef model(): return VALUE", "plant/line.py")
    by_module = ModuleFunction("plant.line", "model", lab.folder)
    assert value_of(lab, by_file) == value_of(lab, by_module) == 3
    lab.write("plant/rates.py", "VALUE = 4")
    assert value_of(lab, by_file) == value_of(lab, by_module) == 4


def test_the_caller_finds_the_process_as_it_was(lab, capfd):
    lab.write("lib/extra.py", "VALUE = 5")
    spec = lab.model("""
        import os, sys
        print("importing")
        os.chdir(os.path.dirname(__file__))
        sys.path.insert(0, os.path.abspath("lib"))
        def model():
            import extra
            return extra.VALUE + os.path.exists("model.py")
    """)

    def state():
        return os.getcwd(), list(sys.path), random.getstate(), np.random.get_state()[1].tolist(), sys.stdout  # noqa: PTH109

    before = state()
    assert lab.run(spec, workers=1).values() == [6, 6, 6]
    assert state() == before
    assert "extra" not in sys.modules
    assert not list(lab.folder.rglob("__pycache__"))
    assert capfd.readouterr() == ("", "")


def test_replaying_lets_prints_and_exceptions_through(lab, capsys):
    model = load_model(lab.model("def model():\n print('here')\n raise KeyError('x')"))
    with pytest.raises(KeyError):
        model.run(lab.run_spec(), 1)
    assert capsys.readouterr().out == "here\n"


def test_a_relative_path_is_relative_to_the_working_directory(lab):
    lab.write("rates.csv", "1")
    with pytest.raises(ModelError, match=r"Open Path\(__file__\).parent / 'rates.csv'"):
        lab.run(lab.model("def model(): return float(open('rates.csv').read())"))


def test_a_bundled_models_revision_is_in_its_fingerprint(lab):
    outcome = lab.run(ModuleFunction("halfwidth.models.inventory", "inventory"), 1)
    assert {"halfwidth.recording", "halfwidth.models", "numpy"} <= outcome.simulator.dependencies.keys()
