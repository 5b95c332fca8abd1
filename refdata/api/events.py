"""The ledger's public part. It names no user and shows no draft."""

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from refdata.api import schema as s
from refdata.api.base import ApiView
from refdata.api.paging import link, page_size
from refdata.api.params import whole_number
from refdata.ledger_format import Event
from refdata.models import LedgerEntry

_TYPE = s.TEXT | {"description": f"So far one of: {', '.join(LedgerEntry.Type.values)}."}
_EVENT = s.named("Event", s.record(**s.properties(Event) | {"type": _TYPE, "at": s.INSTANT}))


class EventFeed(ApiView):
    is_strict = True
    formats = ("json",)

    @extend_schema(
        operation_id="events-list",
        summary="Everything that has happened, signed, oldest first",
        tags=["Changes"],
        parameters=[s.query("after", s.INTEGER | {"minimum": 0}, "Only events with a higher number.", 2), s.PAGE_SIZE],
        responses=s.responses(s.named("Events", s.feed(_EVENT))),
    )
    def get(self, request: Request) -> HttpResponseBase:
        params = self.query()
        after = params.get("after", whole_number(0)) or 0
        size = page_size(params)
        params.check()
        found = list(LedgerEntry.objects.defer("private").filter(number__gt=after).order_by("number")[: size + 1])
        following = link(request, after=found[size - 1].number) if len(found) > size else None
        return self.answer({"next": following, "results": [entry.public for entry in found[:size]]})
