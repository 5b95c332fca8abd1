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
    if "draft" not in request.POST:
        return drafts.current_draft(user)
    draft = draft_named_by(request)
    return draft if draft and draft.owner_id == user.pk and draft.status == ChangeRequest.Status.DRAFT else None


def refuse_if_taken_over(request: HttpRequest, draft: ChangeRequest | None) -> None:
    """For a form that was open while a colleague took its draft. The refusal's page gives back what was typed."""
    user = signed_in(request)
    if request.method == "POST" and draft and draft.owner_id != user.pk and draft.authors.filter(pk=user.pk).exists():
        message = _("%(user)s has taken over draft #%(id)s meanwhile, so this was not saved.")
        raise Conflict(message % {"user": draft.owner, "id": draft.pk})


def draft_named_by(request: HttpRequest) -> ChangeRequest | None:
    """Whoever's it is by now."""
    named = request.POST.get("draft", "")
    return ChangeRequest.objects.filter(pk=int(named)).first() if named.isdecimal() and len(named) <= 18 else None


def require_draft_still_open(request: HttpRequest) -> None:
    if request.POST.get("draft") and draft_of_page(request) is None:
        raise Conflict(
            _("The draft that this page was opened for is no longer a draft. Save again to start a new one.")
        )
