"""A day rule: pick a day of the month, roll it if it is closed, and then move it by exchange days."""

from calendar import FRIDAY
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import StrEnum
from typing import NamedTuple

from strikes.engine.days.calendars import Calendar
from strikes.engine.days.months import Month

#: In place of "the nth" of a month.
LAST = -1


class Why(StrEnum):
    """The step of a rule that decided a last trading day."""

    THIRD_FRIDAY = "third_friday"
    BEFORE_THIRD_FRIDAY = "before_third_friday"
    USUAL_DAY_CLOSED = "usual_day_closed"
    LAST_FRIDAY = "last_friday"
    WEEK_EARLIER = "week_earlier"
    JOINT_DAY_BEFORE = "joint_day_before"
    BEFORE_CHRISTMAS = "before_christmas"
    WEEKLY_FRIDAY = "weekly_friday"
    WEEKLY_DAY_BEFORE = "weekly_day_before"
    WEEKLY_DAY_AFTER = "weekly_day_after"
    OVERRIDE = "override"
    HOME_MARKET_CLOSED = "home_market_closed"
    AFTER_THIRD_FRIDAY = "after_third_friday"
    WEEKLY_AHEAD_OF_FRIDAY = "weekly_ahead_of_friday"
    WEEKLY_USUAL_DAY_CLOSED = "weekly_usual_day_closed"
    BY_THE_RULE = "by_the_rule"
    ROLLED_BACK = "rolled_back"
    ROLLED_FORWARD = "rolled_forward"


class LastDay(NamedTuple):
    day: date
    why: Why


class Roll(StrEnum):
    BACK = "back"
    FORWARD = "forward"
    #: Back, unless that would leave the month.
    BACK_IN_MONTH = "back_in_month"


class Whys(NamedTuple):
    """What a rule calls each of its outcomes."""

    usual: Why = Why.BY_THE_RULE
    back: Why = Why.ROLLED_BACK
    forward: Why = Why.ROLLED_FORWARD


@dataclass(frozen=True, kw_only=True)
class Move:
    """The way from a rule's day to the last trading day. Its steps are in the order of the fields."""

    calendar_days_early: int = 0
    roll: Roll = Roll.BACK
    #: In exchange days. A negative number is earlier.
    shift: int = 0
    whys: Whys = field(default=Whys(), compare=False)

    def last_day(self, rule_day: date, exchange: Calendar, joint: Calendar) -> LastDay:
        """Only a named rule has a use for the joint days."""
        usual = rule_day - timedelta(days=self.calendar_days_early)
        if exchange.is_open(usual):
            day, why = usual, self.whys.usual
        elif self._rolls_forward(usual, rule_day, exchange):
            day, why = exchange.after(usual), self.whys.forward
        else:
            day, why = exchange.before(usual), self.whys.back
        return LastDay(exchange.shifted(day, self.shift), why)

    def _rolls_forward(self, usual: date, rule_day: date, exchange: Calendar) -> bool:
        if self.roll is Roll.BACK_IN_MONTH:
            return not any(exchange.open_days(rule_day.replace(day=1), usual))
        return self.roll is Roll.FORWARD


@dataclass(frozen=True, kw_only=True)
class DayRule:
    """When a monthly expiry ends."""

    #: 1 to 4, or `LAST`.
    nth: int
    #: Monday is 0. Without one, the rule starts from the month's last exchange day.
    weekday: int | None = FRIDAY
    move: Move = Move()

    def __post_init__(self) -> None:
        if self.nth not in (1, 2, 3, 4, LAST) or (self.weekday is None and self.nth != LAST):
            raise ValueError("A rule's day must be in every month.")

    def rule_day(self, month: Month, exchange: Calendar) -> date:
        """The day that the rule picks, before any roll."""
        exchange.require_year(month.year)
        if self.weekday is None:
            return exchange.on_or_before(month.day(31))
        days = month.days_on(self.weekday)
        return days[-1] if self.nth == LAST else days[self.nth - 1]

    def last_day(self, month: Month, exchange: Calendar, joint: Calendar) -> LastDay:
        return self.move.last_day(self.rule_day(month, exchange), exchange, joint)
