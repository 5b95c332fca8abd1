"""The day on which an expiry ends, and the step of the rule that decided it."""

from datetime import date, timedelta
from enum import StrEnum
from typing import NamedTuple

from strikes.engine.days.calendars import ONE_DAY, Calendar
from strikes.engine.days.months import Month

ONE_WEEK = timedelta(days=7)
#: As a number of days early, this stands for the exchange day after the third Friday.
DAY_AFTER = -1


class Why(StrEnum):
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


class LastDay(NamedTuple):
    day: date
    why: Why


#: The steps that bring an expiry forward from a closed day.
_BROUGHT_FORWARD = (Why.USUAL_DAY_CLOSED, Why.WEEKLY_USUAL_DAY_CLOSED, Why.JOINT_DAY_BEFORE, Why.WEEKLY_DAY_BEFORE)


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


def equity_monthly(month: Month, exchange: Calendar, days_early: int = 0) -> LastDay:
    """The third Friday (Italian groups: a day early), or the exchange day before if that is closed."""
    exchange.require_year(month.year)
    if days_early == DAY_AFTER:
        return LastDay(exchange.after(month.fridays[2]), Why.AFTER_THIRD_FRIDAY)
    usual = month.fridays[2] - timedelta(days=days_early)
    if not exchange.is_open(usual):
        return LastDay(exchange.before(usual), Why.USUAL_DAY_CLOSED)
    return LastDay(usual, Why.BEFORE_THIRD_FRIDAY if days_early else Why.THIRD_FRIDAY)


def equity_weekly(friday: date, exchange: Calendar, days_early: int = 0) -> LastDay:
    """The Friday, or as much earlier as the monthly. If closed, the day before, or (to stay in the month) after."""
    usual = friday - timedelta(days=max(0, days_early))
    if exchange.is_open(usual):
        return LastDay(usual, Why.WEEKLY_FRIDAY if usual == friday else Why.WEEKLY_AHEAD_OF_FRIDAY)
    if earlier := list(exchange.open_days(friday.replace(day=1), usual)):
        return LastDay(earlier[-1], Why.WEEKLY_USUAL_DAY_CLOSED)
    return LastDay(exchange.after(usual), Why.WEEKLY_DAY_AFTER)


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
    if joint.is_open(friday):
        last = LastDay(friday, Why.WEEKLY_FRIDAY)
    elif earlier := list(joint.open_days(friday.replace(day=1), friday)):
        last = LastDay(earlier[-1], Why.WEEKLY_DAY_BEFORE)
    else:
        last = LastDay(joint.after(friday), Why.WEEKLY_DAY_AFTER)
    return None if _in_christmas_week(last.day) else last


def _in_christmas_week(day: date) -> bool:
    return day.month == 12 and day.day >= 25
