"""Which draft a page's form saves into: the one that it was opened for, however long it has been left open."""

from django.http import HttpRequest
from django.utils.translation import gettext as _

from refdata.access.roles import signed_in
from refdata.changes import drafts
from refdata.errors import Conflict
from refdata.models import ChangeRequest


def draft_of_page(request: HttpRequest) -> ChangeRequest | None:
    """None stands for a new draft. A form names its draft in the field `draft`, which is empty for a new one."""
    user = signed_in(request)
    named = request.POST.get("draft")
    if named is None:
        return drafts.current_draft(user)
    if not named.isdecimal() or len(named) > 18:
        return None
    return ChangeRequest.objects.filter(pk=int(named), owner=user, status=ChangeRequest.Status.DRAFT).first()


def require_draft_still_open(request: HttpRequest) -> None:
    if request.POST.get("draft") and draft_of_page(request) is None:
        raise Conflict(
            _("The draft that this page was opened for is no longer a draft. Save again to start a new one.")
        )
