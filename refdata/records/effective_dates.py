"""The days on which records take effect."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from refdata.models.base import Document
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.state import State

_KINDS_WITH_DAYS = [kind.name for kind in kinds.DECLARED.values() if kind.answers_change_on]


class Dated(NamedTuple):
    day: date
    kind: str
    code: str

    @property
    def title(self) -> str:
        return kinds.title(self.kind, self.code)


def days_of(kind: str, record: Document | None) -> set[date]:
    if record is None or kind not in _KINDS_WITH_DAYS:
        return set()
    declared = kinds.DECLARED[kind]
    rows = record[declared.dated_part] if declared.dated_part else [record]
    days: set[date] = set()
    for name in declared.answers_change_on:
        days.update(date.fromisoformat(row[name]) for row in rows if row[name])
    return days


def taking_effect(data: State, after: date, through: date) -> list[Dated]:
    found = []
    for kind in _KINDS_WITH_DAYS:
        for code, record in data[kind].items():
            found += [Dated(day, kind, code) for day in days_of(kind, record) if after < day <= through]
    return sorted(found)


def new_days(changes: Iterable[Change]) -> Iterator[Dated]:
    """Those that the changes bring in."""
    for change in changes:
        for day in sorted(days_of(change.kind, change.after) - days_of(change.kind, change.before)):
            yield Dated(day, change.kind, change.code)
