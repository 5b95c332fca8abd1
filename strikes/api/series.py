"""Listed series: a product's as of a day, and all that were new on a day."""

from django.http import HttpResponseBase, StreamingHttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from refdata.api import params as read
from refdata.api import schema as s
from refdata.api.paging import MAX_PAGE_SIZE, Pager, link, page_size
from refdata.batches import in_batches
from refdata.files import writer
from strikes import answers
from strikes.api.base import DAY, EXPIRY, PRODUCT, RulesView
from strikes.api.expiries import ABOUT
from strikes.engine.errors import RuleError
from strikes.listing import reading
from strikes.models import Series
from strikes.snapshot import today

_ROW = s.record(
    product=s.TEXT,
    expiry=s.DATE,
    strike=s.DECIMAL,
    listed_on=s.DATE,
    reason=s.enum(*Series.Reason.values),
    contract_month=s.MONTH,
    week=s.nullable(s.INTEGER),
    call=s.FLAG,
    put=s.FLAG,
    lepo=s.FLAG,
    price=s.nullable(s.DECIMAL),
    price_date=s.nullable(s.DATE),
    revision=s.INTEGER,
    id=s.INTEGER,
    version=s.INTEGER,
    contract_size=s.nullable(s.DECIMAL),
)


class ProductSeries(RulesView):
    @extend_schema(
        operation_id="product-series",
        summary="The strikes that are listed on a day",
        tags=["Series"],
        parameters=[PRODUCT, DAY, EXPIRY, *s.PAGING, *s.VERSION, s.FORMAT],
        responses=s.responses(s.page(_ROW, **ABOUT), csv=True),
    )
    def get(self, request: Request, code: str) -> HttpResponseBase:
        params = self.query()
        pager = Pager(request, params, MAX_PAGE_SIZE)
        day, expiry, snapshot = params.get("date", read.day), params.get("expiry", read.day), self.snapshot(params)
        product = answers.product_code(snapshot, code)
        found = reading.of_product(snapshot, product, day, expiry, self.known_at)
        day = found.day
        rows = list(reading.rows(snapshot, found.series, day))
        about = {"product": product, "date": day.isoformat(), "revision": snapshot.revision}
        return self.answer(about | pager.page(rows, list, date=day), lambda: (reading.COLUMNS, rows))


class NewSeries(RulesView):
    @extend_schema(
        operation_id="new-series",
        summary="The strikes listed on one day, across products",
        description="JSON is paged by cursor, so a run in progress repeats or skips no row. CSV is streamed whole.",
        tags=["Series"],
        parameters=[
            s.query("listed_on", s.DATE, "Default: today's exchange day."),
            s.query("cursor", s.INTEGER | {"minimum": 0}, "Taken from `next`."),
            s.PAGE_SIZE,
            *s.VERSION,
            s.FORMAT,
        ],
        responses=s.responses(s.record(listed_on=s.DATE, next=s.nullable(s.TEXT), results=s.array(_ROW)), csv=True),
    )
    def get(self, request: Request) -> HttpResponseBase:
        params = self.query()
        day, size = params.get("listed_on", read.day), page_size(params, MAX_PAGE_SIZE)
        cursor, snapshot = params.get("cursor", read.whole_number(0, 10**10 - 1)) or 0, self.snapshot(params)
        try:
            day, series = reading.new_on(snapshot, day or today(), self.known_at)
        except RuleError as error:
            raise RuleError("listed_on", error.template, **error.values) from None
        if self.format == "csv":
            chunks = writer.csv_chunks(reading.COLUMNS, reading.rows(snapshot, in_batches(series), day))
            return StreamingHttpResponse(chunks, content_type=writer.CONTENT_TYPES["csv"])
        found = list(series.filter(id__gt=cursor).order_by("id")[: size + 1])
        following = link(request, listed_on=day, cursor=found[size - 1].pk) if len(found) > size else None
        results = list(reading.rows(snapshot, found[:size], day))
        return self.answer({"listed_on": day.isoformat(), "next": following, "results": results})
