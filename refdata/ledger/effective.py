"""The event for a day on which dated changes take effect. The daily run and the webhook worker both see to it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from django.utils import timezone

from refdata import kinds, state
from refdata.ledger.writing import NewEntry, Type
from refdata.locks import Lock, exclusive
from refdata.models import LedgerEntry

_DATE_FIELDS = {
    kinds.PRODUCTS: ("listed_from", "retired_on", "no_new_expiries_from", "weeklies_from"),
    kinds.AMENDMENTS: ("effective_date",),
    kinds.OVERRIDES: ("announced_on",),
    kinds.EXTRA_STRIKES: ("from_date",),
    kinds.WITHDRAWALS: ("effective_date",),
    kinds.CORPORATE_ACTIONS: ("ex_date",),
}
_DATED_PARTS = {kinds.SCHEDULES: ("conversions", "effective_date"), kinds.CALENDARS: ("holidays", "announced_on")}


def announce(day: date, by: str) -> None:
    """One entry for each day up to this one that has dated changes and no entry yet, but never ahead of today."""
    day = min(day, timezone.localdate())
    if not _due(day):
        return
    with exclusive(Lock.SERIES):
        for each, records in sorted(_due(day).items()):
            changes = [{"kind": kind, "code": code} for kind, code in sorted(records)]
            NewEntry(Type.EFFECTIVE, by, {"date": each, "revision": state.latest().number, "changes": changes}).append()


def _due(day: date) -> dict[str, set[tuple[str, str]]]:
    after = _seen_through(day).isoformat()
    through = day.isoformat()
    found = defaultdict(set)
    for kind, code, effective in _dated(state.current()):
        if effective and after < effective <= through:
            found[effective].add((kind, code))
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


def _dated(data: state.State) -> Iterator[tuple[str, str, str | None]]:
    for kind, names in _DATE_FIELDS.items():
        for code, record in data[kind].items():
            yield from ((kind, code, record[name]) for name in names)
    for kind, (part, name) in _DATED_PARTS.items():
        for code, record in data[kind].items():
            yield from ((kind, code, entry[name]) for entry in record[part])
