import io
import subprocess
import sys
from dataclasses import replace

import pytest

from halfwidth.reports.terminal import print_summary, print_warnings
from halfwidth.results.tables import StudyWarning


class Terminal(io.StringIO):
    def isatty(self):
        return True


def printed(printer, results, stream=None, **changes):
    stream = stream or io.StringIO()
    printer(replace(results, findings=replace(results.findings, **changes)), stream)
    return stream.getvalue()


def test_piped_output_is_short_plain_and_within_80_columns(any_report):
    for printer in (print_summary, print_warnings):
        lines = printed(printer, any_report.results).splitlines()
        assert len(lines) <= 45
        assert all(len(line) <= 80 and line == line.rstrip() and line.isprintable() for line in lines)


def test_a_terminal_gets_colour_unless_it_declines(report, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert "\x1b[" in printed(print_summary, report("standard").results, Terminal())
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in printed(print_summary, report("standard").results, Terminal())


@pytest.mark.parametrize(
    ("encoding", "title", "target"),
    [("ascii", r"Caf\xe9 \u75c5", "+/-0.5"), ("cp1252", r"Café \u75c5", "±0.5")],
)
def test_a_console_without_unicode_gets_what_it_can_show(report, encoding, title, target):
    results, stream = report("precision").results, io.TextIOWrapper(io.BytesIO(), encoding)
    print_summary(replace(results, findings=replace(results.findings, title="Café 病")), stream)
    stream.seek(0)
    text = stream.read()
    assert text.startswith(title)
    assert target in text


def test_names_cannot_steer_the_terminal(report):
    text = printed(
        print_summary, report("standard").results, title="[red]a[/red] :smile: \x1b[2J\x07\rb\u202e"
    )
    assert text.splitlines()[0] == r"[red]a[/red] :smile: \x1b[2J\x07 b\u202e"


def test_warnings_are_grouped_capped_and_carry_their_codes(report):
    skewed = [StudyWarning("skewed", f"s{number}", "cost", f"Skewness {number}.") for number in range(400)]
    missing = [StudyWarning("missing_values", name, "cost", "Two are missing.") for name in "ab"]
    assert printed(print_warnings, report("standard").results, warnings=(*skewed, *missing)).splitlines() == [
        "",
        "warning [missing_values]: Missing values",
        "  cost in a and b: Two are missing.",
        "",
        "warning [skewed]: Skewed output",
        "  cost in s0: Skewness 0.",
        "  cost in s1: Skewness 1.",
        "  And 398 more of this kind, all in results.json.",
    ]
    assert printed(print_warnings, report("standard").results, warnings=()) == ""


def test_the_summary_loads_no_drawing_code():
    script = "import sys, halfwidth.reports.terminal; print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], check=True, capture_output=True, text=True
    ).stdout
    assert not {"halfwidth.reports.charts", "jinja2", "matplotlib"} & set(modules.split())
