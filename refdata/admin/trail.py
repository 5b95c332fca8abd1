"""One trail across all models, for auditors."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from itertools import chain
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import quote
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils import timezone, translation
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from refdata import kinds
from refdata.access.log import ACCESS_KINDS
from refdata.access.roles import Role
from refdata.admin.base import ViewOnlyAdmin, page_of
from refdata.admin.fields import DayField
from refdata.batches import in_batches
from refdata.changes.diff import Diff
from refdata.changes.product_history import history_if_product
from refdata.documents import Change
from refdata.files import writer
from refdata.models import AuditEntry
from refdata.models.base import plausible_date

_ANY = ("", _("All"))
_OF_REQUEST = ("title", "reference", "reason", "correction_reason", "comment")
_COLUMNS = ("recorded_at", "outcome", "revision", "request", "kind", "record", "action", "makers", "checker")


def diff_of(entry: AuditEntry) -> Diff:
    return Diff(Change(entry.kind, entry.code, entry.before, entry.after))


def with_diffs(entries: Iterable[AuditEntry]) -> list[tuple[AuditEntry, Diff, str]]:
    """Each entry with its diff, and the URL of its record's history if it has one."""
    return [(entry, diff_of(entry), history_url(entry.kind, entry.code)) for entry in entries]


def history_url(kind: str, code: str) -> str:
    model = kinds.MODELS.get(kind)
    return reverse(f"admin:refdata_{model._meta.model_name}_history", args=[quote(code)]) if model else ""


def _kind_choices() -> list[tuple[str, Any]]:
    labels = {kind: kinds.label(kind) for kind in kinds.MODELS} | ACCESS_KINDS
    return [_ANY, *((kind, capfirst(label)) for kind, label in labels.items())]


def _start_of(day: date) -> datetime:
    return datetime.combine(day, time(), timezone.get_default_timezone())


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
        if name := data["person"]:
            among_makers = Q(makers__istartswith=f"{name} ") | Q(makers__iendswith=f" {name}")
            among_makers |= Q(makers__icontains=f" {name} ") | Q(makers__iexact=name)
            entries = entries.filter(among_makers | Q(checker__iexact=name))
        if text := data["record"]:
            named = Q(before__name__icontains=text) | Q(after__name__icontains=text)
            entries = entries.filter(Q(code__icontains=text) | named | Q(pk__in=history_if_product(text).entries))
        if data["since"]:
            entries = entries.filter(recorded_at__gte=_start_of(data["since"]))
        if data["until"]:
            entries = entries.filter(recorded_at__lt=_start_of(data["until"] + timedelta(days=1)))
        return entries


@admin.register(AuditEntry)
class TrailAdmin(ViewOnlyAdmin):
    viewers = (Role.AUDITOR,)

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("export.csv", self.export, "export"),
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
        chunks = writer.csv_chunks([*_COLUMNS, *_OF_REQUEST, "diff"], _csv_rows(form.entries()))
        response = StreamingHttpResponse(chain("\ufeff", chunks), content_type=writer.CONTENT_TYPES["csv"])
        response["Content-Disposition"] = 'attachment; filename="audit-trail.csv"'
        return response


def _csv_rows(entries: QuerySet[AuditEntry]) -> Iterator[dict[str, Any]]:
    for entry in in_batches(entries):
        diff = diff_of(entry)
        with translation.override("en"):
            lines = "\n".join(map(str, diff.lines))
        values = (entry.recorded_at.isoformat(), entry.outcome, entry.revision_id, entry.request_id, entry.kind)
        people = (entry.code, diff.change.action, entry.makers, entry.checker)
        row = dict(zip(_COLUMNS, (*values, *people), strict=True))
        yield row | {name: getattr(entry.request, name, "") for name in _OF_REQUEST} | {"diff": lines}
