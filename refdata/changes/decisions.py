"""Submitting a change request and deciding on it."""

from collections.abc import Collection, Sequence
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.access.roles import Role, has_role
from refdata.audit.digests import content_digest, revision_digest
from refdata.changes import discussion, drafts, mail, stored_effects
from refdata.changes.apply import write_live_tables
from refdata.changes.content import Review, stored_changes
from refdata.changes.kept import submissions, warnings
from refdata.changes.reviewed_impact import require_same_impact
from refdata.db.locks import Lock, exclusive
from refdata.errors import Conflict, Incomplete, WrongPerson
from refdata.ledger import tables
from refdata.ledger.writing import NewEntry, Type
from refdata.models import AuditEntry, ChangeItem, ChangeRequest, DiscussionEntry, Revision
from refdata.notation import show_date
from refdata.records import state
from refdata.records.documents import Change

Status = ChangeRequest.Status
#: No user can have this name, because it holds characters that user names may not.
SYSTEM = "(system)"
_ENTRY_TYPES: dict[str, str] = {
    Status.APPROVED: Type.REVISION,
    Status.REJECTED: Type.REJECTED,
    Status.WITHDRAWN: Type.WITHDRAWN,
}


@transaction.atomic
def submit(*, user: User, request: ChangeRequest, **description: str) -> ChangeRequest:
    request = drafts.describe(user=user, draft=request, **description)
    review = Review(request)
    if not review.changes:
        raise Incomplete("items", _("The request holds no changes."))
    if not request.title:
        raise Incomplete("title", _("Give the request a title."))
    if not request.reason:
        raise Incomplete("reason", _("Give the reason for the change."))
    _require_sound(review)
    if review.lacks_correction_mark:
        raise Incomplete("correction_reason", _unmarked_correction(review))
    request.status = Status.SUBMITTED
    request.submitted_at = timezone.now()
    request.submitted_against = review.version.number
    request.save()
    request.discussion.create(type=DiscussionEntry.Type.SUBMITTED, by=user.username, at=request.submitted_at)
    mail.send_after_commit(request)
    return request


@transaction.atomic
def withdraw(*, user: User, request: ChangeRequest) -> ChangeRequest:
    _require_may_withdraw(user, request)
    request = drafts.locked(request, Status.DRAFT, Status.SUBMITTED)
    _require_may_withdraw(user, request)  # A colleague may have taken it over since it was read.
    _close(request, Status.WITHDRAWN, user, stored_changes(request))
    return request


def _require_may_withdraw(user: User, request: ChangeRequest) -> None:
    if not may_close_abandoned(user, request):
        drafts.require_owner(user, request)


def may_close_abandoned(user: User, request: ChangeRequest) -> bool:
    """Once a request's maker is deactivated or has lost the role, any maker or checker can withdraw it."""
    is_abandoned = request.owner is not None and not has_role(request.owner, Role.MAKER)
    return is_abandoned and has_role(user, Role.MAKER, Role.CHECKER)


@transaction.atomic
def send_back(*, user: User, request: ChangeRequest, comment: str) -> ChangeRequest:
    """Make a submitted request its maker's draft again. Nothing is decided, and the checker becomes no author."""
    require_checker(user, request)
    request = _locked_for_checker(user, request)
    entry = request.discussion.create(
        type=DiscussionEntry.Type.SENT_BACK,
        by=user.username,
        text=discussion.require_text("comment", comment, if_empty=_("Say what the maker should change.")),
        submission=submissions.submission_of(request),
    )
    request.status = Status.DRAFT
    request.submitted_at = None
    request.submitted_against = None
    # Without `touched_at`, so that the maker's edits still go to any draft that they have worked in since.
    request.save(update_fields=["status", "submitted_at", "submitted_against"])
    mail.tell_after_commit(entry)
    return request


def reject(*, user: User, request: ChangeRequest, comment: str, ticked: Collection[str] = ()) -> ChangeRequest:
    require_checker(user, request)
    # The warnings that are kept must be those of one moment.
    with exclusive(Lock.REVISIONS), exclusive(Lock.PRICES), exclusive(Lock.SERIES):
        request = _locked_for_checker(user, request)
        if not comment.strip():
            raise Incomplete("comment", _("Say why you reject the request."))
        request.comment = comment.strip()
        review = Review(request)
        warnings.keep(review, checker=user.username, ticked=ticked)
        _close(request, Status.REJECTED, user, review.stored)
        mail.send_after_commit(request)
    return request


def approve(
    *,
    user: User,
    request: ChangeRequest,
    digest: str,
    revision: int | None = None,
    comment: str = "",
    ticked: Collection[str] = (),
) -> Revision:
    """Apply exactly what the checker was shown as the next revision, or change nothing.

    `digest` names the content, and `revision` the data against which the checker read its impact. Without one, the
    impact must be what it was at submission. `ticked` has the warnings that the checker ticked, in the active language.
    """
    require_checker(user, request)
    try:
        # No run may apply a record, and no product get a price, between the check that none has and its change.
        with exclusive(Lock.REVISIONS), exclusive(Lock.PRICES), exclusive(Lock.SERIES):
            review = Review(_locked_for_checker(user, request))
            if digest != review.digest:
                raise Conflict(_("The request is not what you reviewed. Open it again and review it anew."))
            _require_sound(review)
            require_same_impact(review, revision)
            if review.lacks_correction_mark:
                raise Conflict(_unmarked_correction(review))
            review.request.comment = comment.strip()
            warnings.keep(review, checker=user.username, ticked=ticked)
            mail.send_after_commit(review.request)
            return _publish(review, user)
    except IntegrityError as error:
        raise Conflict(_("The database refused the result."), [str(error.args[0])]) from error


