"""Real studies, each run once, whose reports the tests read."""

import io
import random
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

import halfwidth
from halfwidth.reports.terminal import print_summary
from halfwidth.results.folder import read_results
from halfwidth.results.study_results import StudyResults

HOSTILE_NAMES = (
    "<b>A&B</b>",
    "=1+1",
    "a|b",
    "$x_1$",
    "../up",
    "<script>document.title=1</script>",
    '"><img src=x onerror=alert(1)>',
    "[bold red]*not* _marked_ `up`[/]",
    "\\input{x} 50% #1 ~^",
    "a_name_so_long_that_it_has_to_be_wrapped_more_than_once_to_fit_anywhere_at_all_" * 2,
)


@dataclass(frozen=True)
class Report:
    folder: Path
    results: StudyResults

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    @property
    def summary(self):
        """The terminal's summary, unwrapped."""
        stream = io.StringIO()
        print_summary(self.results, stream)
        return " ".join(stream.getvalue().split())


def shifted(seed, mean=0.0, noise=1.0):
    """Scenarios share half their noise, so that paired differences still vary."""
    shared, own = random.Random(seed), random.Random(f"{seed} {mean}")
    cost = 100 + mean + noise * (shared.gauss(0, 1) + own.gauss(0, 1))
    return {"cost": cost, "late": cost > 101}


def bowl(seed, x=0, y=0):
    return {"cost": shifted(seed, (x - 7) ** 2 + (y - 11) ** 2 + x * y / 10)["cost"]}


def many(seed, mean=0.0):
    return {f"output_{number}": shifted(seed + number, mean)["cost"] for number in range(200)}


def waits(rng, load=0.5):
    """The waits of an M/M/1 queue that starts empty."""
    wait, found = 0.0, []
    for step in rng.exponential(load, 4000) - rng.exponential(1, 4000):
        wait = max(0.0, wait + step)
        found.append(wait)
    return {"wait": found}


def _scenarios(**means):
    return {name: {"mean": mean} for name, mean in means.items()}


_FORMATS = "report.formats=[html,markdown,latex]"
_COST = {"cost": {"goal": "min", "unit": "EUR"}}
_FOUR = {"model": shifted, "scenarios": _scenarios(today=0, cheap=-6, alike=0.01, dear=9), "measures": _COST}
_QUEUES = {"model": waits, "measures": {"wait": {"goal": "min", "unit": "min"}}, "time_unit": "customers"}
STUDIES = {
    "standard": {**_FOUR, "title": "Four policies", "question": "Is any cheaper than today's?"},
    "hostile": {
        "title": "<i>Title</i> & $y$",
        "question": "1. Is <u>this</u> *text*?",
        "model": shifted,
        "scenarios": {name: {"mean": 3 * turn} for turn, name in enumerate(HOSTILE_NAMES)},
        "measures": {"<em>m|1</em>": {"of": "cost", "goal": "min", "unit": "<$>", "risk": {"above": [105]}}},
    },
    "best": {**_FOUR, "comparisons": {"best": {"plan": "best"}}},
    "selection": {**_FOUR, "selection": {"measure": "cost", "indifference": 1}},
    "precision": {**_FOUR, "precision": {"absolute": 0.5}},
    "risk": {
        "model": shifted,
        "replications": 400,
        "measures": {"cost": {"risk": {"quantiles": [0.9, 0.999], "above": [102]}}, "late": {}},
    },
    "steady": {
        **_QUEUES,
        "scenarios": {"calm": {}, "swamped": {"load": 1.3}},
        "warmup": "auto",
        "replications": 8,
    },
    "batches": {**_QUEUES, "warmup": 100, "steady_state": {"method": "batch_means", "batches": 20}},
    "derived": {
        **_QUEUES,
        "warmup": 100,
        "replications": 3,
        "measures": {"worst": {"of": "wait", "statistic": "max"}},
    },
    "extreme_sizes": {
        **_FOUR,
        "measures": {"huge": {"formula": "cost * 1234567"}, "tiny": {"formula": "cost / 1e12"}},
    },
    "one_run": {**_FOUR, "replications": 1},
    "sweep": {
        "model": bowl,
        "factors": {"x": list(range(20)), "y": list(range(20))},
        "replications": 4,
        "measures": _COST,
    },
    "many_measures": {"model": many, "scenarios": _scenarios(a=0, b=2), "replications": 5},
}


@pytest.fixture(scope="session")
def run_report(tmp_path_factory):
    """Runs any study, or by name one of STUDIES with some of its keys changed."""
    store = tmp_path_factory.mktemp("store")

    def run(study, **changes):
        folder = tmp_path_factory.mktemp("report") / "out"
        overrides = [f"output='{folder}'", f"store='{store}'", "workers=1", _FORMATS]
        own = isinstance(study, str) and study in STUDIES
        halfwidth.run({**STUDIES[study], **changes} if own else study, overrides)
        return Report(folder, read_results(folder))

    return run


@pytest.fixture(scope="session")
def report(run_report, tmp_path_factory):
    """The report of a named study, made once. "imported" is that of a data file."""
    makers = {
        "imported": lambda: _imported(run_report, tmp_path_factory),
        "multirun": lambda: _multirun(tmp_path_factory.mktemp("multirun")),
    }
    made = {}

    def get(name):
        if name not in made:
            made[name] = makers[name]() if name in makers else run_report(name)
        return made[name]

    return get


def _multirun(folder):
    """Two scenarios in each of four jobs, of which the last fails."""
    (folder / "model.py").write_text(
        "def line(rng, slope, x=0):\n    return {'cost': slope * x + rng.normal(size=3)[slope] + 0 / (x - 9)}\n"
    )
    (folder / "study.yaml").write_text(
        "model: model.py:line\nscenarios: {today: {slope: 1}, steep: {slope: 2}}\nmeasures: {cost: {goal: min}}\n"
    )
    command = ["run", "study.yaml", "-m", "params.x=-3,3,6,9", "output=out", "workers=1", _FORMATS]
    finished = subprocess.run([sys.executable, "-m", "halfwidth", *command], cwd=folder, capture_output=True)
    assert finished.returncode == 1, finished.stderr
    return Report(folder / "out", read_results(folder / "out"))


def _imported(run_report, tmp_path_factory):
    file = tmp_path_factory.mktemp("data") / "runs.csv"
    lines = [
        f"{name},{run},{shifted(run, mean)['cost']},checked"
        for name, mean in (("old", 0), ("new", -4))
        for run in range(1, 11)
    ]
    file.write_text("\n".join(["scenario,replication,cost,remark", *lines]), encoding="utf-8")
    return run_report({"data": {"files": [str(file)]}, "measures": _COST})


@pytest.fixture(scope="session")
def hostile_names():
    return HOSTILE_NAMES


@pytest.fixture(params=[*STUDIES, "imported", "multirun"])
def any_report(request, report):
    return report(request.param)
