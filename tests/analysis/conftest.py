import pytest


@pytest.fixture
def study_of(workspace):
    """Runs a study whose scenarios give these values, replication by replication."""
    workspace.write("given.py", "def given(rep, values): return values[rep.index - 1]")

    def run(columns, *overrides, **keys):
        scenarios = {name: {"values": values} for name, values in columns.items()}
        replications = len(next(iter(columns.values())))
        model = {"model": "given.py:given"}
        return workspace.run(
            {**model, "scenarios": scenarios, "replications": replications, **keys}, *overrides
        )

    return run
