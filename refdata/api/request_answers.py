"""A change request as the API gives it, in a list and in detail."""

from datetime import date, datetime
from typing import Annotated, TypedDict

from refdata.access.names import Names
from refdata.api import schema as s
from refdata.api.revisions import ChangedRecord
from refdata.audit.digests import approval_digests
from refdata.changes import discussion
from refdata.changes.content import Review, stored_changes_of
from refdata.changes.wording.diff import Diff, Line
from refdata.hooks import Effect, RehearsalDay, SeriesCounts
from refdata.models import ChangeRequest, DiscussionEntry
from refdata.models.base import Document
from refdata.records.documents import Change


class _Item(ChangedRecord):
    before: Document | None
    after: Document | None
    diff: list[Annotated[Line, "DiffLine"]]


class _ListedChangeRequest(TypedDict):
    title: str
    reason: str
    reference: str
    correction_reason: str
    comment: str
    digest: str
    id: int
    status: Annotated[str, ChangeRequest.Status]
    makers: list[str]
    decided_by: str | None
    submitted_at: datetime | None
    decided_at: datetime | None
    revision: int | None
    items: list[_Item]


class _Effect(TypedDict):
    products: list[str]
    action: str
    from_date: date | None
    ladders_from: date | None


class _Rehearsal(TypedDict):
    days: list[RehearsalDay]
    products: int
    products_left_out: int


class _Impact(TypedDict):
    revision: int
    effects: list[_Effect]
    series: SeriesCounts
    warnings: list[str]
    rehearsal: _Rehearsal


class _Step(TypedDict):
    type: str
    by: str
    at: datetime


class _Comment(_Step):
    id: int
    text: str


class _KeptWarning(TypedDict):
    text: str
    as_read: str
    ticked_by: str | None


class _ChangedText(TypedDict):
    field: str
    before: str
    after: str


class _SinceLastSubmission(TypedDict):
    request: int
    items: list[_Item]
    texts: list[_ChangedText]
    attached: list[str]
    detached: list[str]


class _ChangeRequest(_ListedChangeRequest):
    conflicts: list[str]
    problems: list[str]
    warnings: list[str]
    corrects_from: date | None
    impact: _Impact | None
    kept_warnings: list[_KeptWarning] | None
    comments: list[_Comment]
    steps: list[_Step]
    since_last_submission: _SinceLastSubmission | None


LISTED = s.shape(_ListedChangeRequest)
DETAIL = s.shape(_ChangeRequest)


def listed(requests: list[ChangeRequest]) -> list[_ListedChangeRequest]:
    changes = stored_changes_of(requests)
    digests = approval_digests(requests, changes)
    names = Names()
    return [
        _ListedChangeRequest(
            id=request.pk,
            status=request.status,
            title=request.title,
            reason=request.reason,
            reference=request.reference,
            correction_reason=request.correction_reason,
            comment=request.comment,
            makers=names.makers(request),
            decided_by=names.decider(request),
            submitted_at=request.submitted_at,
            decided_at=request.decided_at,
            revision=request.revision.number if hasattr(request, "revision") else None,
            digest=digests[request.pk],
            items=[_item(change) for change in changes[request.pk]],
        )
        for request in requests
    ]


def _item(change: Change) -> _Item:
    return _Item(
        kind=change.kind,
        code=change.code,
        before=change.before,
        after=change.after,
        action=change.action,
        diff=Diff(change).lines,
    )


def _effect(effect: Effect) -> _Effect:
    return _Effect(
        products=list(effect.products),
        action=effect.action,
        from_date=effect.from_date,
        ladders_from=effect.ladders_from,
    )


def _impact(review: Review) -> _Impact | None:
    if not review.request.is_open or not review.is_sound:
        return None
    rehearsal = review.series_impact.rehearsal
    return _Impact(
        revision=review.version.number,
        effects=[_effect(effect) for effect in review.effects],
        series=review.series_impact.counts,
        warnings=review.warnings,
        rehearsal=_Rehearsal(
            days=list(rehearsal.days), products=rehearsal.products, products_left_out=rehearsal.products_left_out
        ),
    )


def _comment(entry: DiscussionEntry) -> _Comment:
    return _Comment(id=entry.pk, type=entry.type, by=entry.by, at=entry.at, text=entry.text)


def _since_last_submission(request: ChangeRequest) -> _SinceLastSubmission | None:
    since = discussion.since_last_submission(request)
    if since is None:
        return None
    return _SinceLastSubmission(
        request=since.request_id,
        items=[_item(change) for change in since.changes],
        texts=[_ChangedText(field=text.field, before=text.before, after=text.after) for text in since.texts],
        attached=since.attached,
        detached=since.detached,
    )


def _kept_warnings(request: ChangeRequest) -> list[_KeptWarning] | None:
    kept = None if request.is_open else discussion.kept_warnings(request)
    if kept is None:
        return None
    return [_KeptWarning(text=each.text, as_read=each.as_read, ticked_by=each.ticked_by or None) for each in kept]


def in_detail(request: ChangeRequest) -> _ChangeRequest:
    review = Review(request)
    kept = _kept_warnings(request)
    entries = discussion.discussion_of(request)
    return {
        **listed([request])[0],
        "conflicts": review.conflicts if request.is_open else [],
        "problems": review.problems if request.is_open else [],
        "warnings": review.warnings if kept is None else [warning["text"] for warning in kept],
        "corrects_from": review.corrects_from if request.is_open else None,
        "impact": _impact(review),
        "kept_warnings": kept,
        "comments": [_comment(entry) for entry in entries if entry.text],
        "steps": [_Step(type=each.type, by=each.by, at=each.at) for each in entries if each.is_step],
        "since_last_submission": _since_last_submission(request),
    }
