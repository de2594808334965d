import pytest

MODELS = """
def normal(rng, mean=10.0, std=1.0, scale=1):
    return scale * (mean + std * rng.normal())


def noisy(rep, mean):
    return mean + 3 * rep.rng.normal() + rep.stream(str(mean)).normal()


def skewed(rng, shift=0):
    return shift + rng.lognormal()


def ratio(rng):
    count = rng.poisson(3)
    return {"total": count * rng.exponential(), "count": count}


def rare(rep):
    return {"event": rep.index > 30 and rep.rng.random() < 0.3, "loss": float(rep.index > 30) * rep.rng.random()}
"""


@pytest.fixture
def run(workspace):
    workspace.write("models.py", MODELS)
    return lambda model, *overrides, **keys: workspace.run(
        {"model": f"models.py:{model}", **keys}, *overrides
    )
