"""The SHA-256 digests of the audit chain. Their input is a stored format: it must never change."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from datetime import UTC

from refdata.models import Attachment, ChangeRequest, DiscussionEntry, Revision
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


def approval_digests(requests: Sequence[ChangeRequest], changes: Mapping[int, Sequence[Change]]) -> dict[int, str]:
    """The digest that approves each request, by its id.

    That is the content's, which leaves attachments out. So an open request whose attachments have changed since it
    was first sent back gets one that covers them too.
    """
    digests = {request.pk: content_digest(request, changes[request.pk]) for request in requests}
    open_ids = [request.pk for request in requests if request.is_open]
    sent_back = DiscussionEntry.objects.filter(request__in=open_ids, type=DiscussionEntry.Type.SENT_BACK)
    at_first = dict(sent_back.order_by("-id").values_list("request", "submission__attachments"))
    attached = list(Attachment.objects.filter(request__in=list(at_first)).values_list("request", "id"))
    for pk, files in at_first.items():
        ids = [attachment for request, attachment in attached if request == pk]
        if ids != [file["id"] for file in files]:
            digests[pk] = digest_of({"content": digests[pk], "attachments": ids})
    return digests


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
