"""Listed series: a product's as of a day, and all that were new on a day."""

from datetime import date
from typing import TypedDict

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from refdata.api import params as read
from refdata.api import schema as s
from refdata.api.paging import MAX_PAGE_SIZE, Pager, link, page_size, same_revision
from refdata.api.params import Params
from refdata.db.batches import in_batches
from refdata.db.locks import consistent_read
from refdata.ledger import bookmarks
from refdata.ledger.reading import time_of_entry
from strikes import answers
from strikes.api.base import DAY, EXPIRY, ONE_PRODUCT, PRODUCT, RulesView
from strikes.api.expiries import ABOUT
from strikes.engine.errors import RuleError
from strikes.rules.snapshot import today
from strikes.series import lineage, reading
from strikes.series.series_rows import SeriesRow

SERIES = s.shape(SeriesRow)
VERSIONS = s.named("Versions", s.enum("standard", "all"))
_VERSIONS = s.query("versions", VERSIONS, "With `all`, adjusted series too. Default: version 0 only.")


class _SeriesVersion(SeriesRow):
    ended_on: date | None
    end_reason: str | None
    ended_by: str | None


class _SeriesVersions(TypedDict):
    id: int
    versions: list[_SeriesVersion]


def _wants_all_versions(params: Params) -> bool:
    return params.get("versions", read.one_of("standard", "all")) == "all"


class ProductSeries(RulesView):
    @extend_schema(
        operation_id="product-series",
        summary="The strikes that are listed on a day",
        tags=["Series"],
        parameters=[PRODUCT, DAY, EXPIRY, _VERSIONS, *s.PAGING, s.CURSOR, *s.VERSION, s.FORMAT],
        responses=s.responses(s.named("ProductSeries", s.page(SERIES, **ABOUT)), 410, csv=True),
    )
    def get(self, request: Request, code: str) -> HttpResponseBase:
        params = self.query()
        all_versions = _wants_all_versions(params)
        pager = Pager(request, params, MAX_PAGE_SIZE)
        cursor = params.get("cursor", read.whole_number(0, 10**10 - 1))
        day, expiry, snapshot = params.get("date", read.day), params.get("expiry", read.day), self.snapshot(params)
        product = answers.product_code(snapshot, code)
        pinned = same_revision(snapshot.revision, self.known_at)
        # A run between two pages would shift the rows, so the cursor names the ledger's entry that the first page saw.
        with consistent_read():
            known_at = self.known_at if cursor is None else time_of_entry(cursor)
            found = reading.of_product(snapshot, product, day, expiry, known_at)
            if pinned and cursor is None:
                pinned["cursor"] = bookmarks.now().number
        day = found.day
        series = [each for each in found.series if all_versions or each.version == 0]
        rows = list(reading.rows(snapshot, series, day))
        about = {"product": product, "date": day.isoformat(), "revision": snapshot.revision}
        return self.answer(about | pager.page(rows, list, date=day, **pinned), lambda: (reading.COLUMNS, rows))


class NewSeries(RulesView):
    @extend_schema(
        operation_id="new-series",
        summary="The strikes listed on one day, across products",
        description="JSON is paged by cursor, so a run in progress repeats or skips no row. CSV is not paged.",
        tags=["Series"],
        parameters=[
            s.query("listed_on", s.DATE, "Default: today's exchange day."),
            s.CURSOR,
            ONE_PRODUCT,
            _VERSIONS,
            s.PAGE_SIZE,
            *s.VERSION,
            s.FORMAT,
        ],
        responses=s.responses(s.named("NewSeries", s.feed(SERIES, listed_on=s.DATE)), csv=True),
    )
    def get(self, request: Request) -> HttpResponseBase:
        params = self.query()
        all_versions = _wants_all_versions(params)
        day, size = params.get("listed_on", read.day), page_size(params, MAX_PAGE_SIZE)
        product = params.get("product", str)
        cursor, snapshot = params.get("cursor", read.whole_number(0, 10**10 - 1)) or 0, self.snapshot(params)
        try:
            day, series = reading.new_on(snapshot, day or today(), self.known_at)
        except RuleError as error:
            raise RuleError("listed_on", error.template, **error.values) from None
        if product:
            series = series.filter(chain__product=answers.product_meant(snapshot, product))
        if not all_versions:
            series = series.filter(version=0)
        if self.format == "csv":
            return self.large_csv(reading.COLUMNS, reading.rows(snapshot, in_batches(series), day))
        found = list(series.filter(id__gt=cursor).order_by("id")[: size + 1])
        following = link(request, listed_on=day, cursor=found[size - 1].pk) if len(found) > size else None
        results = list(reading.rows(snapshot, found[:size], day))
        return self.answer({"listed_on": day.isoformat(), "next": following, "results": results})


class OneSeries(RulesView):
    formats = ("json",)
    is_strict = True

    @extend_schema(
        operation_id="series-detail",
        summary="One series, with every version that it was adjusted from and to",
        tags=["Series"],
        parameters=s.VERSION,
        responses=s.responses(s.shape(_SeriesVersions)),
    )
    def get(self, request: Request, id: int) -> HttpResponseBase:
        versions = lineage.versions_of(self.snapshot(self.query()), id, self.known_at)
        if not versions:
            raise NotFound("There is no such series.")
        rows: list[_SeriesVersion] = [
            {**each.row, "ended_on": each.ended_on, "end_reason": each.end_reason, "ended_by": each.ended_by}
            for each in versions
        ]
        return self.answer(_SeriesVersions(id=id, versions=rows))
