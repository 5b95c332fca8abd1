"""A product's expiries: those listed on a day, and those that end in a year."""

from operator import itemgetter
from typing import TypedDict

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework.request import Request

from refdata.api import params as read
from refdata.api import schema as s
from refdata.models import Revision
from refdata.models.base import FIRST_YEAR, LAST_YEAR
from refdata.notation import DateText
from strikes import answers, expiry_calendar
from strikes.api.base import DAY, PRODUCT, RulesView
from strikes.rules.snapshot import CalendarExpiry, ExpiryFields, calendar_expiry, today

FEED_YEARS = 5
TERM_MONTHS = (
    "`term_months` is the limit of the term that applies. It is null for the last term, and for a term that goes by "
    "days, weeklies or the first monthlies. Layers do not show in it."
)

ABOUT = s.properties(answers.About)
EXPIRY_FIELDS = s.properties(ExpiryFields)
EXPIRY_EXAMPLE = ExpiryFields(
    expiry="2010-04-16",
    contract_month="2010-04",
    week=None,
    first_listed="2010-01-18",
    underlying_month=None,
    closes_at=None,
    model="HOME-MARKET",
    term_months=3,
)
_CALENDAR_COLUMNS = ("date", "event", "name", "contract_month", "week", "first_listed", "underlying_month", "closes_at")


class _ClosedDay(TypedDict):
    date: DateText
    name: str


class _WeekendSession(TypedDict):
    date: DateText
    name: str


class _ExpiryCalendar(TypedDict):
    product: str
    year: int
    revision: int
    expiries: list[CalendarExpiry]
    holidays: list[_ClosedDay]
    open_days: list[_WeekendSession]


class ProductExpiries(RulesView):
    @extend_schema(
        operation_id="product-expiries",
        summary="The expiries listed on a day",
        description=TERM_MONTHS,
        tags=["Expiries"],
        parameters=[PRODUCT, DAY, *s.VERSION, s.FORMAT],
        responses=s.responses(
            s.shape(answers.Expiries),
            csv=True,
            example={"product": "AXA", "date": "2010-01-18", "revision": 3, "expiries": [EXPIRY_EXAMPLE]},
        ),
    )
    def get(self, request: Request, code: str) -> HttpResponseBase:
        params = self.query()
        day, snapshot = params.get("date", read.day), self.snapshot(params)
        answer = answers.expiries(snapshot, answers.product_code(snapshot, code), day)
        return self.answer(
            answer, lambda: (answers.EXPIRY_COLUMNS, ({**answer, **each} for each in answer["expiries"]))
        )


class ProductCalendar(RulesView):
    formats = ("json", "csv", "ics")

    @extend_schema(
        operation_id="product-calendar",
        summary="A year's last trading days and holidays, also as an iCalendar feed",
        tags=["Expiries"],
        parameters=[
            PRODUCT,
            s.query("year", s.INTEGER, f"Default: this year; for `ics`, this and the next {FEED_YEARS}.", 2015),
            *s.VERSION,
            s.query("format", s.named("CalendarFormat", s.enum(*formats)), "Default: JSON."),
        ],
        responses=s.responses(s.shape(_ExpiryCalendar), csv=True)
        | {(200, "text/calendar"): OpenApiResponse(OpenApiTypes.STR, "The answer.")},
    )
    def get(self, request: Request, code: str) -> HttpResponseBase:
        params = self.query()
        year, snapshot = params.get("year", read.whole_number(FIRST_YEAR, LAST_YEAR)), self.snapshot(params)
        product = answers.product_code(snapshot, code)
        rules, first = snapshot.rules(product), year or today().year
        rolling = self.format == "ics" and year is None
        last = max(first, min(first + FEED_YEARS, rules.expiries.joint.last_year)) if rolling else first
        expiries = expiry_calendar.expiries_in(snapshot, product, first, last)
        holidays = expiry_calendar.holidays_in(snapshot, product, first, last)
        sessions = expiry_calendar.sessions_in(snapshot, product, first, last)
        if self.format == "ics":
            stamp = Revision.objects.get(pk=snapshot.revision).approved_at
            feed = expiry_calendar.as_icalendar(product, expiries, holidays, snapshot.revision, stamp, sessions)
            return self.tagged(feed, "text/calendar; charset=utf-8")
        ending = [calendar_expiry(expiry) for expiry in expiries]
        closed = [_ClosedDay(date=day.isoformat(), name=name) for day, name in holidays.items()]
        opened = [_WeekendSession(date=day.isoformat(), name=name) for day, name in sessions.items()]
        rows = [
            *({**each, "date": each["expiry"], "event": "expiry"} for each in ending),
            *({**each, "event": "holiday"} for each in closed),
            *({**each, "event": "open_day"} for each in opened),
        ]
        answer = _ExpiryCalendar(
            product=product, year=first, revision=snapshot.revision, expiries=ending, holidays=closed, open_days=opened
        )
        return self.answer(answer, lambda: (_CALENDAR_COLUMNS, sorted(rows, key=itemgetter("date"))))
