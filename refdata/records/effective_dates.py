"""The days on which records take effect."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from refdata.models.base import Document
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.state import State

_DATE_FIELDS = {
    kinds.PRODUCTS: ("listed_from", "retired_on", "no_new_expiries_from", "weeklies_from"),
    kinds.AMENDMENTS: ("effective_date",),
    kinds.OVERRIDES: ("announced_on",),
    kinds.EXTRA_STRIKES: ("from_date",),
    kinds.WITHDRAWALS: ("effective_date",),
    kinds.CORPORATE_ACTIONS: ("ex_date",),
}
_DATED_PARTS = {kinds.SCHEDULES: ("conversions", "effective_date"), kinds.CALENDARS: ("holidays", "announced_on")}


class Dated(NamedTuple):
    day: date
    kind: str
    code: str

    @property
    def title(self) -> str:
        return kinds.title(self.kind, self.code)


def days_of(kind: str, record: Document | None) -> set[date]:
    if record is None:
        return set()
    texts = [record[name] for name in _DATE_FIELDS.get(kind, ())]
    if kind in _DATED_PARTS:
        part, name = _DATED_PARTS[kind]
        texts = [entry[name] for entry in record[part]]
    return {date.fromisoformat(text) for text in texts if text}


def taking_effect(data: State, after: date, through: date) -> list[Dated]:
    found = []
    for kind in (*_DATE_FIELDS, *_DATED_PARTS):
        for code, record in data[kind].items():
            found += [Dated(day, kind, code) for day in days_of(kind, record) if after < day <= through]
    return sorted(found)


def new_days(changes: Iterable[Change]) -> Iterator[Dated]:
    """Those that the changes bring in."""
    for change in changes:
        for day in sorted(days_of(change.kind, change.after) - days_of(change.kind, change.before)):
            yield Dated(day, change.kind, change.code)
