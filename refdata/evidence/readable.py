"""The files of an evidence pack that are for people."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

from django.db.models import Count
from django.template.loader import render_to_string
from django.utils.text import slugify

from refdata.access.holders import holdings
from refdata.access.names import Names
from refdata.changes import discussion
from refdata.changes.kept.warnings import warnings_in
from refdata.changes.wording.diff import diffs_of_entries
from refdata.evidence.checking import Manifest
from refdata.evidence.trail_rows import TRAIL_COLUMNS, trail_rows
from refdata.hooks import EvidenceTable
from refdata.ledger import tables
from refdata.ledger.period import Period
from refdata.models import Attachment, AuditEntry, ChangeRequest, DecisionWarnings, DiscussionEntry, LedgerEntry

_ROLE_COLUMNS = ("role", "name", "since", "given_by", "until", "taken_by")
_WARNING_COLUMNS = ("request", "outcome", "decided_at", "text", "as_read", "ticked_by")
_DISCUSSION_COLUMNS = ("request", "at", "by", "type", "text")


def tables_of(period: Period) -> Iterator[EvidenceTable]:
    changes = period.covered(tables.CHANGES, AuditEntry.objects.select_related("request"), "recorded_at")
    yield EvidenceTable("changes.csv", TRAIL_COLUMNS, trail_rows(changes))
    yield EvidenceTable("roles.csv", _ROLE_COLUMNS, map(asdict, holdings(period.start, period.end)))
    yield EvidenceTable("warnings.csv", _WARNING_COLUMNS, _warning_rows(period))
    yield EvidenceTable("discussion.csv", _DISCUSSION_COLUMNS, _discussion_rows(period))


def _warning_rows(period: Period) -> Iterator[dict[str, object]]:
    found = DecisionWarnings.objects.select_related("request")
    for stored in period.covered(tables.WARNINGS, found, "request__decided_at"):
        request = stored.request
        assert request.decided_at
        decision = {"request": request.pk, "outcome": request.status, "decided_at": request.decided_at.isoformat()}
        for warning in warnings_in(stored):
            yield decision | asdict(warning)


def _discussion_rows(period: Period) -> Iterator[dict[str, object]]:
    found = DiscussionEntry.objects.defer("submission")
    for entry in period.covered(tables.DISCUSSION, found, "request__decided_at"):
        yield {
            "request": entry.request_id,
            "at": entry.at.isoformat(),
            "by": entry.by,
            "type": entry.type,
            "text": entry.text,
        }


def attachments_of(period: Period) -> Iterator[Attachment]:
    return period.covered(tables.ATTACHMENTS, Attachment.objects.defer("content"), "request__decided_at")


def path_of(attachment: Attachment) -> str:
    """The name that a user chose cannot lead out of the folder."""
    stem = slugify(attachment.name.rpartition(".")[0] or attachment.name)[:60]
    return f"attachments/request-{attachment.request_id}-{attachment.pk}-{stem}.pdf"


def _requests(period: Period) -> Iterator[ChangeRequest]:
    found = ChangeRequest.objects.select_related("decided_by", "revision")
    return period.covered(tables.REQUESTS, found, "decided_at")


def requests_page(period: Period) -> Iterator[str]:
    names = Names()
    yield render_to_string("evidence/head.html", {"title": "Change requests", "period": period})
    for request in _requests(period):
        context = {
            "change_request": request,
            "makers": names.makers(request),
            "decided_by": names.decider(request),
            "attachments": [(each.name, path_of(each)) for each in request.attachments.defer("content")],
            "warnings": discussion.kept_warnings(request),
            "discussion": discussion.discussion_of(request),
            "diffs": diffs_of_entries(request.entries.order_by("id")),
        }
        yield render_to_string("evidence/request.html", context)


def summary_page(period: Period, manifest: Manifest, counts: Mapping[str, int]) -> str:
    labels = dict(LedgerEntry.Type.choices)
    by_type = period.entries.order_by("type").values_list("type").annotate(Count("number"))
    context = {
        "title": "Evidence pack",
        "period": period,
        "manifest": manifest,
        "last_entry": period.entries.first(),
        "seal": period.entries.filter(type=LedgerEntry.Type.SEAL).first(),
        "happened": [(labels[name], count) for name, count in by_type],
        "requests": _requests(period),
        "counts": list(counts.items()),
    }
    return render_to_string("evidence/summary.html", context)
