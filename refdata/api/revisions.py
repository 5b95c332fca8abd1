"""The public change feed. It names records, never people."""

from collections import defaultdict
from typing import Any

from django.db.models import Q
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from refdata.api import schema as s
from refdata.api.base import ApiView
from refdata.api.paging import Pager
from refdata.api.params import whole_number
from refdata.models import AuditEntry, Revision

ACTION = s.named("Action", s.enum("added", "changed", "deleted"))
_FIELDS = ("number", "approved_at", "digest", "previous_digest")
_REVISION = s.record(
    number=s.INTEGER,
    approved_at=s.INSTANT,
    digest=s.TEXT,
    previous_digest=s.TEXT,
    changes=s.array(s.named("ChangedRecord", s.record(kind=s.TEXT, code=s.TEXT, action=ACTION))),
)


class RevisionFeed(ApiView):
    @extend_schema(
        operation_id="revisions-list",
        summary="What changed, oldest first",
        tags=["Changes"],
        parameters=[
            s.query("after", s.INTEGER | {"minimum": 0}, "Only revisions with a higher number.", 2),
            *s.PAGING,
            s.FORMAT,
        ],
        responses=s.responses(s.named("RevisionPage", s.page(s.named("Revision", _REVISION))), csv=True),
    )
    def get(self, request: Request) -> HttpResponseBase:
        params = self.query()
        pager, after = Pager(request, params), params.get("after", whole_number(0)) or 0
        params.check()
        revisions = Revision.objects.filter(number__gt=after).order_by("number")
        page = pager.page(revisions.values(*_FIELDS), _present)
        rows = (revision | change for revision in page["results"] for change in revision["changes"])
        return self.answer(page, lambda: ([*_FIELDS, "kind", "code", "action"], rows))


def _present(revisions: list[dict[str, Any]]) -> list[dict[str, Any]]:
    entries = AuditEntry.objects.filter(revision__in=[revision["number"] for revision in revisions]).order_by("id")
    marked = entries.annotate(added=Q(before__isnull=True), deleted=Q(after__isnull=True))
    changes = defaultdict(list)
    for number, kind, code, added, deleted in marked.values_list("revision", "kind", "code", "added", "deleted"):
        action = "added" if added else "deleted" if deleted else "changed"
        changes[number].append({"kind": kind, "code": code, "action": action})
    return [revision | {"changes": changes[revision["number"]]} for revision in revisions]
