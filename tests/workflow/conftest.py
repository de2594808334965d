import pytest

MODEL = """
def shop(rep, staff=1, rate=1.0, fails=0):
    if rep.index == fails:
        raise ZeroDivisionError("no staff")
    return {"wait": rate * 10 / staff + rep.rng.normal() + 0.2 * rep.stream(f"{staff} {rate}").normal()}
"""


@pytest.fixture
def shop(workspace):
    """Writes study.yaml for a small model, with these further lines."""
    workspace.write("shop.py", MODEL)
    start = "model: shop.py:shop\nreplications: 6\nworkers: 1\nreport: {formats: []}\n"
    return lambda rest="": workspace.write("study.yaml", start + rest)
