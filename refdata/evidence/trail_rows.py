"""Audit entries as the rows of a file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

from django.utils import translation

from refdata.changes.kept.warnings import warnings_in
from refdata.changes.wording.diff import Diff, diffs_of_entries
from refdata.models import AuditEntry, DecisionWarnings, DiscussionEntry
from refdata.records.documents import Change

_OF_REQUEST = ("title", "reference", "reason", "correction_reason", "comment")
TRAIL_COLUMNS = (
    *("recorded_at", "outcome", "revision", "request", "kind", "record", "action", "makers", "checker"),
    *_OF_REQUEST,
    *("diff", "warnings", "discussion"),
)
_NOT_KEPT = "(not kept)"
_AT_ONCE = 500


def diff_of(entry: AuditEntry) -> Diff:
    return Diff(Change(entry.kind, entry.code, entry.before, entry.after))


def trail_row(entry: AuditEntry, diff: Diff | None = None) -> dict[str, object]:
    diff = diff or diff_of(entry)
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


def trail_rows(entries: Iterable[AuditEntry]) -> Iterator[dict[str, object]]:
    """A request's first row has its warnings and discussion too. They can be too long to repeat for each record."""
    remaining = iter(entries)
    seen: set[int] = set()
    while batch := list(islice(remaining, _AT_ONCE)):
        new = {entry.request_id for entry in batch if entry.request_id} - seen
        warnings = _warnings_of(new)
        discussions = _discussions_of(new)
        for entry, diff in zip(batch, diffs_of_entries(batch), strict=True):
            row = trail_row(entry, diff)
            if entry.request_id and entry.request_id not in seen:
                seen.add(entry.request_id)
                row["warnings"] = warnings.get(entry.request_id, _NOT_KEPT)
                row["discussion"] = "\n".join(discussions[entry.request_id])
            yield row


def _warnings_of(requests: set[int]) -> dict[int, str]:
    found = {}
    for stored in DecisionWarnings.objects.filter(request__in=requests):
        lines = []
        for warning in warnings_in(stored):
            tick = f"ticked by {warning.ticked_by}" if warning.ticked_by else "not ticked"
            lines.append(f"{warning.text} ({tick})")
        found[stored.request_id] = "\n".join(lines)
    return found


def _discussions_of(requests: set[int]) -> defaultdict[int, list[str]]:
    """A comment's lines are indented, so that none can pass for another person's entry."""
    found = defaultdict(list)
    for entry in DiscussionEntry.objects.filter(request__in=requests).defer("submission"):
        found[entry.request_id].append(f"{entry.at.isoformat()} {entry.by} {entry.type}")
        found[entry.request_id] += [f"  {line}" for line in entry.text.splitlines()]
    return found
