import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from halfwidth.reports.rounding import about, percent, rounded, rounded_together


@pytest.mark.parametrize(
    ("numbers", "value", "interval"),
    [
        ((7.9123, 6.8123, 9.0123), "7.9", "6.8 to 9.0"),
        ((-0.412, -1.322, 0.498), "−0.4", "−1.3 to 0.5"),
        ((0.12345, 0.12222, 0.12468), "0.1235", "0.1222 to 0.1247"),
        ((123456.7, 121111.1, 125802.3), "123,500", "121,100 to 125,800"),
        ((-0.001, -2.0, 2.0), "0.0", "−2.0 to 2.0"),
        ((2.004, 0.004, 4.004), "2.0", "0.004 to 4.0"),
        ((0.6, -0.003, 1.203), "0.60", "−0.003 to 1.20"),
        ((1.0, 1e-17, 2.0), "1.0", "0.0 to 2.0"),
        ((3.21e-9, 3.01e-9, 3.41e-9), "3.21e-09", "3.01e-09 to 3.41e-09"),
        ((5.0, 5.0, 5.0), "5", "5 to 5"),
        ((0.3, 0.3, 0.1 + 0.2), "0.3", "0.3 to 0.3"),
        ((12.3456, None, None), "12.35", "–"),
        ((12.3456, 10.1111, None), "12.3", "10.1 or more"),
        ((None, None, None), "–", "–"),
    ],
)
def test_numbers_are_rounded_to_what_their_interval_supports(numbers, value, interval):
    shown = rounded(*numbers)
    assert (shown.value, shown.interval) == (value, interval)


@settings(derandomize=True, deadline=None)
@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e3), st.integers(-30, 30))
def test_rounding_moves_no_end_by_more_than_a_sliver_of_the_interval(centre, half_width, power):
    low, high = ((centre + side * half_width) * 10.0**power for side in (-1, 1))
    ends = rounded(None, low, high).interval.replace("−", "-").replace(",", "").split(" to ")
    assert [float(end) for end in ends] == pytest.approx([low, high], abs=0.03 * (high - low), rel=0)


def test_a_small_spread_beside_a_wide_interval_does_not_pass_for_none():
    assert rounded(50.0, 20.0, 80.0).alike(0.23) == "0.2"


def test_a_column_lines_up_unless_a_row_needs_its_digits():
    rows = [(125.13, 123.5, 126.7), (131.01, 130.15, 131.87), (9.114, 9.0, 9.228), (None, None, None)]
    assert [each.value for each in rounded_together(rows)] == ["125.1", "131.0", "9.11", "–"]


def test_a_level_is_never_rounded_up_to_certainty():
    levels = (0.9, 0.9875, 1 - 0.05 / 399, 1 - 0.05 / 79800)
    assert [percent(level) for level in levels] == ["90%", "98.75%", "99.987%", "99.999937%"]


def test_a_forecast_is_rounded_up():
    assert [about(count) for count in (7, 99, 143, 12001)] == ["7", "99", "150", "13,000"]
