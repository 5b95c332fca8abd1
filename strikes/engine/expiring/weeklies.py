"""Weekly cycles, and the number that tells a month's weeklies apart."""

from calendar import FRIDAY
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Protocol

from strikes.engine.days.calendars import Calendar
from strikes.engine.days.months import Month
from strikes.engine.expiring.day_rules import LastDay, Move

WEEKS = range(1, 6)


def slot_of(week: int, weekday: int | None = None) -> int:
    """A weekly's place in its contract month, as keys and stored chains hold it.

    For a Friday that is its week, 1 to 5. Another weekday is in the tens, from Monday: 32 is the second Wednesday.
    """
    return week if weekday in (None, FRIDAY) else 10 * (weekday + 1) + week


def week_of(slot: int | None) -> int | None:
    """None for a monthly, whose slot is None or 0."""
    return slot % 10 if slot else None


def weekday_of(slot: int | None) -> int | None:
    """Monday is 0. None for a monthly and for a Friday."""
    return slot // 10 - 1 if slot and slot > 10 else None


class WeeklyMove(Protocol):
    def last_day(self, rule_day: date, exchange: Calendar, joint: Calendar) -> LastDay | None:
        """None where the rule lists no weekly for that day."""


@dataclass(frozen=True, kw_only=True)
class WeeklyCycle:
    """The next `count` of a weekday. The monthly's own day gets no weekly."""

    #: Monday is 0.
    weekday: int
    count: int
    #: Whether the monthly's day is one of the `count`. Otherwise it is passed over.
    monthly_counts: bool = False
    #: Whether the next weekly comes on one's last trading day. Otherwise it comes on the exchange day after.
    successor_on_last_day: bool = False
    move: WeeklyMove = field(default_factory=Move)
    #: For a cycle of one week of each month, such as the next second Friday.
    only_week: int | None = None

    def __post_init__(self) -> None:
        if self.count < 1:
            raise ValueError("A weekly cycle lists at least one weekly.")

    @property
    def slots(self) -> list[int]:
        """Those that a month can have. Not every month has a fifth week."""
        weeks = [self.only_week] if self.only_week else WEEKS
        return [slot_of(week, self.weekday) for week in weeks]

    def keys_from(self, month: Month) -> Iterator[tuple[Month, int]]:
        """From a contract month's first, without end."""
        slots = self.slots
        while True:
            for slot in slots:
                yield month, slot
            month += 1

    def keys_before(self, month: Month, slot: int, earliest: Month) -> Iterator[tuple[Month, int]]:
        """The latest first."""
        slots = [each for each in self.slots if each < slot]
        while month >= earliest:
            for each in reversed(slots):
                yield month, each
            month, slots = month - 1, self.slots
