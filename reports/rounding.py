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

    def alike(self, number: float) -> str:
        """Rounds another number, such as a bound or a standard deviation, to the same place."""
        return _never_zero(number, self.decimals)


def rounded(value: float | None, low: float | None, high: float | None) -> Rounded:
    return _at(_decimals(value if low is None else low, value if high is None else high), value, low, high)


def rounded_together(rows: Sequence[Estimated], *, values_only: bool = False) -> list[Rounded]:
    """Rounds a column to line up: a row gives up its last digit, unless an interval on show needs it."""
    alone = [rounded(*row) for row in rows]
    fewest = min((each.decimals for each in alone if each.decimals is not None), default=0)

    def can_spare(own: Rounded, low: float | None, high: float | None) -> bool:
        wide = low is not None and high is not None and high - low >= 8 * 10.0**-fewest
        return own.decimals == fewest + 1 and (wide or values_only)

    return [
        _at(fewest, *row) if can_spare(own, *row[1:]) else own for own, row in zip(alone, rows, strict=True)
    ]


def _at(decimals: int | None, value: float | None, low: float | None, high: float | None) -> Rounded:
    ends = [_never_zero(end, decimals) for end in (low, high) if end is not None]
    open_end = " or less" if low is None else " or more" if high is None else ""
    return Rounded(_show(value, decimals), " to ".join(ends) + open_end if ends else ABSENT, decimals)


def _decimals(low: float | None, high: float | None) -> int | None:
    """The decimal places that show two digits of the half-width, or one digit if it starts with 9."""
    if low is None or high is None:
        return None
    half_width = high / 2 - low / 2
    if not math.isfinite(half_width) or half_width <= _NOISE * max(abs(low), abs(high)):
        return None
    return 1 - math.floor(math.log10(half_width) + 0.05)


def _never_zero(number: float, decimals: int | None) -> str:
    """Rounds, with more digits if the result would be zero: the sign of an interval's end decides the verdict."""
    if decimals is not None and round(number, decimals) == 0 and abs(number) > 10.0 ** -(decimals + 4):
        decimals = -math.floor(math.log10(abs(number)))
    return _show(number, decimals)


def _show(number: float | None, decimals: int | None) -> str:
    return brief(number) if decimals is None or number is None else fixed(number, decimals)


def fixed(number: float, decimals: int) -> str:
    """Rounds at a decimal place, which may be left of the point."""
    number = round(number, decimals) + 0.0
    if abs(number) < 1e12 and -5 <= decimals <= 7:
        return _signed(f"{number:,.{max(decimals, 0)}f}")
    if number == 0 or not math.isfinite(number):
        return brief(number)
    digits = max(0, math.floor(math.log10(abs(number))) + decimals)
    return _signed(f"{number:.{digits}e}")


def brief(number: float | None, digits: int = 4) -> str:
    """Rounds to significant digits a number that has no interval to round it by."""
    if number is None:
        return ABSENT
    if 10 ** (digits - 1) <= abs(number) < 1e12:
        return fixed(number, 0)
    return _signed(f"{number + 0.0:,.{digits}g}")


def exact(number: float) -> str:
    """Shows in full a number that the user chose, or that is known without error."""
    return _signed(f"{number + 0.0:,.12g}")


def about(count: float) -> str:
    """A forecast count, rounded up to two digits."""
    whole = math.ceil(count)
    step = 10 ** max(0, len(str(whole)) - 2)
    return f"{-(-whole // step) * step:,}"


def span_of(numbers: Iterable[float]) -> str:
    """The range of some numbers, such as "20" or "20 to 340"."""
    values = sorted(numbers)
    low, high = brief(values[0], 6), brief(values[-1], 6)
    return low if low == high else f"{low} to {high}"


def percent(share: float) -> str:
    """A level such as 95% or 98.75%, with the digits needed to keep it short of 100%."""
    decimals = 2 if not 0.999 < share < 1 else 1 - math.floor(math.log10(100 - 100 * share))
    return f"{100 * share:.{decimals}f}".rstrip("0").rstrip(".") + "%"


def percents(shares: Iterable[float]) -> str:
    """The confidence levels of several intervals, joined by "or". Those of a multirun's jobs may differ."""
    return " or ".join(map(percent, sorted(set(shares))))


def p_text(p: float | None) -> str:
    if p is None:
        return ""
    return "< 0.001" if p < 0.001 else f"{p:.3f}" if p < 0.0995 else f"{p:.2f}"


def _signed(text: str) -> str:
    return f"−{text[1:]}" if text.startswith("-") else text
