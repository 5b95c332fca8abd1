"""A record's own history. These pages never write: restoring a version only stages a change."""

from django.contrib import messages
from django.contrib.admin.utils import unquote
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _

from refdata.access.roles import Role, has_role
from refdata.admin.audit.trail import with_diffs
from refdata.admin.base import POST, page_of, report
from refdata.admin.draft_choice import draft_of_page
from refdata.admin.editing.record_pages import RecordAdmin
from refdata.changes.checks import validation
from refdata.changes.product_history import history_of
from refdata.changes.wording.diff import Diff
from refdata.errors import Refused
from refdata.models import AuditEntry, ChangeItem
from refdata.records import documents, kinds
from refdata.records.documents import Change


class HistoryPages(RecordAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("<path:object_id>/history/", self.history, "history"),
            self.route("<path:object_id>/history/<int:revision>/", self.version, "version"),
            self.route("<path:object_id>/history/<int:revision>/restore/", self.restore, "restore", POST, Role.MAKER),
        ]

    def _entries(self, object_id: str) -> QuerySet[AuditEntry]:
        return AuditEntry.objects.filter(kind=self.kind, code=unquote(object_id)).select_related("request")

    def history(self, request: HttpRequest, object_id: str) -> HttpResponse:
        code = unquote(object_id)
        entries = self._entries(object_id)
        effective = None
        if self.kind == kinds.PRODUCTS:
            effective = history_of(code).entries
            entries |= AuditEntry.objects.filter(pk__in=effective, revision__isnull=False)
        page = page_of(request, entries)
        if not page.paginator.count and not ChangeItem.objects.filter(kind=self.kind, code=code).exists():
            raise Http404
        title = _("History of %(record)s") % {"record": kinds.title(self.kind, code)}
        context = {"page": page, "rows": with_diffs(page), "effective": effective}
        return self.render(request, "admin/refdata/record_history.html", title, **context)

    def version(self, request: HttpRequest, object_id: str, revision: int) -> HttpResponse:
        entry = get_object_or_404(self._entries(object_id), revision__number=revision)
        values = {"record": kinds.title(self.kind, entry.code), "number": revision}
        return self.render(
            request,
            "admin/refdata/record_view.html",
            _("%(record)s as of revision %(number)s") % values,
            code=entry.code,
            entry=entry,
            draft=draft_of_page(request),
            diff=entry.after and Diff(Change(self.kind, entry.code, None, entry.after)),
            may_restore=entry.after and has_role(request.user, Role.MAKER),
        )

    def restore(self, request: HttpRequest, object_id: str, revision: int) -> HttpResponse:
        entry = get_object_or_404(self._entries(object_id), revision__number=revision, after__isnull=False)
        draft, working = self.working(request)
        change = Change(
            self.kind, entry.code, working[self.kind].get(entry.code), documents.reopen(self.kind, entry.after)
        )
        problems = validation.introduced(working, [change])
        for problem in problems:
            messages.error(request, validation.describe(problem))
        try:
            if not problems:
                self.stage(request, draft, change)
        except Refused as refusal:
            report(request, refusal)
        return redirect(self.url("history", object_id))
