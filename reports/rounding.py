"""Numbers as text, with no more digits than their interval supports."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Estimated = tuple[float | None, float | None, float | None]  # a value, and its interval's ends

ABSENT = "–"
_NOISE = 1e-12  # an interval this narrow, relative to its centre, is rounding error


@dataclass(frozen=True)
class Rounded:
    """An estimate and its interval, rounded alike. `decimals` is None where there is no width to go by."""

    value: str
    interval: str
    decimals: int | None

    def alike(self, number: float | None) -> str:
        return _show(number, self.decimals)


def rounded(value: float | None, low: float | None, high: float | None) -> Rounded:
    return _at(_decimals(value if low is None else low, value if high is None else high), value, low, high)


def rounded_together(rows: Sequence[Estimated]) -> list[Rounded]:
    """So that a column lines up, a row gives up its last digit if its interval is wide enough to spare it."""
    alone = [rounded(*row) for row in rows]
    fewest = min((each.decimals for each in alone if each.decimals is not None), default=0)
    return [
        _at(fewest, value, low, high)
        if own.decimals == fewest + 1
        and low is not None
        and high is not None
        and high - low >= 4 * 10.0**-fewest
        else own
        for own, (value, low, high) in zip(alone, rows, strict=True)
    ]


def _at(decimals: int | None, value: float | None, low: float | None, high: float | None) -> Rounded:
    if low is None and high is None:
        interval = ABSENT
    elif low is None:
        interval = f"{_show(high, decimals)} or less"
    elif high is None:
        interval = f"{_show(low, decimals)} or more"
    else:
        interval = f"{_show(low, decimals)} to {_show(high, decimals)}"
    return Rounded(_show(value, decimals), interval, decimals)


def _decimals(low: float | None, high: float | None) -> int | None:
    """Two digits of the half-width (one from 9 up), and more if an end would otherwise pass for zero."""
    if low is None or high is None:
        return None
    half_width = high / 2 - low / 2
    if not math.isfinite(half_width) or half_width <= _NOISE * max(abs(low), abs(high)):
        return None
    decimals = 1 - math.floor(math.log10(half_width) + 0.05)
    clearance = max(low, -high)
    if clearance > 0 and round(clearance, decimals) == 0:
        return min(decimals + 3, -math.floor(math.log10(clearance)))
    return decimals


def _show(number: float | None, decimals: int | None) -> str:
    return brief(number) if decimals is None or number is None else fixed(number, decimals)


def fixed(number: float, decimals: int) -> str:
    """Rounded at a decimal place, which may be left of the point."""
    number = round(number, decimals) + 0.0
    if abs(number) < 1e12 and -5 <= decimals <= 7:
        return _signed(f"{number:,.{max(decimals, 0)}f}")
    if number == 0 or not math.isfinite(number):
        return brief(number)
    digits = max(0, math.floor(math.log10(abs(number))) + decimals)
    return _signed(f"{number:.{digits}e}")


def brief(number: float | None, digits: int = 4) -> str:
    """A number that has no interval to round it by."""
    if number is None:
        return ABSENT
    if 10 ** (digits - 1) <= abs(number) < 1e12:
        return fixed(number, 0)
    return _signed(f"{number + 0.0:,.{digits}g}")


def exact(number: float) -> str:
    """A number that the user chose, or that is known without error."""
    return _signed(f"{number + 0.0:,.12g}")


def about(count: float) -> str:
    """A forecast count, rounded up to two digits."""
    whole = math.ceil(count)
    step = 10 ** max(0, len(str(whole)) - 2)
    return f"{-(-whole // step) * step:,}"


def span_of(numbers: Iterable[float]) -> str:
    """For example "20", or "20 to 340"."""
    values = sorted(numbers)
    low, high = brief(values[0], 6), brief(values[-1], 6)
    return low if low == high else f"{low} to {high}"


def percent(share: float) -> str:
    """A level such as 95% or 98.75%, with the digits needed to keep it short of 100%."""
    decimals = 2 if not 0.999 < share < 1 else 1 - math.floor(math.log10(100 - 100 * share))
    return f"{100 * share:.{decimals}f}".rstrip("0").rstrip(".") + "%"


def p_text(p: float | None) -> str:
    if p is None:
        return ""
    return "< 0.001" if p < 0.001 else f"{p:.3f}" if p < 0.1 else f"{p:.2f}"


def _signed(text: str) -> str:
    return f"−{text[1:]}" if text.startswith("-") else text
