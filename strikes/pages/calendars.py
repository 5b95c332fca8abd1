"""A product's year at a glance."""

from calendar import Calendar
from collections.abc import Container
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from django.http import HttpResponse
from django.urls import reverse
from django.utils.dates import WEEKDAYS_ABBR

from refdata.api import params
from refdata.models.base import FIRST_YEAR, LAST_YEAR
from refdata.records import kinds
from strikes import expiry_calendar
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Expiry
from strikes.explaining.day_words import stated_endings_in_words
from strikes.pages.explanations import WHY
from strikes.pages.viewpoint import Viewpoint, asked, page

COMING = 4


@page
def calendar(view: Viewpoint, code: str) -> HttpResponse:
    """The year that was asked for, or else twelve months from the present one."""
    product = view.record(kinds.PRODUCTS, code)
    code = product["code"]
    asked_year = asked(view.request, "year", params.whole_number(FIRST_YEAR, LAST_YEAR))
    year = asked_year or view.day.year
    expiries = expiry_calendar.expiries_in(view.book, code, year, year)
    last_year = year
    if year == view.day.year:  # What comes next can lie in the year after.
        with suppress(RuleError):  # The calendar may end with this year.
            expiries += expiry_calendar.expiries_in(view.book, code, year + 1, year + 1)
            last_year += 1
    coming = [expiry for expiry in expiries if expiry.last_trading_day >= view.day]

    first = Month(year, 1) if asked_year else Month.of(view.day)
    shown = [first + ahead for ahead in range(12) if (first + ahead).day(1).year <= last_year]
    expiries = [expiry for expiry in expiries if Month.of(expiry.last_trading_day) in shown]
    holidays = expiry_calendar.holidays_in(view.book, code, year, last_year)
    holidays = {day: name for day, name in holidays.items() if Month.of(day) in shown}
    sessions = expiry_calendar.sessions_in(view.book, code, year, last_year)
    sessions = {day: name for day, name in sessions.items() if Month.of(day) in shown}
    rules = view.book.rules(code).expiries
    return view.render(
        "calendar",
        product=product,
        year=year,
        is_whole_year=bool(asked_year),
        months=[(month.day(1), _weeks(month.day(1), expiries, holidays)) for month in shown],
        weekdays=WEEKDAYS_ABBR.values(),
        expiries=[(expiry, WHY[expiry.why]) for expiry in expiries],
        holidays=holidays,
        sessions=sessions,
        has_weeklies=bool(rules.weekly_slots),
        endings=stated_endings_in_words(rules, view.day if year == view.day.year else date(year, 12, 31)),
        coming=coming[:COMING] if year == view.day.year else [],
        api=view.api_url("calendar", code, year=year),
        feed=f"{reverse('api:calendar', args=[code])}?format=ics",
    )


class _Day(NamedTuple):
    date: date
    expiry: Expiry | None
    is_holiday: bool


def _weeks(first_day: date, expiries: list[Expiry], holidays: Container[date]) -> list[list[_Day | None]]:
    """None stands for a day of the month before or after."""
    by_day = {expiry.last_trading_day: expiry for expiry in reversed(expiries)}
    weeks = []
    for week in Calendar().monthdatescalendar(first_day.year, first_day.month):
        weeks.append(
            [_Day(day, by_day.get(day), day in holidays) if day.month == first_day.month else None for day in week]
        )
    return weeks
