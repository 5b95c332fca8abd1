"""A request's discussion, and what is kept of its way to a decision."""

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from refdata.access.roles import has_role
from refdata.changes import drafts, mail
from refdata.changes.kept.submissions import changes_since_last_submission, since_last_submission
from refdata.changes.kept.warnings import kept_warnings
from refdata.errors import Incomplete, WrongPerson
from refdata.models import ChangeRequest, DiscussionEntry
from refdata.models.auditing.requests import OPEN

__all__ = [
    "changes_since_last_submission",
    "comment",
    "discussion_of",
    "kept_warnings",
    "require_text",
    "since_last_submission",
]


@transaction.atomic
def comment(*, user: User, request: ChangeRequest, text: str) -> DiscussionEntry:
    """Anyone with a role can comment until the request is closed. That makes nobody an author."""
    if not has_role(user):
        raise WrongPerson(_("%(user)s has no role.") % {"user": user})
    request = drafts.locked(request, *OPEN)
    text = require_text("text", text, if_empty=_("Write a comment first."))
    entry = request.discussion.create(type=DiscussionEntry.Type.COMMENT, by=user.username, text=text)
    mail.tell_after_commit(entry)
    return entry


def require_text(field: str, text: str, *, if_empty: str) -> str:
    """The text as the discussion keeps it."""
    text = text.replace("\r\n", "\n").strip()
    if not text:
        raise Incomplete(field, if_empty)
    if len(text) > DiscussionEntry.LONGEST_TEXT or "\0" in text:
        message = _("Give plain text of at most %(count)s characters.")
        raise Incomplete(field, message % {"count": DiscussionEntry.LONGEST_TEXT})
    return text


def discussion_of(request: ChangeRequest) -> list[DiscussionEntry]:
    """The oldest first."""
    return list(request.discussion.defer("submission"))
