"""The checker's three answers: approve, send back and reject."""

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest
from django.utils.translation import gettext as _

from refdata.access.roles import signed_in
from refdata.admin.requests.request_forms import ApprovalForm, marked_warnings, ticked_warnings
from refdata.changes import decisions
from refdata.changes.content import Review
from refdata.errors import Conflict
from refdata.models import ChangeRequest
from refdata.records.state import NoSuchRevision


def approve(request: HttpRequest, found: ChangeRequest, comment: str) -> None:
    form = ApprovalForm(request.POST)
    if not form.is_valid():
        raise BadRequest
    review = Review(found)
    marks = request.POST.getlist("checked")
    if "shows_warnings" in request.POST and any(mark not in marks for mark, _warning in marked_warnings(review)):
        raise Conflict(_("Tick off each warning before you approve."))
    try:
        revision = decisions.approve(
            user=signed_in(request),
            request=found,
            digest=form.cleaned_data["digest"],
            revision=form.cleaned_data["revision"],
            comment=comment,
            ticked=ticked_warnings(review, marks),
        )
    except NoSuchRevision as error:
        raise BadRequest from error
    messages.success(request, _("Approved as revision %(number)s.") % {"number": revision.number})


def send_back(request: HttpRequest, found: ChangeRequest, comment: str) -> None:
    decisions.send_back(user=signed_in(request), request=found, comment=comment)
    messages.success(request, _("Sent back. Its maker can change it and submit it again."))


def reject(request: HttpRequest, found: ChangeRequest, comment: str) -> None:
    ticked = ticked_warnings(Review(found), request.POST.getlist("checked"))
    decisions.reject(user=signed_in(request), request=found, comment=comment, ticked=ticked)
    messages.success(request, _("Rejected. The maker can rework it."))


#: By the step's name in the address.
ANSWERS = {"approve": approve, "send-back": send_back, "reject": reject}
