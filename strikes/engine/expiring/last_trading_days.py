"""The third Friday and its weeklies as day rules, and the bond options' rule, which no day rule can express."""

from dataclasses import dataclass
from datetime import date, timedelta

from strikes.engine.days.calendars import ONE_DAY, Calendar
from strikes.engine.days.months import Month
from strikes.engine.expiring.day_rules import DayRule, LastDay, Move, Roll, Why, Whys

ONE_WEEK = timedelta(days=7)
#: As a number of days early, this stands for the exchange day after the third Friday.
DAY_AFTER = -1

#: The steps that bring an expiry forward from a closed day.
_BROUGHT_FORWARD = (
    *(Why.USUAL_DAY_CLOSED, Why.WEEKLY_USUAL_DAY_CLOSED, Why.ROLLED_BACK),
    *(Why.JOINT_DAY_BEFORE, Why.WEEKLY_DAY_BEFORE),
)


def last_day_to_move(last: LastDay, exchange: Calendar) -> date:
    """The last day on which a move of an expiry can be announced. That is its own, unless a closure is in the way.

    One that a closure has brought forward can be moved until the exchange opens again. One whose day was closed on
    that very day has had no last trading day, and can be moved on the next exchange day too.
    """
    if not exchange.is_open(last.day):
        return exchange.after(last.day)
    if last.why in _BROUGHT_FORWARD:
        return exchange.after(last.day) - ONE_DAY
    return last.day


def third_friday(days_early: int = 0) -> DayRule:
    """The third Friday (Italian groups: a day early), or the exchange day before if that is closed."""
    if days_early == DAY_AFTER:
        return DayRule(nth=3, move=Move(shift=1, whys=Whys(Why.AFTER_THIRD_FRIDAY, Why.AFTER_THIRD_FRIDAY)))
    whys = Whys(Why.BEFORE_THIRD_FRIDAY if days_early else Why.THIRD_FRIDAY, Why.USUAL_DAY_CLOSED)
    return DayRule(nth=3, move=Move(calendar_days_early=days_early, whys=whys))


def weekly_friday(days_early: int = 0) -> Move:
    """The Friday, or as much earlier as the monthly. If closed, the day before, or (to stay in the month) after."""
    usual = Why.WEEKLY_AHEAD_OF_FRIDAY if days_early > 0 else Why.WEEKLY_FRIDAY
    whys = Whys(usual, Why.WEEKLY_USUAL_DAY_CLOSED, Why.WEEKLY_DAY_AFTER)
    return Move(calendar_days_early=max(0, days_early), roll=Roll.BACK_IN_MONTH, whys=whys)


def equity_monthly(month: Month, exchange: Calendar, days_early: int = 0) -> LastDay:
    return third_friday(days_early).last_day(month, exchange, exchange)


def equity_weekly(friday: date, exchange: Calendar, days_early: int = 0) -> LastDay:
    return weekly_friday(days_early).last_day(friday, exchange, exchange)


@dataclass(frozen=True)
class BondMonthly:
    """`bond_monthly` as a timetable's rule."""

    def rule_day(self, month: Month, exchange: Calendar) -> None:
        """It has none that would take a weekly's place."""

    def last_day(self, month: Month, exchange: Calendar, joint: Calendar) -> LastDay:
        return bond_monthly(month, exchange, joint)


@dataclass(frozen=True)
class BondWeekly:
    """`bond_weekly` as a weekly cycle's move."""

    def last_day(self, rule_day: date, exchange: Calendar, joint: Calendar) -> LastDay | None:
        return bond_weekly(rule_day, joint)


def bond_monthly(month: Month, exchange: Calendar, joint: Calendar) -> LastDay:
    """Section 2.3.6, read so that it gives the dates that Eurex really used; docs/rules.md has the steps."""
    joint.require_year((month - 1).year)
    day, why = (month - 1).fridays[-1], Why.LAST_FRIDAY
    month_end = (month - 1).day(31)
    if not exchange.has_open_days(2, after=day, through=month_end):
        day, why = day - ONE_WEEK, Why.WEEK_EARLIER
    if not joint.is_open(day) or not joint.has_open_days(2, after=day, through=month_end):
        day, why = joint.before(day), Why.JOINT_DAY_BEFORE
    if _in_christmas_week(day):
        friday_before = max(friday for friday in Month.of(day).fridays if friday < day)
        day, why = joint.on_or_before(friday_before), Why.BEFORE_CHRISTMAS
    return LastDay(day, why)


def bond_weekly(friday: date, joint: Calendar) -> LastDay | None:
    """Section 2.3.6: the Friday, else the joint day before, else (to stay in the month) the one after."""
    whys = Whys(Why.WEEKLY_FRIDAY, Why.WEEKLY_DAY_BEFORE, Why.WEEKLY_DAY_AFTER)
    last = Move(roll=Roll.BACK_IN_MONTH, whys=whys).last_day(friday, joint, joint)
    return None if _in_christmas_week(last.day) else last


def _in_christmas_week(day: date) -> bool:
    return day.month == 12 and day.day >= 25
