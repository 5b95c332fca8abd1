"""The public change feed. It names records, never people."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Any, Literal, TypedDict

from django.db.models import Q
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from refdata.api import schema as s
from refdata.api.base import ApiView
from refdata.api.paging import Pager
from refdata.api.params import whole_number
from refdata.models import AuditEntry, Revision

_Action = Annotated[str, Literal["added", "changed", "deleted"], "Action"]


class ChangedRecord(TypedDict):
    kind: str
    code: str
    action: _Action


class _RevisionColumns(TypedDict):
    number: int
    approved_at: datetime
    digest: str
    previous_digest: str


class _Revision(_RevisionColumns):
    changes: list[ChangedRecord]


ACTION = s.shape(_Action)
_FIELDS = tuple(_RevisionColumns.__annotations__)
_CSV_COLUMNS = (*_FIELDS, *ChangedRecord.__annotations__)
_AT_ONCE = 500


class RevisionFeed(ApiView):
    @extend_schema(
        operation_id="revisions-list",
        summary="What changed, oldest first",
        tags=["Changes"],
        parameters=[
            s.query("after", s.INTEGER | {"minimum": 0}, "Only revisions with a higher number.", 2),
            s.query("through", s.INTEGER | {"minimum": 0}, "Only revisions up to this number."),
            *s.PAGING,
            s.FORMAT,
        ],
        responses=s.responses(s.named("RevisionPage", s.page(s.shape(_Revision))), csv=True),
    )
    def get(self, request: Request) -> HttpResponseBase:
        params = self.query()
        pager, after = Pager(request, params), params.get("after", whole_number(0)) or 0
        through = params.get("through", whole_number(0))
        params.check()
        revisions = Revision.objects.filter(number__gt=after).order_by("number")
        if through is not None:
            revisions = revisions.filter(number__lte=through)
        found = revisions.values(*_FIELDS)
        return self.answer(pager.page(found, _present), lambda: (_CSV_COLUMNS, _csv_rows(list(found))))


def _csv_rows(revisions: list[Any]) -> Iterator[dict[str, object]]:
    for start in range(0, len(revisions), _AT_ONCE):
        for revision in _present(revisions[start : start + _AT_ONCE]):
            for change in revision["changes"]:
                yield {**revision, **change}


def _present(revisions: list[_RevisionColumns]) -> list[_Revision]:
    entries = AuditEntry.objects.filter(revision__in=[revision["number"] for revision in revisions]).order_by("id")
    marked = entries.annotate(added=Q(before__isnull=True), deleted=Q(after__isnull=True))
    changes = defaultdict(list)
    for number, kind, code, added, deleted in marked.values_list("revision", "kind", "code", "added", "deleted"):
        action = "added" if added else "deleted" if deleted else "changed"
        changes[number].append(ChangedRecord(kind=kind, code=code, action=action))
    return [{**revision, "changes": changes[revision["number"]]} for revision in revisions]
