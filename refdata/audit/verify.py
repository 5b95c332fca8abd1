"""Checking that the chains are whole, that history tells the same story, and that the live rows equal it."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, groupby, islice, pairwise
from operator import attrgetter, itemgetter
from typing import Any

from django.utils.translation import gettext as _

from refdata import hooks
from refdata.access import people
from refdata.audit import triggers
from refdata.audit.digests import content_digest, revision_digest
from refdata.audit.rows import ALL_MODELS, Tables, column_names
from refdata.db.locks import consistent_read
from refdata.ledger import checking
from refdata.ledger.chain import Signers
from refdata.models import AuditEntry, ChangeRequest, LedgerEntry, Revision, Row
from refdata.notation import name_some, shorten, show_instant
from refdata.progress import track
from refdata.records import documents, kinds, state
from refdata.records.documents import Change

_STAMP = ("revision_id", "history_type", "history_date", "history_user_id")
HistoryRow = tuple[type[Row], dict[str, Any]]


MOST_FAULTS = 1000
_AT_ONCE = 500


@dataclass(frozen=True)
class Verdict:
    head: state.Version
    faults: list[str]
    #: The revision whose digest the anchor is.
    anchored: int | None = None
    #: Or the ledger entry.
    anchored_entry: int | None = None
    #: On the ledger: its last digest, its keys, and where it begins.
    remarks: list[str] = field(default_factory=list)


def verify(anchor: str = "", public_keys: Collection[str] | None = None) -> Verdict:
    signers = Signers(public_keys)
    with consistent_read():
        checks = (_chain(), _replay(), checking.faults(signers), people.faults(), hooks.reviewer().chain_faults())
        faults = list(islice(chain(*checks), MOST_FAULTS))
        if absent := triggers.missing():
            message = _("These protective triggers are missing or altered: %(names)s.")
            faults.append(message % {"names": name_some(absent)})
        digest = anchor.strip().lower()
        anchored = Revision.objects.filter(digest=digest).values_list("number", flat=True).first()
        anchored_entry = LedgerEntry.objects.filter(digest=digest).values_list("number", flat=True).first()
        if anchor and anchored is None and anchored_entry is None:
            message = _("No revision or entry has the anchor digest %(digest)s: the chain was rewritten or shortened.")
            faults.insert(0, message % {"digest": shorten(anchor, 64)})
        return Verdict(state.latest(), faults, anchored, anchored_entry, list(_remarks(signers)))


def _remarks(signers: Signers) -> Iterator[str]:
    entries = LedgerEntry.objects.defer("private")
    if last := entries.first():
        message = _("Keep the digest of ledger entry %(number)s somewhere else, as your next anchor: %(digest)s")
        yield message % {"number": last.number, "digest": last.digest}
    if seal := entries.filter(type=LedgerEntry.Type.SEAL).first():
        message = _("Data from before the upgrade at %(time)s is proved unchanged since then, not before.")
        yield message % {"time": show_instant(seal.at)}
    names = name_some([key[:16] for key in signers.seen])
    if signers.trusted is not None:
        yield _("It is signed only by the keys given and their successors: %(keys)s.") % {"keys": names}
    elif names:
        yield _("It is signed by %(keys)s. No public key was given, so whose that is was not checked.") % {
            "keys": names
        }


class _ByRevision:
    """Rows in the order of their revisions, taken one revision at a time so that history is never in memory whole."""

    def __init__(self, rows: Iterable[Any], revision_of: Callable[[Any], int]) -> None:
        self.groups = groupby(rows, revision_of)
        self.next = next(self.groups, None)
        #: The revisions that rows refer to, and that nobody asked for.
        self.passed_over: set[int] = set()

    def take(self, number: float) -> list[Any]:
        found: list[Any] = []
        while self.next and self.next[0] <= number:
            if self.next[0] == number:
                found = list(self.next[1])
            else:
                self.passed_over.add(self.next[0])
            self.next = next(self.groups, None)
        return found


def _at(number: int, message: str) -> str:
    return _("Revision %(number)s: %(fault)s") % {"number": number, "fault": message}


def _chain() -> Iterator[str]:
    previous = state.NOTHING_APPROVED
    revisions = Revision.objects.order_by("number").iterator(_AT_ONCE)
    for revision in revisions:
        if revision.number != previous.number + 1:
            yield _at(previous.number + 1, _("it is missing."))
        elif revision.previous_digest != previous.digest:
            yield _at(revision.number, _("it does not follow from the digest before it."))
        if revision.digest != revision_digest(revision):
            yield _at(revision.number, _("its people, time or digest were altered."))
        previous = state.Version(revision.number, revision.digest)


def _replay() -> Iterator[str]:
    approved = AuditEntry.objects.filter(revision__isnull=False)
    numbers = approved.order_by("id").values_list("revision", flat=True).iterator(_AT_ONCE)
    if any((earlier or 0) > (later or 0) for earlier, later in pairwise(numbers)):
        yield _("The audit entries are not in the order of their revisions.")
    entries = _ByRevision(approved.order_by("revision_id", "id").iterator(_AT_ONCE), attrgetter("revision_id"))
    history = {}
    for model in ALL_MODELS:
        rows = model.history.order_by("revision_id", "history_id").values(*_STAMP, *column_names(model))
        history[model] = _ByRevision(rows.iterator(_AT_ONCE), itemgetter("revision_id"))

    tables = Tables()
    revisions = Revision.objects.select_related("request").order_by("number")
    for revision in track(revisions.iterator(_AT_ONCE), "Verifying the revisions", revisions.count()):
        number = revision.number
        request = revision.request if revision.request.status == ChangeRequest.Status.APPROVED else None
        changed = [(model, row) for model, of_model in history.items() for row in of_model.take(number)]
        for message in _check(revision, request, entries.take(number), changed, tables):
            yield _at(number, message)

    strays: set[int] = set()
    for source in (entries, *history.values()):
        source.take(math.inf)
        strays |= source.passed_over
    for number in sorted(strays):
        yield _at(number, _("it is missing, but history refers to it."))
    for pk in ChangeRequest.objects.filter(status="approved", revision=None).values_list("pk", flat=True):
        yield _("Request %(id)s is marked as approved but has no revision.") % {"id": pk}
    yield from _live_rows(tables)


def _check(
    revision: Revision, request: ChangeRequest | None, entries: list[AuditEntry], rows: list[HistoryRow], tables: Tables
) -> Iterator[str]:
    changes = [Change(entry.kind, entry.code, entry.before, entry.after) for entry in entries]
    intact = request is not None and content_digest(request, changes) == revision.content_digest
    if not intact:
        yield _("its content was altered.")
    stamp = (revision.approved_at, revision.makers, revision.checker, revision.request_id)
    stamps_agree = all((e.recorded_at, e.makers, e.checker, e.request_id) == stamp for e in entries)

    touched = set()
    for model, row in rows:
        _number, mark, when, who = (row.pop(name) for name in _STAMP)
        stamps_agree &= request is None or (when, who) == (revision.approved_at, request.decided_by_id)
        tables.replay(model, row, deleted=mark == "-")
        touched.add(tables.record_of(model, row[model._meta.pk.attname]))
    if not stamps_agree:
        yield _("the people or times in its history were altered.")
    if intact:
        approved = {(change.kind, change.code): documents.reopen(change.kind, change.after) for change in changes}
        for key in sorted(touched | approved.keys()):
            if key not in approved or tables.document(*key) != approved[key]:
                yield _("the history of %(record)s differs from what was approved.") % {"record": kinds.title(*key)}


def _live_rows(tables: Tables) -> Iterator[str]:
    for model in ALL_MODELS:
        live = {row[model._meta.pk.attname]: row for row in model.objects.values(*column_names(model))}
        for pk in sorted(live.keys() | tables.rows[model].keys()):
            if live.get(pk) != tables.rows[model].get(pk):
                if pk in live:
                    tables.replay(model, live[pk], deleted=False)  # So that a smuggled row's record can be named.
                message = _("%(record)s: the live row %(row)s in %(table)s differs from its history.")
                record = kinds.title(*tables.record_of(model, pk))
                yield message % {"record": record, "row": pk, "table": model._meta.db_table}
