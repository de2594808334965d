"""Where the charts draw things."""

from xml.etree import ElementTree

import numpy as np
import pytest

from halfwidth.reports.charts.intervals import ChartRow, IntervalChart

SVG = "{http://www.w3.org/2000/svg}"


def test_a_difference_is_drawn_where_it_lies(report):
    made = report("standard")
    drawing = ElementTree.parse(next((made.folder / "figures").glob("*-differences.svg")))
    ticks = {text.text: float(text.get("x")) for text in drawing.iter(f"{SVG}text")}
    zero, unit = ticks["0"], (ticks["10"] - ticks["0"]) / 10
    ends = [
        (float(line.get("points").split()[-1].split(",")[0]) - zero) / unit
        for line in drawing.iter(f"{SVG}polyline")
    ]
    for row in made.results.findings.comparisons:
        assert pytest.approx(row.low, abs=0.01) in ends
        assert pytest.approx(row.high, abs=0.01) in ends


def test_every_replication_is_drawn(report):
    drawing = ElementTree.parse(next((report("standard").folder / "figures").glob("*-estimates.svg")))
    assert [path.get("d").count("M") for path in drawing.iter(f"{SVG}path")] == [1, 20, 20, 20, 20]


def test_each_bar_of_a_histogram_holds_equally_many_whole_numbers():
    chart = IntervalChart([ChartRow("", outcomes=np.repeat(np.arange(90.0), 10))], "count")
    bars = list(ElementTree.fromstring(chart.svg(760, "")).iter(f"{SVG}rect"))[1:]
    assert len(bars) > 10
    assert len({bar.get("height") for bar in bars}) == 1
