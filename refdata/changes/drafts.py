"""A maker's work before it is submitted."""

from collections.abc import Sequence

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from refdata import hooks
from refdata.access.roles import Role, has_role
from refdata.changes import mail, merging
from refdata.changes.content import changes_of
from refdata.db.migration_state import refuse_newer_database
from refdata.errors import Conflict, WrongPerson
from refdata.models import ChangeItem, ChangeRequest, DiscussionEntry
from refdata.records import kinds, state
from refdata.records.documents import Change
from refdata.records.state import State

Status = ChangeRequest.Status
DESCRIPTION = ("title", "reason", "reference", "correction_reason")


def require_maker(user: User) -> None:
    if not has_role(user, Role.MAKER):
        raise WrongPerson(_("%(user)s does not have the maker role.") % {"user": user})


def locked(request: ChangeRequest, *expected: str) -> ChangeRequest:
    """The request as it is now, kept from other writers until the transaction ends."""
    refuse_newer_database()
    request = ChangeRequest.objects.select_for_update().get(pk=request.pk)
    if request.status not in expected:
        values = {"id": request.pk, "status": request.get_status_display()}
        raise Conflict(_("This step is not open to request %(id)s, whose status is “%(status)s”.") % values)
    return request


def require_owner(user: User, request: ChangeRequest) -> None:
    require_maker(user)
    if request.owner_id != user.pk:
        raise WrongPerson(_("Only the request's own maker can do this."))


def own(request: ChangeRequest, user: User, *expected: str) -> ChangeRequest:
    require_owner(user, request)
    request = locked(request, *expected)
    require_owner(user, request)  # A colleague may have taken it over since it was read.
    return request


def current_draft(user: User) -> ChangeRequest | None:
    """The draft that a maker's edits go to: the one last worked in."""
    return ChangeRequest.objects.filter(owner=user, status=Status.DRAFT).order_by("-touched_at", "-id").first()


def working_state(draft: ChangeRequest | None) -> State:
    """The approved data as a maker sees it, with the draft laid over it."""
    return state.overlay(state.current(), changes_of(draft)) if draft else state.current()


@transaction.atomic
def start(*, user: User, **description: str) -> ChangeRequest:
    require_maker(user)
    refuse_newer_database()
    draft = ChangeRequest.objects.create(owner=user, **description)
    draft.authors.add(user)
    return draft


@transaction.atomic
def stage(*, user: User, draft: ChangeRequest | None, changes: Sequence[Change]) -> ChangeRequest:
    """Put changes into a draft, or into a new one. Each `before` is the record as the maker saw it, draft included."""
    draft = own(draft, user, Status.DRAFT) if draft else start(user=user)
    earlier = {(change.kind, change.code): change for change in changes_of(draft)}
    merged = dict(earlier)
    reviewer = hooks.reviewer()
    for change in changes:
        key = (change.kind, change.code)
        if key in earlier and earlier[key].after != change.before:
            message = _("%(record)s was changed in your draft in the meantime. Open it again.")
            raise Conflict(message % {"record": kinds.title(*key)})
        before = earlier[key].before if key in earlier else change.before
        merged[key] = reviewer.proposed(Change(*key, before, change.after))
    _replace_items(draft, list(earlier.values()), list(merged.values()))
    return draft


@transaction.atomic
def drop(*, user: User, draft: ChangeRequest, kind: str, code: str) -> None:
    draft = own(draft, user, Status.DRAFT)
    draft.items.filter(kind=kind, code=code).delete()
    draft.save()


@transaction.atomic
def describe(*, user: User, draft: ChangeRequest, **description: str) -> ChangeRequest:
    """Set the title, reason, reference or correction reason. This also makes it the draft that edits go to."""
    draft = own(draft, user, Status.DRAFT)
    for name in DESCRIPTION:
        setattr(draft, name, description.get(name, getattr(draft, name)).strip())
    draft.save()
    return draft


@transaction.atomic
def bring_up_to_date(*, user: User, draft: ChangeRequest) -> None:
    draft = own(draft, user, Status.DRAFT)
    changes = changes_of(draft)
    _replace_items(draft, changes, _rebased(changes))


@transaction.atomic
def take_over(*, user: User, draft: ChangeRequest) -> ChangeRequest:
    """Make a colleague's draft the one that this maker's edits go to. Its earlier authors remain authors."""
    require_maker(user)
    draft = locked(draft, Status.DRAFT)
    if draft.owner_id != user.pk:
        draft.owner = user
        draft.save()
        draft.authors.add(user)
        mail.tell_after_commit(draft.discussion.create(type=DiscussionEntry.Type.TAKEN_OVER, by=user.username))
    return draft


@transaction.atomic
def rework(*, user: User, request: ChangeRequest) -> ChangeRequest:
    """A new draft with a rejected or withdrawn request's work, brought up to date. The old one stays as it is."""
    require_maker(user)
    request = locked(request, Status.REJECTED, Status.WITHDRAWN)
    draft = request.reworked_as.filter(owner=user, status=Status.DRAFT).first()
    if draft is None:
        draft = start(user=user, **{name: getattr(request, name) for name in DESCRIPTION})
        draft.reworks = request
        draft.authors.add(*request.authors.all())
        for attachment in request.attachments.all():
            attachment.pk = None
            attachment.request = draft
            attachment.save()
        _replace_items(draft, [], _rebased(changes_of(request)))
    return draft


def _replace_items(draft: ChangeRequest, old: Sequence[Change], new: Sequence[Change]) -> None:
    was = {(change.kind, change.code): change for change in old}
    kept = [change for change in new if change.before != change.after]
    for kind, code in was.keys() - {(change.kind, change.code) for change in kept}:
        draft.items.filter(kind=kind, code=code).delete()
    ChangeItem.objects.bulk_create(
        (ChangeItem(request=draft, **vars(change)) for change in kept if was.get((change.kind, change.code)) != change),
        batch_size=1000,
        update_conflicts=True,
        unique_fields=["request", "kind", "code"],
        update_fields=["before", "after"],
    )
    draft.save()


def _rebased(changes: Sequence[Change]) -> list[Change]:
    approved = state.current()
    reviewer = hooks.reviewer()
    return [reviewer.proposed(merging.rebased(change, approved)) for change in changes]
