"""The LaTeX tables."""

import shutil
import subprocess

import pytest


def test_hostile_names_are_escaped_for_latex(report):
    tables = report("hostile").read("tables.tex")
    assert r"\textless{}b\textgreater{}A\&B" in tables
    assert r"\textbackslash{}input\{x\} 50\% \#1" in tables
    assert r"\input{" not in tables


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs LaTeX and Poppler"
)
def test_the_tables_compile(report, tmp_path):
    tables = "".join(report(name).read("tables.tex") for name in ("hostile", "steady", "risk"))
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{array,booktabs,longtable}"
    (tmp_path / "paper.tex").write_text(
        f"{preamble}\\begin{{document}}\n{tables}\\end{{document}}", encoding="utf-8"
    )
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, check=True, capture_output=True)
    text = subprocess.run(
        ["pdftotext", "paper.pdf", "-"], cwd=tmp_path, check=True, capture_output=True
    ).stdout
    assert b"<b>A&B</b>" in text
