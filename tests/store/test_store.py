import math
import os

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from halfwidth.errors import StudyKeyError
from halfwidth.recording.run import Run, Slices
from halfwidth.store import batch
from halfwidth.store.maintenance import StoreContents, clear, survey
from halfwidth.store.model_store import ModelStore
from halfwidth.store.saver import Saver

VERSION = "0123456789abcdef"

names = st.text(max_size=4)
slices = st.builds(
    lambda start, pairs, count, variance: Slices(
        start, 0.1, *np.array(pairs).reshape(-1, 2).T, count, variance
    ),
    st.sampled_from([0, 0.0, 2.5]),
    st.lists(st.tuples(st.floats(), st.floats()), max_size=3),
    st.integers(0, 2**40),
    st.floats(),
)
parts = st.dictionaries(names, slices, max_size=2)
kinds = st.dictionaries(names, st.sampled_from(["number", "flag", "level"]), max_size=3)
runs = st.builds(Run, kinds, st.dictionaries(names, st.floats(), max_size=3), parts, parts, parts)


def key(number):
    return f"{number:04x}" * 8


def row(number, index=1):
    return key(number), index, Run({"x": "number"}, {"x": index / 3})


def model_store(store, notes=None, label="model.py:model"):
    return ModelStore(store, label, VERSION, ([] if notes is None else notes).append)


def stored(opened, number):
    return [index for found in opened.batches(key(number)) for index, _ in found.runs[key(number)]]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(runs, min_size=1, max_size=3))
def test_a_run_comes_back_exactly(kept):
    rows = [(key(1), index, run) for index, run in enumerate(kept)]
    with np.printoptions(floatmode="unique"):
        assert repr(list(batch.decode(batch.encode({}, rows)))) == repr(rows)


def test_the_format_is_as_documented(tmp_path):
    sliced = Slices(0, 2.0, np.array([3.0, 4.0]), np.array([1.0, 2.0]), 3, 0.5)
    run = Run({"wait": "tally", "late": "flag"}, {"wait": 1.5, "late": math.nan}, traces={"wait": sliced})
    model_store(tmp_path).write([(key(1), 7, run)], {}, 0)
    (file,) = tmp_path.glob(f"model_py_model-*/{VERSION}_0001_*.parquet")
    (record,) = pd.read_parquet(file).to_dict("records")
    assert (tmp_path / "halfwidth-store.json").read_text() == '{"format": 1}\n'
    assert (record["setting"], record["replication"], record["values"][0]) == (key(1), 7, 1.5)
    assert record["slices"].tolist() == [0.5, 3, 4, 1, 2]
    assert record["outputs"] == (
        '{"kinds": {"wait": "tally", "late": "flag"}, "values": ["wait", "late"], '
        '"slices": [["traces", "wait", 0, 2.0, 3, 2]], "seeded": true}'
    )


@pytest.mark.parametrize("keys_in_file", [1, 20])
def test_no_damaged_byte_is_ever_trusted(tmp_path, keys_in_file):
    model_store(tmp_path).write([row(number) for number in range(keys_in_file)], {}, 0)
    (file,) = tmp_path.glob("*/*.parquet")
    content = file.read_bytes()
    flips = [content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :] for at in range(0, len(content), 7)]
    for damaged in (b"", content[:-1], *flips):
        file.write_bytes(damaged)
        notes = []
        assert stored(model_store(tmp_path, notes), 0) == []
        assert len(notes) == 1
        assert "is damaged" in notes[0]


def test_other_studies_files_are_not_opened(tmp_path):
    model_store(tmp_path).write([row(2)], {}, 0)
    model_store(tmp_path, label="other.py:model").write([row(1)], {}, 0)
    for file in tmp_path.glob("*/*.parquet"):
        file.write_bytes(b"would be reported if it were read")
    model_store(tmp_path).write([row(1, 5)], {}, 0)
    notes = []
    assert (stored(model_store(tmp_path, notes), 1), notes) == ([5], [])


def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    opened = model_store(tmp_path)
    opened.write([row(1)], {}, 0)
    (tmp_path / "halfwidth-store.json").write_text('{"format": 2}')
    before = {file: file.read_bytes() for file in tmp_path.rglob("*.*")}
    for action in (model_store, survey, clear, lambda _: opened.write([row(2)], {}, 0)):
        with pytest.raises(StudyKeyError, match="has format 2"):
            action(tmp_path)
    assert {file: file.read_bytes() for file in tmp_path.rglob("*.*")} == before


def test_a_damaged_marker_is_reported_and_costs_no_results(tmp_path):
    model_store(tmp_path).write([row(1)], {}, 0)
    (tmp_path / "halfwidth-store.json").write_bytes(b"\xff\x00")
    notes = []
    assert stored(model_store(tmp_path, notes), 1) == [1]
    assert "is damaged" in notes[0]


def test_a_label_cannot_lead_out_of_the_store(tmp_path):
    model_store(tmp_path / "store", label="../../up \udcff").write([row(1)], {}, 0)
    assert survey(tmp_path / "store").replications == 1
    assert os.listdir(tmp_path) == ["store"]  # noqa: PTH208


def test_clearing_removes_only_our_files(tmp_path):
    model_store(tmp_path).write([row(1, 1), row(1, 2)], {}, 0)
    model_store(tmp_path, label="other").write([row(1)], {}, 0)
    size = sum(file.stat().st_size for file in tmp_path.glob("*/*.parquet"))
    (tmp_path / "data").mkdir()
    others = [
        tmp_path / "data/mine.parquet",
        tmp_path / "notes.txt",
        next(tmp_path.glob("other-*")) / "x.parquet",
    ]
    for file in others:
        file.write_text("mine")
    assert survey(tmp_path) == clear(tmp_path) == StoreContents(replications=3, size=size)
    assert {file for file in tmp_path.rglob("*") if file.is_file()} == set(others)
    assert survey(tmp_path) == clear(tmp_path / "absent") == StoreContents(0, 0)


def test_rows_that_could_not_be_written_are_tried_again():
    written, failures = [], [OSError("full")]

    def write(rows):
        if failures:
            raise failures.pop()
        written.extend(rows)

    saver = Saver(write, "saver")
    saver.add(row(1))
    with pytest.raises(OSError, match="full"):
        saver.check()
    saver.close()
    assert written == [row(1)]
