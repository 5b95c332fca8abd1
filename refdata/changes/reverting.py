"""Drafting the inverse of an approved request."""

from dataclasses import dataclass, field

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from refdata import hooks
from refdata.changes import drafts, merging
from refdata.changes.content import changes_of, conflicts_of
from refdata.errors import Conflict
from refdata.models import ChangeRequest
from refdata.notation import shorten
from refdata.records import state
from refdata.records.documents import Change

NAMED = 20


@dataclass(frozen=True)
class Reverted:
    draft: ChangeRequest
    #: The request's records that have changed again since, each in a sentence.
    changed_since: list[str]
    #: Those that a run has applied for good, and that the draft therefore leaves out, each in a sentence.
    left_out: list[str] = field(default_factory=list)


@transaction.atomic
def revert(*, user: User, request: ChangeRequest) -> Reverted:
    """What the request changed goes back. What others have changed in those records since stays, where it can."""
    drafts.require_maker(user)
    request = drafts.locked(request, ChangeRequest.Status.APPROVED)
    approved = state.current()
    inverse = [Change(change.kind, change.code, change.after, change.before) for change in changes_of(request)]
    changed_since = conflicts_of(inverse, approved)
    changes = []
    left_out = []
    reviewer = hooks.reviewer()
    for change in inverse:
        try:
            changes += reviewer.reverting_changes(approved, merging.rebased(change, approved))
        except Conflict as refusal:
            left_out.append(str(refusal))
    remarks = [*left_out, *changed_since]
    if all(change.before == change.after for change in changes):
        raise Conflict(_("Nothing is left to revert."), remarks)

    reason = [_("Reverts revision %(number)s.") % {"number": request.revision.number}, *remarks[:NAMED]]
    if len(remarks) > NAMED:
        reason.append(_("… and %(count)s more.") % {"count": len(remarks) - NAMED})
    title = shorten(_("Reversal of “%(title)s”") % {"title": request.title}, 199)
    draft = drafts.start(user=user, title=title, reason="\n".join(reason))
    return Reverted(drafts.stage(user=user, draft=draft, changes=changes), changed_since, left_out)
