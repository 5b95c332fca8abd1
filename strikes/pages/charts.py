"""Interval against price as a step line. Both axes are logarithmic, because bands span several powers of ten."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from strikes.engine.strike_models.grids import Grid

LEFT, RIGHT, TOP, BOTTOM = 52, 300, 12, 160


@dataclass(frozen=True)
class Axis:
    """Whole powers of ten, spread from one coordinate to another."""

    low: int
    high: int
    start: int
    end: int

    def place(self, value: Decimal | None) -> int:
        """None lies beyond the end, and 0 before the start."""
        power = self.high if value is None else math.log10(value) if value else self.low
        return round(self.start + (self.end - self.start) * (power - self.low) / (self.high - self.low))

    @property
    def ticks(self) -> list[tuple[int, Decimal]]:
        values = (Decimal(10) ** power for power in range(self.low, self.high + 1))
        return [(self.place(value), value) for value in values]


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis

    @classmethod
    def fitting(cls, grids: Sequence[Grid]) -> "Chart":
        """One scale for all these grids, so that their charts can be compared."""
        bands = [band for grid in grids for band in grid.bands]
        bounds = [band.lower for band in bands if band.lower] or [Decimal(10), Decimal(100)]
        return cls(_axis(bounds, LEFT, RIGHT), _axis([band.interval for band in bands], BOTTOM, TOP))

    def path(self, grid: Grid) -> str:
        steps = (f"V{self.y.place(band.interval)}H{self.x.place(band.upper)}" for band in grid.bands)
        return f"M{self.x.start} {self.y.place(grid.bands[0].interval)}{''.join(steps)}"


def _axis(values: Sequence[Decimal], start: int, end: int) -> Axis:
    return Axis(math.ceil(math.log10(min(values))) - 1, math.floor(math.log10(max(values))) + 1, start, end)
