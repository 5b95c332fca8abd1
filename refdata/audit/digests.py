"""The SHA-256 digests of the audit chain. Their input is a stored format: it must never change."""

import hashlib
import json
from collections.abc import Sequence
from datetime import UTC

from refdata.models import ChangeRequest, Revision
from refdata.records.documents import Change


def digest_of(value: object) -> str:
    text = json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=True)
    return hashlib.sha256(text.encode()).hexdigest()


def content_digest(request: ChangeRequest, changes: Sequence[Change]) -> str:
    """What a checker reviews: the request's number, its description and its items as stored."""
    return digest_of(
        {
            "request": request.pk,
            "title": request.title,
            "reason": request.reason,
            "reference": request.reference,
            "correction_reason": request.correction_reason,
            "items": [[c.kind, c.code, c.before, c.after] for c in sorted(changes, key=lambda c: (c.kind, c.code))],
        }
    )


def revision_digest(revision: Revision) -> str:
    return digest_of(
        {
            "number": revision.number,
            "approved_at": revision.approved_at.astimezone(UTC).isoformat(timespec="microseconds"),
            "makers": revision.makers,
            "checker": revision.checker,
            "content": revision.content_digest,
            "previous": revision.previous_digest,
        }
    )
