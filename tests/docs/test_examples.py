"""Follows each page of the manual as a reader would.

A block that opens with `# name.ext` is a file to write, `$` lines of a console block are commands, and other Python
blocks run in one namespace. Blocks marked `sh`, and Python that needs a cluster, are not run.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}


def blocks(page):
    return re.findall(
        r"^```(\w*)\n(.*?)^```", PAGES[page].read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def is_run(language, text):
    return language == "console" or (language == "python" and "SLURMCluster" not in text)


@pytest.mark.parametrize("page", [page for page in PAGES if any(is_run(*block) for block in blocks(page))])
def test_the_examples_of_a_page_work(workspace, page):
    shutil.copytree(ROOT / "examples", "examples")
    namespace = {"__name__": "__main__"}
    for language, text in blocks(page):
        if file := re.match(r"# ([\w/]+\.\w+)\n", text):
            workspace.write(file[1], text[file.end() :])
        elif language == "console":
            for command in re.findall(r"^\$ (.*)", text, re.MULTILINE):
                program, *words = shlex.split(command, comments=True)
                ended = workspace.cli(*words)
                assert (program, ended.status) == ("halfwidth", 0), f"{command}\n{ended.err}"
        elif is_run(language, text):
            exec(compile(text, page, "exec"), namespace)


def test_the_readmes_study_is_the_example_that_it_names():
    (shown,) = (yaml.safe_load(text) for language, text in blocks("README.md") if language == "yaml")
    assert shown.items() <= yaml.safe_load((ROOT / "examples/clinic/study.yaml").read_text()).items()


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```", "", PAGES[page].read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = PAGES[page].parent / file if file else PAGES[page]
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
