"""The list, add, change and delete pages of reference data. Saving stages the edit in the maker's draft."""

from collections.abc import Sequence
from typing import Any, ClassVar

from django.contrib import admin, messages
from django.contrib.admin.utils import quote, unquote
from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern
from django.utils import timezone
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from refdata.access.roles import Role, has_role, signed_in
from refdata.admin.base import BOTH, ViewOnlyAdmin
from refdata.admin.draft_choice import draft_named_by, draft_of_page, refuse_if_taken_over, require_draft_still_open
from refdata.admin.editing.cycle_editors import CycleEditor, WeeklyCycleEditor
from refdata.admin.editing.editors import EDITORS, Editor
from refdata.admin.editing.expiry_editors import ExpiryEditor, WithdrawalEditor
from refdata.admin.fields import record_label
from refdata.admin.way_back import leading_back, way_back
from refdata.audit.digests import digest_of
from refdata.changes import drafts
from refdata.changes.checks import validation
from refdata.changes.wording.diff import Diff
from refdata.errors import Conflict
from refdata.models import ChangeItem, ChangeRequest
from refdata.models.base import Document
from refdata.notation import name_some
from refdata.records import documents, kinds, state
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from refdata.records.search import find_records

SHOWN_CHOICES = SHOWN_DRAFTED = 30
_EDITORS = EDITORS | {
    kinds.EXTRA_STRIKES: ExpiryEditor,
    kinds.OVERRIDES: ExpiryEditor,
    kinds.WITHDRAWALS: WithdrawalEditor,
    kinds.CYCLES: CycleEditor,
    kinds.WEEKLY_CYCLES: WeeklyCycleEditor,
}


