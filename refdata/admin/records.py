"""The list, add, change and delete pages of reference data. Saving stages the edit in the maker's draft."""

from typing import Any, ClassVar

from django.contrib import admin, messages
from django.contrib.admin.utils import quote, unquote
from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata import documents, kinds, state
from refdata.access.roles import Role, has_role, signed_in
from refdata.admin.base import BOTH, ViewOnlyAdmin
from refdata.admin.draft_choice import draft_of_page, require_draft_still_open
from refdata.admin.editors import EDITORS, Editor
from refdata.admin.fields import record_label
from refdata.audit.digests import digest_of
from refdata.changes import drafts, validation
from refdata.changes.diff import Diff
from refdata.changes.errors import Conflict
from refdata.documents import Change
from refdata.models import ChangeItem, ChangeRequest
from refdata.models.base import Document
from refdata.search import search

SHOWN_CHOICES = SHOWN_DRAFTED = 30


class PendingFilter(admin.SimpleListFilter):
    title, parameter_name = gettext_lazy("pending changes"), "pending"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("yes", _("yes"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(is_pending=True) if self.value() else queryset


class RecordAdmin(ViewOnlyAdmin):
    change_list_template = "admin/refdata/record_list.html"
    search_fields: ClassVar[tuple[str, ...]] = ("code", "name")

    @property
    def kind(self) -> str:
        return kinds.KIND_OF[self.model]

    def render(self, request: HttpRequest, template: str, title: object, /, **context: Any) -> TemplateResponse:
        return super().render(request, template, title, kind=self.kind, **context)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return has_role(request.user, Role.MAKER)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has_role(request.user, Role.MAKER)

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("add/", self.add, "add", BOTH, Role.MAKER),
            self.route("choices/", self.choices, "choices"),
            self.route("<path:object_id>/change/", self.change, "change", BOTH),
            self.route("<path:object_id>/delete/", self.delete, "delete", BOTH, Role.MAKER),
        ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        pending = ChangeItem.objects.filter(kind=self.kind, code=OuterRef("pk"))
        return super().get_queryset(request).annotate(is_pending=Exists(pending))

    def get_list_display(self, request: HttpRequest) -> Any:
        return [self.list_display[0], "pending", *self.list_display[1:]]

    def get_list_filter(self, request: HttpRequest) -> Any:
        return [PendingFilter, *self.list_filter]

    @admin.display(description=gettext_lazy("pending"))
    def pending(self, record: Any) -> str:
        return format_html('<span class="tag warn">{}</span>', _("pending")) if record.is_pending else ""

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        draft = drafts.current_draft(signed_in(request))
        added = ChangeItem.objects.filter(request=draft or 0, kind=self.kind, before__isnull=True).order_by("code")
        context = {
            "kind": self.kind,
            "draft": draft,
            "drafted": list(added.values_list("code", flat=True)[:SHOWN_DRAFTED]),
            "more_drafted": max(0, added.count() - SHOWN_DRAFTED),
        }
        return super().changelist_view(request, context)

    def working(self, request: HttpRequest) -> tuple[ChangeRequest | None, state.State]:
        draft = draft_of_page(request)
        return draft, drafts.working_state(draft)

    def choices(self, request: HttpRequest) -> JsonResponse:
        found = search(self.working(request)[1][self.kind].values(), request.GET.get("term", ""))[:SHOWN_CHOICES]
        return JsonResponse({"results": [{"id": r["code"], "text": record_label({"name": ""} | r)} for r in found]})

    def add(self, request: HttpRequest) -> HttpResponse:
        draft, working = self.working(request)
        original = working[self.kind].get(request.GET.get("copy", ""), {})
        start = documents.complete(self.model, original | {"code": "", "source": "", "retired_on": None})
        return self._edit(request, draft, working, None, start)

    def change(self, request: HttpRequest, object_id: str) -> HttpResponse:
        code, (draft, working) = unquote(object_id), self.working(request)
        may_edit = self.has_change_permission(request)
        if request.method == "POST" and not may_edit:
            raise PermissionDenied
        if (record := working[self.kind].get(code)) is None:
            if draft and code in state.current()[self.kind]:
                messages.info(request, _("Your draft deletes %(record)s.") % {"record": kinds.title(self.kind, code)})
                return redirect(draft)
            return redirect(self.url("history", quote(code)))
        if may_edit:
            return self._edit(request, draft, working, record, record)
        context = {"diff": Diff(Change(self.kind, code, None, record)), **self._about(code, None)}
        return self.render(request, "admin/refdata/record_view.html", kinds.title(self.kind, code), **context)

    def delete(self, request: HttpRequest, object_id: str) -> HttpResponse:
        code, (draft, working) = unquote(object_id), self.working(request)
        if code not in working[self.kind]:
            raise Http404
        change = Change(self.kind, code, working[self.kind][code], None)
        problems = [validation.describe(problem) for problem in validation.introduced(working, [change])]
        if request.method == "POST" and not problems:
            try:
                self.stage(request, draft, change)
                return redirect(self.url("changelist"))
            except Conflict as conflict:
                problems = [str(conflict)]
        title = _("Delete %(record)s") % {"record": kinds.title(self.kind, code)}
        return self.render(
            request, "admin/refdata/record_delete.html", title, problems=problems, code=code, draft=draft
        )

    def stage(self, request: HttpRequest, draft: ChangeRequest | None, change: Change) -> None:
        if change.before == change.after:
            messages.info(request, _("Nothing was changed."))
            return
        require_draft_still_open(request)
        draft = drafts.stage(user=signed_in(request), draft=draft, changes=[change])
        text = _(
            '{record} is in your <a href="{url}">draft {id}</a>. Nothing is published until a checker approves it.'
        )
        values = {"record": kinds.title(self.kind, change.code), "url": draft.get_absolute_url(), "id": draft.pk}
        messages.success(request, format_html(text, **values))

    def _about(self, code: str, draft: ChangeRequest | None) -> dict[str, Any]:
        pending = list(ChangeRequest.objects.filter(items__kind=self.kind, items__code=code).select_related("owner"))
        return {
            "code": code,
            "in_draft": draft if draft in pending else None,
            "others": [r for r in pending if r != draft],
        }

    def _edit(
        self,
        request: HttpRequest,
        draft: ChangeRequest | None,
        working: state.State,
        old: Document | None,
        start: Document,
    ) -> HttpResponse:
        data = request.POST if request.method == "POST" else None
        editor = EDITORS.get(self.kind, Editor)(self.kind, working, start, data, adding=old is None)
        seen = digest_of(old)
        if data is not None and editor.wants_more_input():
            seen = data.get("seen", seen)
        elif data is not None and (new := editor.document()):
            change = Change(self.kind, new["code"], old, new)
            if old is None and new["code"] in working[self.kind]:
                taken = _("%(record)s exists already.") % {"record": kinds.title(self.kind, new["code"])}
                editor.form.add_error(editor.key_fields[0], taken)
            elif data.get("seen", seen) != seen:
                message = _("This record changed while you were editing it. Saving again replaces it with your values.")
                editor.form.add_error(None, [message, *map(str, Diff(change).lines[:20])])
            elif problems := validation.introduced(working, [change]):
                editor.show(problems, new)
            else:
                try:
                    self.stage(request, draft, change)
                    return self._after_saving(data, new["code"])
                except Conflict as conflict:
                    editor.form.add_error(None, str(conflict))
        elif data is not None:
            seen = data.get("seen", seen)
        title = kinds.title(self.kind, old["code"]) if old else _("Add %(kind)s") % {"kind": kinds.label(self.kind)}
        about = self._about(old["code"], draft) if old else {}
        return self.render(
            request, "admin/refdata/record_form.html", title, editor=editor, seen=seen, draft=draft, **about
        )

    def _after_saving(self, data: Any, code: str) -> HttpResponse:
        if "_continue" in data:
            return redirect(self.url("change", quote(code)))
        return redirect(self.url("add" if "_addanother" in data else "changelist"))
