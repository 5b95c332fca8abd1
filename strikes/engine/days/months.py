"""Calendar months, as contract months and as distances."""

from calendar import FRIDAY, monthrange
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Self


@dataclass(frozen=True, order=True, slots=True)
class Month:
    year: int
    month: int

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year, day.month)

    @classmethod
    def parse(cls, text: str) -> Self:
        year, month = text.split("-")
        return cls(int(year), int(month))

    def __str__(self) -> str:
        return f"{self.year:04}-{self.month:02}"

    def __add__(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.month - 1 + months, 12)
        return Month(year, index + 1)

    def __sub__(self, months: int) -> "Month":
        return self + -months

    @property
    def quarter_month(self) -> "Month":
        """This month if it is March, June, September or December, else the next such month."""
        return self + -self.month % 3

    def day(self, number: int) -> date:
        """That day of the month, or its last if the month is shorter."""
        return date(self.year, self.month, number if number <= 28 else min(number, self._length))

    @property
    def fridays(self) -> list[date]:
        return list(self.days_on(FRIDAY))

    def days_on(self, weekday: int) -> tuple[date, ...]:
        """Monday is 0."""
        return _days_on(self.year, self.month, weekday)

    @property
    def _length(self) -> int:
        return monthrange(self.year, self.month)[1]


@lru_cache(maxsize=2048)
def _days_on(year: int, month: int, weekday: int) -> tuple[date, ...]:
    first_weekday, length = monthrange(year, month)
    first = 1 + (weekday - first_weekday) % 7
    return tuple(date(year, month, number) for number in range(first, length + 1, 7))


@lru_cache(maxsize=4096)
def add_months(day: date, months: int) -> date:
    """The same day so many calendar months on; 30 November plus three months is the end of February."""
    return (Month.of(day) + months).day(day.day)
