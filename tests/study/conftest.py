import pytest

MODEL = """
def clinic(rng, nurses=2, rate=0.5, fast=False, extra=None):
    return {"wait": rate * 10 / nurses + rng.normal(), "cost": nurses * 100 + rng.normal()}


def process(env):
    yield env.timeout(1)


def series(rep, nurses=2):
    return {"wait": rep.rng.normal(size=200), "cost": rep.rng.normal()}
"""


@pytest.fixture
def clinic(workspace):
    """Writes study.yaml, whose first line names the model, from the rest of its lines."""
    workspace.write("clinic.py", MODEL)
    return lambda rest="", function="clinic": workspace.write(
        "study.yaml", f"model: clinic.py:{function}\n{rest}\n"
    )
