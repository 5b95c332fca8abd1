"""One trail across all models, for auditors."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import quote
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from refdata.access.holders import SUPERUSER, holdings
from refdata.access.log import ACCESS_KINDS
from refdata.access.names import Names
from refdata.access.roles import Role
from refdata.admin.audit.evidence import evidence_page
from refdata.admin.base import BOTH, ViewOnlyAdmin, csv_download, page_of
from refdata.admin.fields import DayField
from refdata.changes.product_history import history_if_product
from refdata.changes.wording.diff import Diff
from refdata.db.batches import in_batches
from refdata.evidence.trail_rows import TRAIL_COLUMNS, diff_of, trail_row
from refdata.models import AuditEntry
from refdata.models.base import plausible_date
from refdata.notation import start_of
from refdata.records import kinds

_ANY = ("", _("All"))

__all__ = ["TrailAdmin", "TrailFilter", "diff_of", "history_url", "with_diffs"]


def with_diffs(entries: Iterable[AuditEntry]) -> list[tuple[AuditEntry, Diff, str]]:
    """Each entry with its diff, and the URL of its record's history if it has one."""
    return [(entry, diff_of(entry), history_url(entry.kind, entry.code)) for entry in entries]


def history_url(kind: str, code: str) -> str:
    model = kinds.MODELS.get(kind)
    return reverse(f"admin:refdata_{model._meta.model_name}_history", args=[quote(code)]) if model else ""


def _kind_choices() -> list[tuple[str, Any]]:
    labels = {kind: kinds.label(kind) for kind in kinds.MODELS} | ACCESS_KINDS
    return [_ANY, *((kind, capfirst(label)) for kind, label in labels.items())]


class DayForm(forms.Form):
    date = DayField(label=_("Date"), validators=[plausible_date])


class TrailFilter(forms.Form):
    person = forms.CharField(label=_("Person"), required=False, max_length=150)
    record = forms.CharField(label=_("Record code or name"), required=False, max_length=200)
    kind = forms.ChoiceField(label=_("Kind"), required=False, choices=_kind_choices)
    outcome = forms.ChoiceField(label=_("Outcome"), required=False, choices=[_ANY, *AuditEntry.Outcome.choices])
    since = DayField(label=_("From"), required=False, validators=[plausible_date])
    until = DayField(label=_("Through"), required=False, validators=[plausible_date])

    def entries(self) -> QuerySet[AuditEntry]:
        entries = AuditEntry.objects.select_related("request")
        if not self.is_valid():
            return entries.none()
        data = self.cleaned_data
        entries = entries.filter(**{name: data[name] for name in ("kind", "outcome") if data[name]})
        if data["person"]:
            entries = entries.filter(_by_person(data["person"]))
        if data["record"]:
            entries = entries.filter(_about(data["record"]))
        if data["since"]:
            entries = entries.filter(recorded_at__gte=start_of(data["since"]))
        if data["until"]:
            entries = entries.filter(recorded_at__lt=start_of(data["until"] + timedelta(days=1)))
        return entries


def _by_person(text: str) -> Q:
    found = Q()
    for name in Names().with_earlier(text):
        found |= Q(makers__istartswith=f"{name} ") | Q(makers__iendswith=f" {name}")
        found |= Q(makers__icontains=f" {name} ") | Q(makers__iexact=name) | Q(checker__iexact=name)
    return found


def _about(text: str) -> Q:
    if of_product := history_if_product(text).entries:
        return Q(pk__in=of_product) | Q(code__iexact=text)
    named = Q(before__name__icontains=text) | Q(after__name__icontains=text)
    return Q(code__icontains=text) | named | Q(kind="users", code__in=Names().with_earlier(text))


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
        return self.render(
            request, "admin/refdata/trail.html", _("Audit trail"), form=form, page=page, rows=with_diffs(page)
        )

    def show(self, request: HttpRequest, pk: int) -> HttpResponse:
        rows = with_diffs([get_object_or_404(AuditEntry, pk=pk)])
        return self.render(request, "admin/refdata/record_history.html", rows[0][1].title, rows=rows)

    def export(self, request: HttpRequest) -> HttpResponseBase:
        if not (form := TrailFilter(request.GET)).is_valid():
            return self.changelist_view(request)
        return csv_download(TRAIL_COLUMNS, map(trail_row, in_batches(form.entries())), "audit-trail")

    def evidence(self, request: HttpRequest) -> HttpResponseBase:
        return evidence_page(self, request)

    def roles(self, request: HttpRequest) -> HttpResponse:
        form = DayForm(request.GET if "date" in request.GET else {"date": timezone.localdate().isoformat()})
        rows = []
        if form.is_valid():
            day = form.cleaned_data["date"]
            labels = dict(Role.choices) | {SUPERUSER: _("Superuser")}
            rows = [(labels[each.role], each) for each in holdings(start_of(day), start_of(day + timedelta(days=1)))]
        return self.render(request, "admin/refdata/roles.html", _("Roles on a day"), form=form, holdings=rows)
