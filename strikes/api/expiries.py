"""A product's expiries: those listed on a day, and those that end in a year."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework.request import Request

from refdata.api import params as read
from refdata.api import schema as s
from refdata.models import Revision
from refdata.models.base import FIRST_YEAR, LAST_YEAR
from strikes import answers, expiry_calendar
from strikes.api.base import DAY, PRODUCT, RulesView
from strikes.rules.snapshot import expiry_fields, today

FEED_YEARS = 5

ABOUT = {"product": s.TEXT, "date": s.DATE, "revision": s.INTEGER}
_DATES = {
    "expiry": s.DATE,
    "contract_month": s.MONTH,
    "week": s.nullable(s.INTEGER),
    "first_listed": s.DATE,
    "underlying_month": s.nullable(s.MONTH),
    "closes_at": s.nullable(s.INSTANT),
}
EXPIRY_FIELDS = _DATES | {"model": s.TEXT, "term_months": s.nullable(s.INTEGER)}
EXPIRY_EXAMPLE = dict(
    zip(EXPIRY_FIELDS, ("2010-04-16", "2010-04", None, "2010-01-18", None, None, "HOME-MARKET", 3), strict=True)
)


class ProductExpiries(RulesView):
    @extend_schema(
        operation_id="product-expiries",
        summary="The expiries listed on a day",
        tags=["Expiries"],
        parameters=[PRODUCT, DAY, *s.VERSION, s.FORMAT],
        responses=s.responses(
            s.named("Expiries", s.record(**ABOUT, expiries=s.array(s.named("Expiry", s.record(**EXPIRY_FIELDS))))),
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
        responses=s.responses(
            s.named(
                "ExpiryCalendar",
                s.record(
                    product=s.TEXT,
                    year=s.INTEGER,
                    revision=s.INTEGER,
                    expiries=s.array(s.named("CalendarExpiry", s.record(**_DATES))),
                    holidays=s.array(s.named("ClosedDay", s.record(date=s.DATE, name=s.TEXT))),
                ),
            ),
            csv=True,
        )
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
        if self.format == "ics":
            stamp = Revision.objects.get(pk=snapshot.revision).approved_at
            feed = expiry_calendar.as_icalendar(product, expiries, holidays, snapshot.revision, stamp)
            return self.tagged(feed, "text/calendar; charset=utf-8")
        described = (expiry_fields(rules.live(expiry, expiry.first_listed)) for expiry in expiries)
        ending: list[dict[str, Any]] = [{k: v for k, v in fields.items() if k in _DATES} for fields in described]
        closed = [{"date": day.isoformat(), "name": name} for day, name in holidays.items()]
        rows = [
            *(e | {"date": e["expiry"], "event": "expiry"} for e in ending),
            *(h | {"event": "holiday"} for h in closed),
        ]
        answer = {
            "product": product,
            "year": first,
            "revision": snapshot.revision,
            "expiries": ending,
            "holidays": closed,
        }
        return self.answer(
            answer, lambda: (["date", "event", "name", *list(_DATES)[1:]], sorted(rows, key=lambda r: r["date"]))
        )
