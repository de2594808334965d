import importlib
import sys
from dataclasses import dataclass

import pytest

from halfwidth.simulate.adapters import function
from halfwidth.simulate.isolation import library_state


@dataclass
class Ran:
    results: object
    manifest: dict

    @property
    def codes(self):
        return set(self.results.warnings.code)

    @property
    def counts(self):
        return tuple(self.manifest[name] for name in ("simulated", "reused", "checked"))

    @property
    def notes(self):
        return self.manifest["notes"]

    @property
    def was_isolated(self):
        return any(note.endswith("starts from the model as it was loaded.") for note in self.notes)

    def message(self, code):
        return " ".join(self.results.warnings.query("code == @code").message)

    def values(self, output="value", scenario=None):
        table = self.results.replications
        return list(table[output] if scenario is None else table[output][table.scenario == scenario])


@pytest.fixture
def study(workspace, monkeypatch):
    """Runs a whole study. Text with a line break is the source of model.py; anything else is the model."""
    monkeypatch.setattr(function, "_leaked", set())
    monkeypatch.setattr(library_state, "_as_first_seen", {})

    def run(model, *overrides, **keys):
        if isinstance(model, str) and "\n" in model:
            workspace.write("model.py", model)
            model = "model.py:model"
        results = workspace.run({"model": model, **keys} if model else keys, *overrides)
        return Ran(results, workspace.json(results.folder, "manifest.json"))

    return run


@pytest.fixture
def module(workspace, monkeypatch):
    """Writes a module of the caller's, or an installed one, and imports it."""
    names = []

    def make(name, source, *, installed=False):
        file = workspace.write(f"{'site-packages' if installed else 'code'}/{name}.py", source)
        monkeypatch.syspath_prepend(file.parent)
        names.append(name)
        return importlib.import_module(name)

    yield make
    for name in names:
        sys.modules.pop(name, None)
