"""What a study file's text is read as."""

import pytest


def test_values_mean_what_was_written(workspace, clinic):
    clinic("crn: no\nconfidence: 90%\nparams: {nurses: 1e1, fast: no, extra: [010, 1:30, no, 1_000, {1: a}]}")
    found = workspace.json(workspace.run("study.yaml", "replications=1e1").folder)
    (scenario,) = found["scenarios"]
    assert scenario["params"] == {"nurses": 10, "fast": False, "extra": [10, "1:30", "no", 1000, {"1": "a"}]}
    assert type(scenario["params"]["nurses"]) is int
    assert (scenario["replications"], found["estimates"][0]["confidence"]) == (10, 0.9)
    assert found["details"]["design"]["crn"] is False


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_any_usual_encoding_gives_the_same_results(workspace, clinic, encoding, newline):
    path = clinic("title: Café €\nscenarios:\n  été: {nurses: 2}\nreplications: 3")
    clean = workspace.json(workspace.run(path).folder)
    path.write_bytes(path.read_text().replace("\n", newline).encode(encoding))
    assert workspace.json(workspace.run(path).folder) == clean
    assert clean["title"] == "Café €"


@pytest.mark.parametrize("title", ["Очередь".encode("cp1251"), "Café".encode() + b" \xe9"])
def test_another_code_page_is_refused_not_garbled(workspace, title):
    (workspace.folder / "s.yaml").write_bytes(b"model: inventory\ntitle: " + title)
    assert "s.yaml:2: the text's encoding" in workspace.refused("run", "s.yaml")


def test_aliases_that_multiply_are_refused(workspace, clinic):
    levels = "".join(f"  a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12))
    clinic(f"params:\n  a0: &a0 [1]\n{levels}")
    assert "at most 100,000 values" in workspace.refused("run", "study.yaml")


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02\xff" * 50, b"a,b\n1,2\n", b"- 1\n"])
def test_a_file_that_is_no_study(workspace, content):
    (workspace.folder / "study.yaml").write_bytes(content)
    assert workspace.refused("run", "study.yaml").startswith("study.yaml")
