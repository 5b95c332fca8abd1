"""The two routes with which a program keeps a copy of the live series."""

from dataclasses import replace
from itertools import islice

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from refdata.api import params as read
from refdata.api import schema as s
from refdata.api.paging import MAX_PAGE_SIZE, link, page_size
from refdata.ledger import bookmarks
from strikes import answers
from strikes.api.base import DAY, ONE_PRODUCT, RulesView
from strikes.api.cursors import Cursor, read_cursor
from strikes.api.series import SERIES
from strikes.rules import snapshot
from strikes.series import mirror
from strikes.series.mirror import Copy
from strikes.series.reading import COLUMNS

_CHANGE = s.shape(mirror.ChangeRow, name="SeriesChange")


class LiveSeries(RulesView):
    is_strict = True

    @extend_schema(
        operation_id="live-series",
        summary="Every live series of every version, all pages from one moment",
        description="Follow `next`, then give `cursor` to `series/changes/`. "
        "CSV is not paged, and has the cursor in the header Strikebook-Cursor.",
        tags=["Mirror"],
        parameters=[DAY, ONE_PRODUCT, s.query("cursor", s.TEXT, "Taken from `next`."), s.PAGE_SIZE, s.FORMAT],
        responses=s.responses(s.named("LiveSeries", s.feed(SERIES, cursor=s.TEXT, date=s.DATE)), 410, csv=True),
    )
    def get(self, request: Request) -> HttpResponseBase:
        params = self.query()
        day = params.get("date", read.day)
        product = params.get("product", str)
        size = page_size(params, MAX_PAGE_SIZE)
        cursor = params.get("cursor", _read_page_cursor)
        params.check()
        cursor = cursor or Cursor(mirror.new_copy(day, product))
        copy = cursor.copy
        if self.format == "csv":
            response = self.large_csv(COLUMNS, mirror.live_rows(copy))
            response["Strikebook-Cursor"] = str(Cursor(copy))
            return response
        found = list(islice(mirror.live(copy, cursor.place), size + 1))
        following = None
        if len(found) > size:
            following = link(request, cursor=Cursor(copy, copy.moment, found[size - 1][0]))
        results = [row for _place, row in found[:size]]
        return self.answer({"date": copy.day, "cursor": str(Cursor(copy)), "next": following, "results": results})


def _read_page_cursor(text: str) -> Cursor:
    """With the answer's own `cursor`, a consumer would get the first page of an old moment again and again."""
    cursor = read_cursor(text)
    if cursor.until != cursor.copy.moment or not cursor.copy.lacks_later_days:
        raise ValueError(
            "This is a mirror's cursor: give it to `series/changes/` as `after`. For pages, follow `next`."
        )
    return cursor


def _is_of_product(copy: Copy, text: str) -> bool:
    if text.upper() == copy.product:
        return True
    try:
        return answers.product_meant(snapshot.current(), text) == copy.product
    except answers.UnknownProduct:
        return False


class SeriesChanges(RulesView):
    is_strict = True
    formats = ("json",)

    @extend_schema(
        operation_id="series-changes",
        summary="What has happened to series since a cursor",
        description="Apply the rows in order, by `id`. A series that merely expires makes no row.",
        tags=["Mirror"],
        parameters=[
            s.query("after", s.TEXT, "The last `cursor` that you were given.", required=True),
            ONE_PRODUCT,
            s.PAGE_SIZE,
        ],
        responses=s.responses(s.named("SeriesChanges", s.feed(_CHANGE, cursor=s.TEXT)), 410),
    )
    def get(self, request: Request) -> HttpResponseBase:
        params = self.query()
        product = params.get("product", str)
        size = page_size(params, MAX_PAGE_SIZE)
        cursor = params.get("after", read_cursor, required=True)
        params.check()
        assert cursor
        copy = cursor.copy
        if product and not _is_of_product(copy, product):
            raise ValidationError({"product": ["This differs from the product that `series/live/` was asked for."]})
        until = cursor.until or bookmarks.now()
        found = list(islice(mirror.changes(copy, until, cursor.place), size + 1))
        if len(found) > size:
            reached = Cursor(copy, until, found[size - 1][0])
        else:
            reached = Cursor(replace(copy, moment=until, lacks_later_days=False))
        # More may have happened while the consumer read the earlier pages.
        has_more = len(found) > size or until != bookmarks.now()
        following = link(request, after=reached) if has_more else None
        return self.answer(
            {"cursor": str(reached), "next": following, "results": [row for _place, row in found[:size]]}
        )
