"""Drafting the inverse of an approved request."""

from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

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


@transaction.atomic
def revert(*, user: User, request: ChangeRequest) -> Reverted:
    """What the request changed goes back. What others have changed in those records since stays, where it can."""
    drafts.require_maker(user)
    request = drafts.locked(request, ChangeRequest.Status.APPROVED)
    approved = state.current()
    inverse = [Change(change.kind, change.code, change.after, change.before) for change in changes_of(request)]
    changed_since = conflicts_of(inverse, approved)
    changes = [merging.rebased(change, approved) for change in inverse]
    if all(change.before == change.after for change in changes):
        raise Conflict(_("Nothing is left to revert."), changed_since)

    reason = [_("Reverts revision %(number)s.") % {"number": request.revision.number}, *changed_since[:NAMED]]
    if len(changed_since) > NAMED:
        reason.append(_("… and %(count)s more.") % {"count": len(changed_since) - NAMED})
    title = shorten(_("Reversal of “%(title)s”") % {"title": request.title}, 199)
    draft = drafts.start(user=user, title=title, reason="\n".join(reason))
    return Reverted(drafts.stage(user=user, draft=draft, changes=changes), changed_since)
