"""The last things that anyone has done."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from refdata.models import ChangeRequest, LedgerEntry
from refdata.notation import show_date

Type = LedgerEntry.Type
#: A run's batches would crowd out all else.
_OF_THE_MARKET = (Type.PRICES, Type.PRICE_DECISION, Type.RUN_FINISHED, Type.IMPORT)
_FOR_AUDITORS = (Type.ACCESS, Type.KEY, Type.RESTORE)
_ICONS = {"approved": ("ok", "good"), "rejected": ("no", "bad"), "withdrawn": ("minus", "quiet")}


class Done(NamedTuple):
    at: datetime
    icon: str
    tone: str
    text: str
    url: str
    by: str


def lately(count: int, *, is_auditor: bool) -> list[Done]:
    """Newest first. Half of them are decisions, which prices and runs would push out within days."""
    decided = ChangeRequest.objects.filter(status__in=list(_ICONS), owner__isnull=False, decided_at__isnull=False)
    requests = decided.select_related("decided_by").order_by("-decided_at")[: count // 2]
    found = list(_decisions(list(requests)))
    types = (*_OF_THE_MARKET, *_FOR_AUDITORS) if is_auditor else _OF_THE_MARKET
    entries = LedgerEntry.objects.filter(type__in=types)[: count - len(found)]
    found += [_of_entry(*row) for row in entries.values_list("type", "at", "data", "private__by")]
    return sorted(found, reverse=True)


def _decisions(requests: list[ChangeRequest]) -> Iterator[Done]:
    for request in requests:
        if request.decided_at:
            text = f"{request.get_status_display()}: {request}"
            by = str(request.decided_by or "")
            yield Done(request.decided_at, *_ICONS[request.status], text, request.get_absolute_url(), by)


def _of_entry(entry_type: str, at: datetime, data: dict[str, Any], by: object) -> Done:
    label = str(Type(entry_type).label)
    done = Done(at, "clock", "quiet", label, reverse("admin:refdata_auditentry_changelist"), str(by))
    if "run" in data:
        done = done._replace(icon="run", url=reverse("admin:strikes_run_change", args=[data["run"]]))
    if entry_type == Type.RUN_FINISHED:
        values = {"day": show_date(data["date"]), "count": data["listed"]}
        return done._replace(text=_("Run for %(day)s, strikes added: %(count)s") % values)
    if entry_type in (Type.PRICES, Type.PRICE_DECISION):
        text = f"{label}: {data['stored']}" if "stored" in data else label
        return done._replace(icon="up", text=text, url=reverse("admin:strikes_settlementprice_changelist"))
    return done
