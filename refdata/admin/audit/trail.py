"""One trail across all models, for auditors."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import quote
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from refdata.access.holders import SUPERUSER, holdings
from refdata.access.roles import Role
from refdata.admin.audit.evidence import evidence_page
from refdata.admin.audit.trail_filter import TrailFilter
from refdata.admin.audit.trail_steps import steps_of
from refdata.admin.base import BOTH, ViewOnlyAdmin, csv_download, page_of
from refdata.admin.fields import DayField
from refdata.changes.wording.diff import Diff, company_of, diffs_of_entries
from refdata.db.batches import in_batches
from refdata.evidence.trail_rows import TRAIL_COLUMNS, diff_of, trail_rows
from refdata.models import AuditEntry
from refdata.models.base import plausible_date
from refdata.notation import start_of
from refdata.records import kinds, state
from refdata.records.folding import name_key
from refdata.records.products_in_force import Products

_NAMED_PRODUCTS = 8

__all__ = ["TrailAdmin", "TrailFilter", "diff_of", "history_url", "with_diffs"]


def with_diffs(entries: Iterable[AuditEntry]) -> list[tuple[AuditEntry, Diff, str]]:
    """Each entry with its diff, and the URL of its record's history if it has one."""
    listed = list(entries)
    pairs = zip(listed, diffs_of_entries(listed), strict=True)
    return [(entry, diff, history_url(entry.kind, entry.code)) for entry, diff in pairs]


def history_url(kind: str, code: str) -> str:
    model = kinds.MODELS.get(kind)
    return reverse(f"admin:refdata_{model._meta.model_name}_history", args=[quote(code)]) if model else ""


class DayForm(forms.Form):
    date = DayField(label=_("Date"), validators=[plausible_date])


@admin.register(AuditEntry)
class TrailAdmin(ViewOnlyAdmin):
    viewers = (Role.AUDITOR,)

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("export.csv", self.export, "export"),
            self.route("evidence/", self.evidence, "evidence", BOTH),
            self.route("roles/", self.roles, "roles"),
            self.route("<int:pk>/change/", self.show, "change"),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        form = TrailFilter(request.GET)
        page = page_of(request, form.entries())
        rows = with_diffs(page)
        products = Products(state.current())
        named = [(code, company_of(products, code)) for code in form.products[:_NAMED_PRODUCTS]]
        context = {"form": form, "page": page, "rows": rows, "steps": steps_of(rows), "products": named}
        return self.render(request, "admin/refdata/trail.html", _("Audit trail"), **context)

    def show(self, request: HttpRequest, pk: int) -> HttpResponse:
        rows = with_diffs([get_object_or_404(AuditEntry, pk=pk)])
        return self.render(request, "admin/refdata/trail_entry.html", rows[0][1].title, rows=rows, steps=steps_of(rows))

    def export(self, request: HttpRequest) -> HttpResponseBase:
        if not (form := TrailFilter(request.GET)).is_valid():
            return self.changelist_view(request)
        return csv_download(TRAIL_COLUMNS, trail_rows(in_batches(form.entries())), "audit-trail")

    def evidence(self, request: HttpRequest) -> HttpResponseBase:
        return evidence_page(self, request)

    def roles(self, request: HttpRequest) -> HttpResponse:
        form = DayForm(request.GET if "date" in request.GET else {"date": timezone.localdate().isoformat()})
        rows = []
        if form.is_valid():
            day = form.cleaned_data["date"]
            labels = dict(Role.choices) | {SUPERUSER: _("Superuser")}
            rows = [(labels[each.role], each) for each in holdings(start_of(day), start_of(day + timedelta(days=1)))]
        rows.sort(key=lambda row: (row[1].role, name_key(row[1].name)))
        approvers = {each.name for _label, each in rows if each.role in (Role.CHECKER, SUPERUSER)}
        context = {"form": form, "holdings": rows, "approvers": sorted(approvers, key=name_key)}
        return self.render(request, "admin/refdata/roles.html", _("Roles on a day"), **context)
