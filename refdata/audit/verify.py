"""Checking that the chain is whole, that history tells the same story, and that the live rows equal it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from refdata import documents, kinds, state
from refdata.audit import triggers
from refdata.audit.digests import content_digest, revision_digest
from refdata.audit.rows import ALL_MODELS, Tables, column_names
from refdata.documents import Change
from refdata.locks import consistent_read
from refdata.models import AuditEntry, ChangeRequest, Revision, Row
from refdata.notation import name_some, shorten
from refdata.progress import track

_STAMP = ("revision_id", "history_type", "history_date", "history_user_id")
HistoryRow = tuple[type[Row], dict[str, Any]]


@dataclass(frozen=True)
class Verdict:
    head: state.Version
    faults: list[str]
    #: The revision whose digest the anchor is.
    anchored: int | None = None


def verify(anchor: str = "") -> Verdict:
    with consistent_read():
        revisions = list(Revision.objects.order_by("number"))
        faults = [*_chain(revisions), *_replay(revisions)]
        if absent := triggers.missing():
            faults.append(_("These protective triggers are missing: %(names)s.") % {"names": name_some(absent)})
        anchored = next((r.number for r in revisions if r.digest == anchor.strip().lower()), None)
        if anchor and anchored is None:
            message = _("No revision has the anchor digest %(digest)s: the chain was rewritten or shortened.")
            faults.append(message % {"digest": shorten(anchor, 64)})
        return Verdict(state.latest(), faults, anchored)


def _at(number: int, message: str) -> str:
    return _("Revision %(number)s: %(fault)s") % {"number": number, "fault": message}


def _chain(revisions: Sequence[Revision]) -> Iterator[str]:
    previous = state.NOTHING_APPROVED
    for revision in revisions:
        if revision.number != previous.number + 1:
            yield _at(previous.number + 1, _("it is missing."))
        elif revision.previous_digest != previous.digest:
            yield _at(revision.number, _("it does not follow from the digest before it."))
        if revision.digest != revision_digest(revision):
            yield _at(revision.number, _("its people, time or digest were altered."))
        previous = state.Version(revision.number, revision.digest)


def _replay(revisions: Sequence[Revision]) -> Iterator[str]:
    requests = {request.pk: request for request in ChangeRequest.objects.filter(status="approved")}
    entries: dict[int | None, list[AuditEntry]] = defaultdict(list)
    for entry in AuditEntry.objects.filter(revision__isnull=False).order_by("id"):
        entries[entry.revision_id].append(entry)
    history: dict[int | None, list[HistoryRow]] = defaultdict(list)
    for model in ALL_MODELS:
        for row in model.history.order_by("history_id").values(*_STAMP, *column_names(model)):
            history[row["revision_id"]].append((model, row))

    if list(entries) != sorted(entries, key=lambda number: number or 0):
        yield _("The audit entries are not in the order of their revisions.")
    tables = Tables()
    for revision in track(revisions, "Verifying"):
        request = requests.pop(revision.request_id, None)
        found = _check(revision, request, entries.pop(revision.number, []), history.pop(revision.number, []), tables)
        yield from (_at(revision.number, message) for message in found)
    for number in sorted(filter(None, entries.keys() | history.keys())):
        yield _at(number, _("it is missing, but history refers to it."))
    for pk in requests:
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
