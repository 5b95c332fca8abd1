"""Audit entries as the rows of a file."""

from django.utils import translation

from refdata.changes.wording.diff import Diff
from refdata.models import AuditEntry
from refdata.records.documents import Change

_OF_REQUEST = ("title", "reference", "reason", "correction_reason", "comment")
TRAIL_COLUMNS = (
    *("recorded_at", "outcome", "revision", "request", "kind", "record", "action", "makers", "checker"),
    *_OF_REQUEST,
    "diff",
)


def diff_of(entry: AuditEntry) -> Diff:
    return Diff(Change(entry.kind, entry.code, entry.before, entry.after))


def trail_row(entry: AuditEntry) -> dict[str, object]:
    diff = diff_of(entry)
    with translation.override("en"):
        lines = "\n".join(map(str, diff.lines))
    return {
        "recorded_at": entry.recorded_at.isoformat(),
        "outcome": entry.outcome,
        "revision": entry.revision_id,
        "request": entry.request_id,
        "kind": entry.kind,
        "record": entry.code,
        "action": diff.change.action,
        "makers": entry.makers,
        "checker": entry.checker,
        **{name: getattr(entry.request, name, "") for name in _OF_REQUEST},
        "diff": lines,
    }
