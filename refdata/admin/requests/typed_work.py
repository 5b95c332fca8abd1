"""What was typed and ticked on a request's page, carried over a step that is about something else."""

from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict

from refdata.access.roles import signed_in
from refdata.admin.requests.request_forms import DescriptionForm
from refdata.changes import drafts
from refdata.models import ChangeRequest

DESCRIPTION = tuple(DescriptionForm.base_fields)
DECISION = ("checked", "comment")
DISCUSSION = ("text",)
_KEY = "typed_on_request"


def keep(request: HttpRequest, found: ChangeRequest, *names: str) -> None:
    """Keep these fields for the page that follows the redirect."""
    typed = {name: request.POST.getlist(name) for name in names if any(request.POST.getlist(name))}
    if typed:
        request.session[_KEY] = {"request": found.pk, "fields": typed}


def keep_all(request: HttpRequest, found: ChangeRequest, *, but: tuple[str, ...] = ()) -> None:
    """A sound description is saved in the draft, so that it also outlasts leaving the page."""
    names = [name for name in (*DECISION, *DISCUSSION) if name not in but]
    if "title" in request.POST and not _saved_description(request, found):
        names += DESCRIPTION
    keep(request, found, *names)


def _saved_description(request: HttpRequest, found: ChangeRequest) -> bool:
    form = DescriptionForm(request.POST)
    user = signed_in(request)
    if not form.is_valid() or found.owner_id != user.pk or found.status != ChangeRequest.Status.DRAFT:
        return False
    if any(getattr(found, name) != value for name, value in form.cleaned_data.items()):
        drafts.describe(user=user, draft=found, **form.cleaned_data)
    return True


def typed_on(request: HttpRequest, found: ChangeRequest) -> "MultiValueDict[str, str]":
    """What this very request sends, or else what the step before it kept."""
    if request.method == "POST":
        return request.POST
    if request.session.get(_KEY, {}).get("request") != found.pk:
        return MultiValueDict()
    return MultiValueDict(request.session.pop(_KEY)["fields"])
