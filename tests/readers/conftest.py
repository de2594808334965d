from pathlib import Path

import pytest

from halfwidth.errors import StudyError
from halfwidth.readers.dataset import DataSpec, Needs
from halfwidth.readers.read import read_data
from halfwidth.recording.run import Recording


class Read:
    """A dataset, with its values as {scenario: {measure: [one to a replication]}} and None for missing."""

    def __init__(self, dataset):
        self.dataset, self.paired = dataset, dataset.paired
        self.facts = dict(dataset.reading.facts)
        self.skipped = {what: why for whats, why in dataset.reading.skipped for what in whats.split(", ")}
        self.params = {scenario.name: scenario.params for scenario in dataset.scenarios}
        self.numbers = {scenario.name: scenario.replications for scenario in dataset.scenarios}
        self.values = self.under(Recording())

    def under(self, recording):
        values = {}
        for scenario in self.dataset.scenarios:
            own = values[scenario.name] = {}
            for run in scenario.runs(recording):
                for name, value in run.values.items():
                    own.setdefault(name, []).append(value if value == value else None)
        return values

    @property
    def only(self):
        (values,) = self.values.values()
        return values

    @property
    def kinds(self):
        return self.dataset.scenarios[0].runs(Recording())[0].kinds


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parent / "fixtures"


@pytest.fixture
def text(fixtures):
    return lambda name: (fixtures / name).read_text()


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Reads paths, or contents (text, bytes, or a mapping from file names to either)."""
    folder = tmp_path_factory.mktemp("data")

    def saved(name, content):
        path = folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(*sources, outputs=(), steady=False, single_run=False, **options):
        paths = []
        for source in sources:
            if isinstance(source, Path):
                paths.append(source)
            else:
                named = source if isinstance(source, dict) else {"runs.csv": source}
                paths += [saved(name, content) for name, content in named.items()]
        return Read(
            read_data(DataSpec(tuple(paths), **options), Needs(outputs, steady or single_run, single_run))
        )

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """The one line with which reading stops."""

    def refusal(*sources, **options):
        with pytest.raises(StudyError) as caught:
            read(*sources, **options)
        assert "\n" not in str(caught.value)
        return str(caught.value)

    return refusal
