"""Which contract months are listed together."""

from dataclasses import dataclass
from functools import cached_property
from itertools import count

from strikes.engine.days.months import Month


@dataclass(frozen=True)
class Cycle:
    """So many next months, then quarterly months, then June and December, then December."""

    monthly: int
    quarterly: int = 0
    half_yearly: int = 0
    yearly: int = 0

    def __post_init__(self) -> None:
        if self.monthly < 1:
            raise ValueError("A cycle lists at least the next month.")

    def months(self, front: Month) -> list[Month]:
        """The months listed while `front` is the next to expire."""
        return [Month(index // 12, index % 12 + 1) for index in self._indexes(_index(front))]

    def first_front(self, month: Month) -> Month:
        """The month that is next to expire on the day when `month` is first listed."""
        return month - self._months_listed[month.month - 1]

    @property
    def span(self) -> int:
        """The most months for which an expiry is listed."""
        return max(self._months_listed) + 1

    @cached_property
    def _months_listed(self) -> list[int]:
        """For January to December, how many earlier months expire while that month is listed."""
        return [next(back for back in count() if month not in self._indexes(month - back - 1)) for month in range(12)]

    def _indexes(self, front: int) -> list[int]:
        indexes, last = [], front - 1
        for step, number in ((1, self.monthly), (3, self.quarterly), (6, self.half_yearly), (12, self.yearly)):
            for _ in range(number):
                last += step - (last + 1) % step
                indexes.append(last)
        return indexes


def _index(month: Month) -> int:
    return month.year * 12 + month.month - 1
