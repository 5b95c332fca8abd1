"""The event for a day on which dated changes take effect. The daily run and the webhook worker both see to it."""

from collections import defaultdict
from datetime import date, timedelta

from django.utils import timezone

from refdata.db.locks import Lock, exclusive
from refdata.ledger.writing import NewEntry, Type
from refdata.models import LedgerEntry
from refdata.records import state
from refdata.records.effective_dates import taking_effect


def announce(day: date, by: str) -> None:
    """One entry for each day up to this one that has dated changes and no entry yet, but never ahead of today."""
    day = min(day, timezone.localdate())
    if not _due(day):
        return
    with exclusive(Lock.SERIES):
        for each, changes in _due(day).items():
            data = {"date": each.isoformat(), "revision": state.latest().number, "changes": changes}
            NewEntry(Type.EFFECTIVE, by, data).append()


def _due(day: date) -> dict[date, list[dict[str, str]]]:
    found = defaultdict(list)
    for each in taking_effect(state.current(), _seen_through(day), day):
        found[each.day].append({"kind": each.kind, "code": each.code})
    return found


def _seen_through(day: date) -> date:
    """A change that is approved for a day up to this one has only its revision's event."""
    entries = LedgerEntry.objects.values_list("data", "at")
    days = []
    if announced := entries.filter(type=Type.EFFECTIVE).first():
        days.append(date.fromisoformat(announced[0]["date"]))
    if run := entries.filter(type=Type.RUN_STARTED).first():
        days.append(min(date.fromisoformat(run[0]["date"]), timezone.localdate(run[1])))
    if days:
        return max(days)
    first = entries.last()
    return min(day - timedelta(days=1), timezone.localdate(first[1]) if first else day)
