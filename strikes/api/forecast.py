"""What a day's run will do to one product."""

from collections.abc import Iterator
from datetime import date
from typing import TypedDict

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from refdata.api import params as read
from refdata.api import schema as s
from refdata.notation import DecimalText, plain
from strikes import answers
from strikes.api.base import PRODUCT, RulesView
from strikes.engine.planning.plans import HeldBack
from strikes.rules import snapshot
from strikes.run.forecasting import ForecastRow, forecast, spelled
from strikes.series.last_runs import last_run_day


class _HeldBackRow(TypedDict):
    """Without an expiry it is about the whole product, and without a strike about the whole expiry."""

    expiry: date | None
    strike: DecimalText | None
    version: int | None
    reason: str
    detail: str


class _ProductForecast(TypedDict):
    product: str
    date: date
    revision: int
    listed: list[ForecastRow]
    ended: list[ForecastRow]
    held_back: list[_HeldBackRow]


class ProductForecast(RulesView):
    formats = ("json",)
    is_strict = True

    @extend_schema(
        operation_id="product-forecast",
        summary="What the run of a day will list, end and hold back",
        description="It starts from the series that are stored now, and includes adjusted versions.",
        tags=["Series"],
        parameters=[
            PRODUCT,
            s.query(
                "date", s.DATE, "Default: today, or the exchange day after the product's last run if that is later."
            ),
            s.query("price", s.DECIMAL, "The settlement price of the exchange day before. Default: the stored one."),
        ],
        responses=s.responses(s.shape(_ProductForecast)),
    )
    def get(self, request: Request, code: str) -> HttpResponseBase:
        params = self.query()
        asked = params.get("date", read.day)
        price = params.get("price", read.price)
        params.check()
        book = snapshot.current()
        product = answers.product_code(book, code)
        rules = book.rules(product)
        day = rules.expiries.exchange.on_or_after(asked or snapshot.today())
        if asked is None and (last_day := last_run_day(product)) and last_day >= day:
            day = rules.expiries.exchange.after(last_day)
        [planned] = forecast(book, [day], [product], price)
        held_back: list[_HeldBackRow] = []
        for _product, held in planned.held_back:
            held_back += _held_back_rows(held, rules.strike_decimals)
        return self.answer(
            _ProductForecast(
                product=product,
                date=day,
                revision=book.revision,
                listed=[spelled(book, series) for series in planned.listed],
                ended=[spelled(book, series) for series in planned.ended],
                held_back=held_back,
            )
        )


def _held_back_rows(held: HeldBack, decimals: int) -> Iterator[_HeldBackRow]:
    row = _HeldBackRow(expiry=held.expiry_date, strike=None, version=None, reason=held.reason.value, detail=held.detail)
    if not held.strikes:
        yield row
    for strike in held.strikes:
        yield {**row, "strike": plain(strike, decimals), "version": 0}
