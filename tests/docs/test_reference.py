"""Every public name has its place in the manual."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PUBLIC = (ROOT / "tests/promises/public.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("pattern", "pages"),
    [
        (r"^study\.(?:\S*\.)?(\w+)(?: =.*)?$", ["study", "files", "sweeps"]),
        (r"^study\.\S+: ([a-z]\w+)$", ["study", "files", "running"]),
        (r"^warning (\w+)$", ["outputs"]),
        (r"^(?:results(?:\.(?!details)\w+)?|results\.details|manifest)\.(\w+)$", ["outputs"]),
        (r"^halfwidth\.stats\.(\w+)$", ["stats", "stats-steady-state"]),
        (r"^halfwidth\.(?:Results\.|Replication\.)?(\w+)$", ["commands", "writing-models"]),
        (r"^\$ halfwidth \w+ (--(?!help)\w+)", ["commands"]),
        (r"^bundled model \w+\((?!rep\))(\w+)", ["models"]),
    ],
    ids=["keys", "choices", "warnings", "fields", "stats", "python", "flags", "params"],
)
def test_the_reference_names_them_all(pattern, pages):
    text = "".join((ROOT / f"docs/{page}.md").read_text(encoding="utf-8") for page in pages)
    in_code = set(re.findall(r"(?:--)?\w+", " ".join(re.findall(r"```.*?```|`[^`]+`", text, re.DOTALL))))
    names = set(re.findall(pattern, PUBLIC, re.MULTILINE))
    assert names
    assert names - in_code == set()
