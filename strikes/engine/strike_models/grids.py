"""The strikes that a table of interval bands allows (contract specifications 2.6.7 and 2.3.7)."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class Band:
    """`lower < strike <= upper`, counted up from `lower` in steps of `interval`."""

    lower: Decimal
    upper: Decimal | None
    interval: Decimal


@dataclass(frozen=True)
class Grid:
    """All strikes of a band table, numbered from 1. Look-ups are arithmetic, so no price is slower than another."""

    bands: tuple[Band, ...]
    _lowers: tuple[Decimal, ...] = field(init=False, compare=False, repr=False)
    _strikes_below: tuple[int, ...] = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        lowers = tuple(band.lower for band in self.bands)
        if [*lowers, None] != [0, *(band.upper for band in self.bands)]:
            raise ValueError("Bands must run from 0 upwards without end, gap or overlap.")
        below = [0]
        for band in self.bands:
            if band.interval <= 0:
                raise ValueError("An interval must be above 0.")
            if band.upper is not None:
                count, rest = divmod(band.upper - band.lower, band.interval)
                if rest or count < 1:
                    raise ValueError("A band's width must be a whole number of intervals.")
                below.append(below[-1] + int(count))
        object.__setattr__(self, "_lowers", lowers)
        object.__setattr__(self, "_strikes_below", tuple(below))

    def strike(self, position: int) -> Decimal:
        index = bisect_left(self._strikes_below, position) - 1
        band = self.bands[index]
        return band.lower + (position - self._strikes_below[index]) * band.interval

    def nearest(self, price: Decimal) -> int:
        """The position of the strike nearest to a positive price; a tie goes up."""
        index = bisect_right(self._lowers, price) - 1
        band = self.bands[index]
        steps, rest = divmod(price - band.lower, band.interval)
        return max(1, self._strikes_below[index] + int(steps) + (rest + rest >= band.interval))

    def at_or_below(self, limit: Decimal) -> int:
        """The position of the highest strike up to a limit that is not negative; 0 if there is none."""
        index = bisect_right(self._lowers, limit) - 1
        band = self.bands[index]
        return self._strikes_below[index] + int((limit - band.lower) // band.interval)

    def at_or_above(self, limit: Decimal) -> int:
        """The position of the lowest strike from a limit on."""
        position = self.at_or_below(limit)
        return position if position and self.strike(position) == limit else position + 1

    def band_of(self, strike: Decimal) -> Band:
        return self.bands[bisect_left(self._lowers, strike) - 1]

    def __contains__(self, strike: Decimal) -> bool:
        return strike > 0 and self.strike(self.nearest(strike)) == strike
