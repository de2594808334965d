"""A sweep's scenarios as places on a grid, and the slices through it that can be drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from halfwidth.naming import level_text
from halfwidth.results.details import Sweep

from ..charts.axes import Tick
from ..prose import listed
from ..results_view import Item

Place = tuple[str, ...]  # a level of each dimension


@dataclass(frozen=True)
class Dimension:
    """One axis of the grid: a factor or, with no `factor`, the named scenarios that the factors are crossed with."""

    position: int
    factor: str | None
    ticks: Sequence[Tick]
    numeric: bool

    @property
    def title(self) -> str:
        return self.factor or "scenario"

    @property
    def levels(self) -> list[str]:
        return [level for _, level in self.ticks]

    def setting(self, level: str) -> str:
        return level if self.factor is None else f"{self.factor} = {level}"


class Grid:
    """Finds a sweep's scenarios by their levels. An `anchor` is the place that a slice passes through."""

    def __init__(self, sweep: Sweep) -> None:
        bases = list(dict.fromkeys(point.base or "" for point in sweep.points))
        axes: list[tuple[str | None, Sequence[Any]]] = [*sweep.factors.items(), (None, bases)]
        self.dimensions = [_dimension(position, *axis) for position, axis in enumerate(axes)]
        self.place: dict[str, Place] = {
            point.scenario: (
                *(level_text(point.levels.get(factor)) for factor in sweep.factors),
                point.base or "",
            )
            for point in sweep.points
        }
        self._scenario = {place: scenario for scenario, place in self.place.items()}

    @property
    def varied(self) -> list[Dimension]:
        return [dimension for dimension in self.dimensions if len(dimension.ticks) > 1]

    def scenario_at(self, anchor: Place, *moves: tuple[Dimension, str]) -> str | None:
        place = list(anchor)
        for dimension, level in moves:
            place[dimension.position] = level
        return self._scenario.get(tuple(place))

    def held(self, anchor: Place, *free: Dimension | None) -> str:
        """A clause naming the levels at which a slice holds the other dimensions."""
        fixed = [each for each in self.varied if each not in free]
        settings = [each.setting(anchor[each.position]) for each in fixed if each.factor]
        base = f" in {anchor[-1]}" if len(settings) < len(fixed) else ""
        return f"{base}, at {listed(settings)}" if settings else base


def _dimension(position: int, factor: str | None, levels: Sequence[Any]) -> Dimension:
    """Places a factor's levels on an axis. Numbers keep their distances, unless most would crowd at the low end."""
    numeric = all(isinstance(level, int | float) and not isinstance(level, bool) for level in levels)
    ordered = sorted(levels) if numeric else list(levels)
    spaced = (
        numeric
        and len(ordered) > 1
        and ordered[len(ordered) // 2] - ordered[0] > (ordered[-1] - ordered[0]) / 8
    )
    ticks = [(float(level if spaced else rank), level_text(level)) for rank, level in enumerate(ordered)]
    return Dimension(position, factor, ticks, numeric)


def spread_out(levels: Sequence[Item], most: int) -> list[Item]:
    """At most `most` of the levels, evenly spaced from the first to the last."""
    if len(levels) <= most:
        return list(levels)
    return [levels[round(step * (len(levels) - 1) / (most - 1))] for step in range(most)]