class PendingFilter(admin.SimpleListFilter):
    title, parameter_name = gettext_lazy("pending changes"), "pending"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("yes", _("yes"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(is_pending=True) if self.value() else queryset


class RecordAdmin(ViewOnlyAdmin):
    change_list_template = "admin/refdata/record_list.html"
    form_template = "admin/refdata/record_form.html"
    search_fields: ClassVar[tuple[str, ...]] = ("code", "name")

    @property
    def kind(self) -> str:
        return kinds.KIND_OF[self.model]

    def render(self, request: HttpRequest, template: str, title: object, /, **context: Any) -> TemplateResponse:
        back = context.setdefault("back", self.way_back(request))
        context["back_query"] = leading_back("", back)
        return super().render(request, template, title, kind=self.kind, **context)

    def way_back(self, request: HttpRequest) -> str:
        return way_back(request, self.url("changelist"))

    def go_back(self, request: HttpRequest) -> HttpResponse:
        return redirect(self.way_back(request) or self.url("changelist"))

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
        return super().get_queryset(request).annotate(is_pending=self.is_pending())

    def is_pending(self) -> Exists | Q:
        return Exists(ChangeItem.objects.filter(kind=self.kind, code=OuterRef("pk")))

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
            "way_back": urlencode({"next": request.get_full_path()}),
            "drafted": list(added.values_list("code", flat=True)[:SHOWN_DRAFTED]),
            "more_drafted": max(0, added.count() - SHOWN_DRAFTED),
        }
        return super().changelist_view(request, context)

    def working(self, request: HttpRequest) -> tuple[ChangeRequest | None, state.State]:
        draft = draft_of_page(request)
        return draft, drafts.working_state(draft)

    def choices(self, request: HttpRequest) -> JsonResponse:
        working = self.working(request)[1]
        found = self.find(working, request.GET.get("term", ""))[:SHOWN_CHOICES]
        return JsonResponse({"results": [{"id": r["code"], "text": record_label({"name": ""} | r)} for r in found]})

    def find(self, working: state.State, words: str) -> list[Document]:
        return find_records(working, self.kind, words)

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
            refuse_if_taken_over(request, draft_named_by(request))
            if draft and code in state.current()[self.kind]:
                messages.info(request, _("Your draft deletes %(record)s.") % {"record": kinds.title(self.kind, code)})
                return redirect(draft)
            return redirect(self.url("history", quote(code)))
        if may_edit:
            return self._edit(request, draft, working, record, record)
        shown = Change(self.kind, code, None, self.as_of_today(working, record))
        context: dict[str, Any] = {"diff": Diff(shown)}
        context |= self._about(code, None) | self.more_about(working, code)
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
                return self.go_back(request)
            except Conflict as conflict:
                problems = [str(conflict)]
        title = _("Delete %(record)s") % {"record": kinds.title(self.kind, code)}
        return self.render(
            request, "admin/refdata/record_delete.html", title, problems=problems, code=code, draft=draft
        )

    def stage(self, request: HttpRequest, draft: ChangeRequest | None, change: Change) -> None:
        self.stage_all(request, draft, [change])

    def stage_all(self, request: HttpRequest, draft: ChangeRequest | None, changes: Sequence[Change]) -> None:
        changes = [change for change in changes if change.before != change.after]
        if not changes:
            messages.info(request, _("Nothing was changed."))
            return
        require_draft_still_open(request)
        draft = drafts.stage(user=signed_in(request), draft=draft, changes=changes)
        text = ngettext(
            '{record} is in your <a href="{url}">draft {id}</a>. Nothing is published until a checker approves it.',
            '{record} are in your <a href="{url}">draft {id}</a>. Nothing is published until a checker approves it.',
            len(changes),
        )
        records = name_some([kinds.title(change.kind, change.code) for change in changes], 3)
        messages.success(request, format_html(text, record=records, url=draft.get_absolute_url(), id=draft.pk))

    def editor_for(self, request: HttpRequest, working: state.State, start: Document, *, adding: bool) -> Editor:
        data = request.POST if request.method == "POST" else None
        return _EDITORS.get(self.kind, Editor)(self.kind, working, start, data, adding=adding)

    def as_of_today(self, working: state.State, record: Document) -> Document:
        return record

    def more_about(self, working: state.State, code: str) -> dict[str, Any]:
        """What a kind's pages show beside the record."""
        product = working[self.kind][code].get("product")
        if product not in working[kinds.PRODUCTS]:
            return {}
        return {"company": Products(working).on(product, timezone.localdate())["name"]}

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
        editor = self.editor_for(request, working, start, adding=old is None)
        editor.prefill(request.GET)
        current = digest_of(editor.start if old else None)
        seen = request.POST.get("seen", current)
        if request.method == "POST" and not editor.wants_more_input() and (new := editor.document()):
            if seen != current:
                self._warn_of_change(editor, new)
                seen = current
            elif self._save(request, draft, editor, old, new):
                if advice := editor.advice(new):
                    messages.info(request, advice)
                return self._after_saving(request, new["code"])

        context: dict[str, Any] = {"editor": editor, "seen": seen, "draft": draft}
        title = _("Add %(kind)s") % {"kind": kinds.label(self.kind)}
        if old:
            title = kinds.title(self.kind, old["code"])
            context |= self._about(old["code"], draft) | self.more_about(working, old["code"])
        return self.render(request, self.form_template, title, **context)

    def _warn_of_change(self, editor: Editor, new: Document) -> None:
        message = _("This record changed while you were editing it. Saving again replaces it with your values.")
        lines = Diff(Change(self.kind, new["code"], editor.start, new)).lines
        editor.form.add_error(None, [message, *map(str, lines[:20])])

    def _save(
        self, request: HttpRequest, draft: ChangeRequest | None, editor: Editor, old: Document | None, new: Document
    ) -> bool:
        """Stage the edit, or put the reason why not on the form."""
        if old is None and new["code"] in editor.state[self.kind]:
            taken = _("%(record)s exists already.") % {"record": kinds.title(self.kind, new["code"])}
            editor.form.add_error(editor.key_fields[0], taken)
            return False
        changes = editor.changes(old, new)
        if editor.form.errors:
            return False
        if problems := validation.introduced(editor.state, changes):
            editor.show(problems, new)
            return False
        try:
            self.stage_all(request, draft, changes)
        except Conflict as conflict:
            editor.form.add_error(None, str(conflict))
            return False
        return True

    def _after_saving(self, request: HttpRequest, code: str) -> HttpResponse:
        if "_continue" in request.POST:
            return redirect(leading_back(self.url("change", quote(code)), self.way_back(request)))
        if "_addanother" in request.POST:
            return redirect(leading_back(self.url("add"), self.way_back(request)))
        return self.go_back(request)
