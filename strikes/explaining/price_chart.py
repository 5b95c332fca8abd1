"""An underlying's price as a line, across the strikes of one expiry. Each strike begins where it was listed."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, Self

from refdata.notation import show_number
from strikes.engine.planning.series import ListReason

_LEFT, _RIGHT, _TOP, _BOTTOM = 4, 226, 8, 146
_LABEL_HEIGHT = 16
#: Where the strikes' labels begin, and the room for one digit in a wide font.
_LABELS_LEFT, _DIGIT_WIDTH = 234, 7
_LEAST_DIGITS = 4
#: A strike that is this many times the highest price, or that part of the lowest, would flatten the line.
_REACH = 2
_WITH_THE_EXPIRY = (ListReason.NEW_EXPIRY, ListReason.IMPORTED, ListReason.AFTER_ACTION)


class Price(NamedTuple):
    day: date
    price: Decimal


class DrawnStrike(NamedTuple):
    strike: Decimal
    #: The day of the price that it was listed from, or else its first day.
    since: date
    reason: str


class StrikeLine(NamedTuple):
    """Coordinates are texts, which no language gives a decimal comma."""

    strike: Decimal
    x: str
    y: str
    was_added: bool
    has_label: bool


@dataclass(frozen=True)
class PriceChart:
    #: Oldest first, and at least one.
    prices: Sequence[Price]
    #: By strike.
    series: Sequence[DrawnStrike]
    strikes_left_out: int
    #: Further values that the axis must reach, so that two charts have the same.
    reaches: Sequence[Decimal] = ()

    @classmethod
    def of(cls, prices: Sequence[Price], strikes: Sequence[DrawnStrike]) -> Self:
        lowest = min(each.price for each in prices) / _REACH
        highest = max(each.price for each in prices) * _REACH
        near = sorted(each for each in strikes if lowest <= each.strike <= highest)
        return cls(prices, near, strikes_left_out=len(strikes) - len(near))

    @property
    def first(self) -> Price:
        return self.prices[0]

    @property
    def last(self) -> Price:
        return self.prices[-1]

    @property
    def width(self) -> int:
        """With room for the longest strike's label. Two charts on one axis have the same."""
        strikes = [*(each.strike for each in self.series), *self.reaches]
        digits = max((len(show_number(strike)) for strike in strikes), default=0)
        return _LABELS_LEFT + _DIGIT_WIDTH * max(digits, _LEAST_DIGITS)

    @property
    def points(self) -> list[tuple[str, str]]:
        return [(f"{self._x(index):.1f}", f"{self._y(each.price):.1f}") for index, each in enumerate(self.prices)]

    @property
    def strike_lines(self) -> list[StrikeLine]:
        days = [each.day for each in self.prices]
        found = []
        last_label = float("inf")
        for series in self.series:
            x = self._x(min(bisect_left(days, series.since), len(days) - 1))
            y = self._y(series.strike)
            has_label = last_label - y >= _LABEL_HEIGHT
            if has_label:
                last_label = y
            was_added = series.since >= days[0] and series.reason not in _WITH_THE_EXPIRY
            found.append(StrikeLine(series.strike, f"{x:.1f}", f"{y:.1f}", was_added, has_label))
        return found

    def _x(self, index: int) -> float:
        return _LEFT + (_RIGHT - _LEFT) * index / max(len(self.prices) - 1, 1)

    def _y(self, value: Decimal) -> float:
        low, high = self._span
        if low == high:
            return (_TOP + _BOTTOM) / 2
        return _BOTTOM - (_BOTTOM - _TOP) * float((value - low) / (high - low))

    @cached_property
    def _span(self) -> tuple[Decimal, Decimal]:
        values = [each.price for each in self.prices] + [each.strike for each in self.series]
        values += self.reaches
        return min(values), max(values)
