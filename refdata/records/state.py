"""The whole data set as of a revision, read from the approved changes that the digests cover."""

from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

import orjson
from django.db.models import Max, TextField
from django.db.models.functions import Cast
from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.db.bulk import first_row
from refdata.models import AuditEntry, Revision
from refdata.models.base import Document
from refdata.records import documents, kinds
from refdata.records.documents import Change

#: Documents by kind and code. States are shared between requests and never modified.
State = dict[str, dict[str, Document]]

KEPT_STATES = 3
_KEPT_DOCUMENTS = 128


class Version(NamedTuple):
    """A revision as a cache key. With the digest in it, a restored database cannot be mistaken for the old one."""

    number: int
    digest: str


NOTHING_APPROVED = Version(0, "0" * 64)


class NoSuchRevision(ValueError):
    def __init__(self, parameter: str, message: str) -> None:
        super().__init__(message)
        self.parameter = parameter


def _first(clauses: str, *values: Any) -> Version | None:
    # Every request asks this, and the ORM would take several times as long to build the query as to run it.
    row = first_row(f"SELECT number, digest FROM refdata_revision {clauses} LIMIT 1", values)
    return Version(*row) if row else None


def latest() -> Version:
    return _first("ORDER BY number DESC") or NOTHING_APPROVED


def resolve(revision: int | None = None, known_at: datetime | None = None) -> Version:
    """The revision with that number, or the one current at that instant, or else the latest."""
    if revision is not None:
        if 0 < revision < 2**31 and (version := _first("WHERE number = %s", revision)):
            return version
        raise NoSuchRevision("revision", _("Give a revision from 1 to %(last)s.") % {"last": latest().number})
    if known_at is not None:
        if version := _first("WHERE approved_at <= %s ORDER BY approved_at DESC", known_at):
            return version
        first = Revision.objects.filter(number=1).first()
        message = _("Nothing had been approved by then. The first revision dates from %(time)s.")
        raise NoSuchRevision(
            "known_at", message % {"time": timezone.localtime(first.approved_at).isoformat() if first else "–"}
        )
    return latest()


@lru_cache(maxsize=KEPT_STATES)
def load(version: Version) -> State:
    """One query, however long the history. Entries are appended under a lock, so their ids rise with the revision."""
    approved = AuditEntry.objects.filter(revision__lte=version.number).order_by()
    newest = approved.values("kind", "code").annotate(newest=Max("id")).values("newest")
    rows = AuditEntry.objects.filter(id__in=newest, after__isnull=False).order_by()
    state: State = {kind: {} for kind in kinds.MODELS}
    for kind, code, text in sorted(rows.values_list("kind", "code", Cast("after", TextField()))):
        has_parts = bool(kinds.MODELS[kind].parts)
        state[kind][code] = _opened_once(kind, text) if has_parts else _opened(kind, text)
    return state


def _opened(kind: str, text: str) -> Document:
    return documents.opened(kind, orjson.loads(text))


@lru_cache(maxsize=_KEPT_DOCUMENTS)
def _opened_once(kind: str, text: str) -> Document:
    """A calendar has hundreds of parts to fill and sort, and is the same in most revisions."""
    return _opened(kind, text)


def current() -> State:
    return load(latest())


def overlay(state: State, changes: Iterable[Change], *, undo: bool = False) -> State:
    """A new state with the changes made, or taken back."""
    result = {kind: dict(records) for kind, records in state.items()}
    for change in changes:
        if (document := change.before if undo else change.after) is None:
            result[change.kind].pop(change.code, None)
        else:
            result[change.kind][change.code] = document
    return result


def difference(before: State, after: State) -> list[Change]:
    return [
        Change(kind, code, before[kind].get(code), after[kind].get(code))
        for kind in kinds.MODELS
        for code in sorted(before[kind].keys() | after[kind].keys())
        if before[kind].get(code) != after[kind].get(code)
    ]
