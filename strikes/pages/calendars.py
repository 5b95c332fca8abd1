"""A product's year at a glance."""

from calendar import Calendar
from contextlib import suppress
from datetime import date

from django.http import HttpResponse
from django.urls import reverse
from django.utils.dates import WEEKDAYS_ABBR

from refdata import kinds
from refdata.api import params
from refdata.models.base import FIRST_YEAR, LAST_YEAR
from strikes import answers, expiry_calendar
from strikes.engine.errors import RuleError
from strikes.engine.expiries import Expiry
from strikes.pages.explanations import WHY
from strikes.pages.viewpoint import Viewpoint, asked, page

COMING = 4


@page
def calendar(view: Viewpoint, code: str) -> HttpResponse:
    product = view.record(kinds.PRODUCTS, code)
    code, year = (
        product["code"],
        asked(view.request, "year", params.whole_number(FIRST_YEAR, LAST_YEAR)) or view.day.year,
    )
    expiries = expiry_calendar.expiries_in(view.book, code, year, year)
    by_day = {expiry.last_trading_day: expiry for expiry in reversed(expiries)}
    holidays = expiry_calendar.holidays_in(view.book, code, year, year)
    months = [
        (
            date(year, month, 1),
            [
                [(day, by_day.get(day), day in holidays) if day.month == month else None for day in week]
                for week in Calendar().monthdatescalendar(year, month)
            ],
        )
        for month in range(1, 13)
    ]
    return view.render(
        "calendar",
        product=product,
        year=year,
        months=months,
        weekdays=WEEKDAYS_ABBR.values(),
        expiries=[(expiry, WHY[expiry.why]) for expiry in expiries],
        holidays=holidays,
        coming=_coming(view, code) if year == view.day.year else [],
        api=view.api_url("calendar", code, year=year),
        feed=f"{reverse('api:calendar', args=[code])}?format=ics",
    )


def _coming(view: Viewpoint, code: str) -> list[Expiry]:
    """The next last trading days, even if they are in the next year."""
    with suppress(RuleError):
        return [each.live.expiry for each in answers.listed_on(view.book, code, view.day)[1][:COMING]]
    return []