def publish_as_system(*, changes: Sequence[Change], **description: str) -> Revision:
    """The shipped data's way in: the same checks and the same write, with the system as maker and checker."""
    with exclusive(Lock.REVISIONS):
        request = ChangeRequest.objects.create(status=Status.SUBMITTED, submitted_at=timezone.now(), **description)
        ChangeItem.objects.bulk_create((ChangeItem(request=request, **vars(c)) for c in changes), batch_size=1000)
        review = Review(request)
        _require_sound(review)
        return _publish(review, None)


def require_checker(user: User, request: ChangeRequest) -> None:
    if not has_role(user, Role.CHECKER):
        raise WrongPerson(_("%(user)s does not have the checker role.") % {"user": user})
    if request.owner_id == user.pk or request.authors.filter(pk=user.pk).exists():
        raise WrongPerson(_("You wrote part of this request, so another checker must decide on it."))


def _locked_for_checker(user: User, request: ChangeRequest) -> ChangeRequest:
    """Since the request was read, it may have been sent back, taken over by this very user and submitted again."""
    request = drafts.locked(request, Status.SUBMITTED)
    require_checker(user, request)
    return request


def _require_sound(review: Review) -> None:
    if review.conflicts:
        message = _("The request conflicts with changes approved since. Its maker can bring it up to date.")
        raise Conflict(message, review.conflicts)
    if review.problems:
        raise Conflict(_("The data would not be valid after this request."), review.problems)


def _unmarked_correction(review: Review) -> str:
    assert review.corrects_from
    return _(
        "This request alters answers for days already past, from %(day)s on. "
        "Its maker must mark it as a correction and give the reason."
    ) % {"day": show_date(review.corrects_from)}


def _makers(request: ChangeRequest) -> str:
    return " ".join(sorted(request.authors.values_list("username", flat=True))) or SYSTEM


def _decider(request: ChangeRequest, user: User | None) -> str:
    """Nobody decides on a request that its own maker withdraws."""
    if user is None:
        return SYSTEM
    return "" if user.pk == request.owner_id else user.username


def _publish(review: Review, checker: User | None) -> Revision:
    last = Revision.objects.first()
    now = timezone.now()
    revision = Revision(
        number=last.number + 1 if last else 1,
        request=review.request,
        # Servers' clocks can differ, and `known_at` needs the times to rise with the numbers.
        approved_at=max(now, last.approved_at + timedelta(microseconds=1)) if last else now,
        makers=_makers(review.request),
        checker=checker.username if checker else SYSTEM,
        content_digest=content_digest(review.request, review.stored),
        previous_digest=last.digest if last else state.NOTHING_APPROVED.digest,
    )
    revision.digest = revision_digest(revision)
    revision.save(force_insert=True)
    stored_effects.store(revision, review.effects)
    write_live_tables(review.changes, revision, checker)
    _close(review.request, Status.APPROVED, checker, review.stored, revision)
    return revision


def _close(
    request: ChangeRequest, status: str, user: User | None, changes: Sequence[Change], revision: Revision | None = None
) -> None:
    request.status, request.decided_by = status, user
    request.decided_at = revision.approved_at if revision else timezone.now()
    request.save()
    shared = {
        "recorded_at": request.decided_at,
        "outcome": status,
        "request": request,
        "revision": revision,
        "makers": revision.makers if revision else _makers(request),
        "checker": _decider(request, user),
    }
    AuditEntry.objects.bulk_create((AuditEntry(**shared, **vars(change)) for change in changes), batch_size=1000)
    request.items.all().delete()
    record_in_ledger(request, user, revision)


def record_in_ledger(request: ChangeRequest, user: User | None, revision: Revision | None) -> None:
    entry = NewEntry(_ENTRY_TYPES[request.status], user.username if user else SYSTEM)
    if revision:
        entry.data = {"revision": revision.number, "revision_digest": revision.digest}
        entry.cover(tables.REVISIONS, "number = %s", revision.number)
        entry.cover(tables.IMPACTS, "revision_id = %s", revision.number)
    entry.cover(tables.REQUESTS, "id = %s", request.pk)
    entry.cover(tables.AUTHORS, "changerequest_id = %s", request.pk)
    entry.cover(tables.ATTACHMENTS, "request_id = %s", request.pk)
    entry.cover(tables.CHANGES, "request_id = %s", request.pk)
    entry.cover(tables.DISCUSSION, "request_id = %s", request.pk)
    if user and request.status != Status.WITHDRAWN:
        entry.cover(tables.WARNINGS, "request_id = %s", request.pk)
    entry.append()
