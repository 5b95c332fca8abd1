"""What was approved for a product in a period, and by whom."""

from datetime import date, timedelta
from itertools import groupby
from typing import Any, NamedTuple

from django import forms
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.admin.base import page_of
from refdata.admin.fields import DayField
from refdata.changes.content import reopened
from refdata.changes.product_history import history_of
from refdata.changes.wording.diff import Diff, diffs_of_entries
from refdata.db.many_values import among
from refdata.models import AuditEntry, Revision
from strikes.admin.hub.changes_in_words import Told, told
from strikes.admin.hub.subject import Subject
from strikes.rules.snapshot import today

_ONE_DAY = timedelta(days=1)


class _PeriodForm(forms.Form):
    since = DayField(label=gettext_lazy("From"), required=False)
    until = DayField(label=gettext_lazy("To"), required=False)

    def clean(self) -> None:
        since, until = self.period
        if since > until:
            self.add_error("until", _("The period ends before it begins."))

    @property
    def period(self) -> tuple[date, date]:
        return self.cleaned_data.get("since") or date.min, self.cleaned_data.get("until") or date.max


class _Period(NamedTuple):
    name: str
    since: str
    until: str


class _Approval(NamedTuple):
    revision: Revision
    changes: list[Told]


def history_tab(request: HttpRequest, subject: Subject) -> dict[str, Any]:
    form = _PeriodForm(request.GET)
    context: dict[str, Any] = {"period_form": form, "periods": _usual_periods()}
    if not form.is_valid():
        return context
    effective = history_of(subject.code).entries
    page = page_of(request, _approved_in(form.period, effective))
    entries = AuditEntry.objects.filter(pk__in=list(page)).select_related("revision__request")
    return context | {"page": page, "approvals": _approvals(subject, list(entries), effective)}


def _approved_in(period: tuple[date, date], effective: dict[int, list[date]]) -> list[int]:
    """The entries that were approved in the period or take effect in it, newest first."""
    since, until = period
    approved = AuditEntry.objects.filter(among("pk", effective.keys()), revision__isnull=False)
    found = []
    for pk, recorded_at in approved.values_list("pk", "recorded_at"):
        if any(since <= day <= until for day in (timezone.localdate(recorded_at), *effective[pk])):
            found.append(pk)
    return found


def _approvals(subject: Subject, entries: list[AuditEntry], effective: dict[int, list[date]]) -> list[_Approval]:
    found = []
    with_diffs = zip(entries, diffs_of_entries(entries), strict=True)
    for revision, group in groupby(with_diffs, lambda pair: pair[0].revision):
        changes = []
        for entry, stored in group:
            diff = Diff(reopened([stored.change])[0], stored.products)
            changes.append(told(diff, subject, effective[entry.pk]))
        assert revision
        found.append(_Approval(revision, changes))
    return found


def _usual_periods() -> list[_Period]:
    this_quarter = _start_of_quarter(today())
    end_of_last = this_quarter - _ONE_DAY
    return [
        _Period(_("All time"), "", ""),
        _Period(_("This quarter"), this_quarter.isoformat(), ""),
        _Period(_("Last quarter"), _start_of_quarter(end_of_last).isoformat(), end_of_last.isoformat()),
    ]


def _start_of_quarter(day: date) -> date:
    return date(day.year, day.month - (day.month - 1) % 3, 1)
