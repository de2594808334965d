import nbformat
from nbclient import NotebookClient

CELLS = [
    """
import os
import halfwidth

SIDES = 6

def roll(rng):
    return rng.integers(1, SIDES + 1)

def dice(rng, count):
    return {"total": sum(roll(rng) for _ in range(count)), "process": os.getpid()}

study = {"title": "More dice?", "model": dice, "factors": {"count": [2, 3]}, "measures": {"total": {}}}
""",
    "results = halfwidth.run(study, ['workers=2'])\nresults",
    """
assert halfwidth.run(study, ["workers=1"]).estimates.equals(results.estimates)
assert os.getpid() not in set(halfwidth.run(study | {"measures": {}}, ["workers=2"]).replications.process)
SIDES = 600
assert halfwidth.run(study, ["workers=2"]).estimates["mean"].min() > 100
""",
]


def test_a_function_in_a_cell_runs_on_workers_and_its_results_display_as_the_report(tmp_path, monkeypatch):
    for name in ("JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in CELLS])
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": str(tmp_path)}}).execute()
    (shown,) = (output for cell in notebook.cells for output in cell.outputs)
    assert "More dice?" in shown.data["text/html"] and "svg" in shown.data["text/html"]
