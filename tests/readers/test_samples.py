"""Real exports with known answers, where a folder of them stands beside the checkout."""

import json
import re
import statistics
from pathlib import Path

import pytest

from halfwidth.readers.columns.numerals import level_of
from halfwidth.recording.run import Recording, StatisticRequest

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "samples"
ANSWERS = SAMPLES / "expected.json"
ENTRIES = json.loads(ANSWERS.read_text()) if ANSWERS.exists() else []


def scenario_of(result, described):
    if "file" in described:
        return described["file"]
    if "iterationvars" in described:
        pairs = re.findall(r"\$(\w+)=([^,]+)", described["iterationvars"])
        described = {f"${name}" if name.isdigit() else name: level_of(value) for name, value in pairs}
    (name,) = (name for name, params in result.params.items() if params == described)
    return name


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["files"][0])
def test_sample(read, entry):
    settings = [(key.split("."), value) for key, value in (option.split("=") for option in entry["options"])]
    options = {key[1]: value for key, value in settings if key[0] == "data"}
    requests = {key[1]: StatisticRequest(key[1], value) for key, value in settings if key[0] == "measures"}
    result = read(*(SAMPLES / name for name in entry["files"]), outputs=tuple(requests), **options)
    values = result.under(Recording(statistics=tuple(requests.values())))
    for expected in entry["expected"]:
        key = requests.get(expected["measure"], StatisticRequest(expected["measure"])).key
        sample = [x for x in values[scenario_of(result, expected["scenario"])][key] if x is not None]
        found = (len(sample), statistics.fmean(sample), statistics.stdev(sample))
        assert found == pytest.approx((expected["n"], expected["mean"], expected["sd"]), rel=1e-9)
