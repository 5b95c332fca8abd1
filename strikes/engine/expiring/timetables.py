"""All that decides when a cycle's expiries end, and the timetables that a family of products has unless told."""

from calendar import FRIDAY
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import Protocol

from strikes.engine.days.calendars import Calendar
from strikes.engine.days.months import Month
from strikes.engine.expiring.day_rules import DayRule, LastDay
from strikes.engine.expiring.last_trading_days import BondMonthly, BondWeekly, third_friday, weekly_friday
from strikes.engine.expiring.weeklies import WEEKS, WeeklyCycle, weekday_of

#: On shares and indexes the monthly takes the place of week 3.
EQUITY_WEEKS = (1, 2, 4, 5)


class Family(StrEnum):
    EQUITY = "equity"
    BOND = "bond"


class MonthlyRule(Protocol):
    def rule_day(self, month: Month, exchange: Calendar) -> date | None: ...

    def last_day(self, month: Month, exchange: Calendar, joint: Calendar) -> LastDay: ...


@dataclass(frozen=True, kw_only=True)
class Timetable:
    monthly: MonthlyRule
    weeklies: tuple[WeeklyCycle, ...]
    #: By how many months a contract month lies after the month of its rule's day.
    months_ahead: int = 0
    is_on_a_future: bool = False
    weeklies_have_lepo: bool = True

    @cached_property
    def by_slot(self) -> dict[int, WeeklyCycle]:
        return {slot: cycle for cycle in self.weeklies for slot in cycle.slots}

    def cycle_on_weekday_of(self, slot: int) -> WeeklyCycle | None:
        """The cycle that would date a weekly, whether or not it lists that week."""
        weekday = weekday_of(slot)
        wanted = FRIDAY if weekday is None else weekday
        return next((cycle for cycle in self.weeklies if cycle.weekday == wanted), None)


_OF_BONDS = Timetable(
    monthly=BondMonthly(),
    weeklies=tuple(WeeklyCycle(weekday=FRIDAY, count=1, move=BondWeekly(), only_week=week) for week in WEEKS),
    months_ahead=1,
    is_on_a_future=True,
    weeklies_have_lepo=False,
)


@lru_cache(maxsize=256)
def timetable_for(
    family: Family, days_early: int, day_rule: DayRule | None, weekly_cycles: tuple[WeeklyCycle, ...]
) -> Timetable:
    """A cycle's own rules go before its family's. A group's days early count for either."""
    if family is Family.BOND:
        return _OF_BONDS
    if day_rule is None:
        return Timetable(monthly=third_friday(days_early), weeklies=weekly_cycles or _each_weeks_next(days_early))
    move = replace(day_rule.move, calendar_days_early=max(0, days_early))
    return Timetable(monthly=replace(day_rule, move=move), weeklies=weekly_cycles)


def _each_weeks_next(days_early: int) -> tuple[WeeklyCycle, ...]:
    cycle = WeeklyCycle(weekday=FRIDAY, count=1, successor_on_last_day=True, move=weekly_friday(days_early))
    return tuple(replace(cycle, only_week=week) for week in EQUITY_WEEKS)
