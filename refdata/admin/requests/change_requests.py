"""A change request's page: the maker's draft, the checker's review, and the record of the decision."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _

from refdata.access.roles import Role, signed_in
from refdata.admin.base import POST, report
from refdata.admin.draft_choice import refuse_if_taken_over
from refdata.admin.requests import deciding, typed_work
from refdata.admin.requests.attachments import AttachmentPages, attach_chosen_file
from refdata.admin.requests.request_forms import ApprovalForm, CommentForm, DescriptionForm, RejectionForm
from refdata.admin.requests.request_list import RequestList
from refdata.admin.requests.request_page import request_page
from refdata.changes import decisions, discussion, drafts, reverting
from refdata.errors import Incomplete, Refused
from refdata.models import ChangeRequest
from refdata.notation import shorten

__all__ = ["ApprovalForm", "ChangeRequestAdmin", "DescriptionForm", "RejectionForm"]

#: So many sentences of the summary are set large. A longer summary is set like a list.
SENTENCES = 12


@admin.register(ChangeRequest)
class ChangeRequestAdmin(AttachmentPages, RequestList):
    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("new/", self.start, "start", POST, Role.MAKER),
            self.route("<int:pk>/change/", self.show, "change"),
            self.route("<int:pk>/activate/", self.activate, "activate", POST, Role.MAKER),
            self.route("<int:pk>/<slug:step>/", self.take_step, "step", POST),
        ]

    def start(self, request: HttpRequest) -> HttpResponse:
        return redirect(drafts.start(user=signed_in(request)))

    def activate(self, request: HttpRequest, pk: int) -> HttpResponse:
        try:
            drafts.describe(user=signed_in(request), draft=get_object_or_404(ChangeRequest, pk=pk))
        except Refused as refusal:
            report(request, refusal)
        return redirect("admin:index")

    def show(self, request: HttpRequest, pk: int, **bound_forms: forms.Form) -> HttpResponse:
        found = get_object_or_404(ChangeRequest, pk=pk)
        context = request_page(request, found)
        context["is_long"] = len(context["sentences"]) > SENTENCES
        return self.render(request, "admin/refdata/request.html", found, **context | bound_forms)

    def take_step(self, request: HttpRequest, pk: int, step: str) -> HttpResponse:
        found = get_object_or_404(ChangeRequest, pk=pk)
        if step in ("describe", "submit"):
            refuse_if_taken_over(request, found)
        try:
            if step in ("describe", "submit"):
                return self._describe(request, found, submit=step == "submit")
            if step in deciding.ANSWERS:
                return self._decide(request, found, step)
            if step == "comment":
                return self._comment(request, found)
            return redirect(self._plain_step(request, found, step))
        except Refused as refusal:
            report(request, refusal)
            typed_work.keep(request, found, *typed_work.DESCRIPTION, *typed_work.DECISION, *typed_work.DISCUSSION)
            return redirect(found)

    def _plain_step(self, request: HttpRequest, found: ChangeRequest, step: str) -> ChangeRequest:
        user = signed_in(request)
        if step == "withdraw":
            decisions.withdraw(user=user, request=found)
            message = _("Withdrawn. Its work is kept, and can be reworked.")
        elif step == "drop":
            typed_work.keep_all(request, found)
            named = request.GET.dict() | request.POST.dict()
            record = {name: shorten(named.get(name, ""), 64) for name in ("kind", "code")}
            drafts.drop(user=user, draft=found, **record)
            message = _("The item was dropped.")
        elif step == "update":
            typed_work.keep_all(request, found)
            drafts.bring_up_to_date(user=user, draft=found)
            message = _("The draft is up to date. Check its changes again.")
        elif step == "take-over":
            drafts.take_over(user=user, draft=found)
            typed_work.keep(request, found, *typed_work.DISCUSSION)
            message = _("The draft is yours now, and your edits go to it. Its earlier makers remain its authors.")
        elif step == "rework":
            with transaction.atomic():
                if found.status == ChangeRequest.Status.SUBMITTED:
                    decisions.withdraw(user=user, request=found)
                found = drafts.rework(user=user, request=found)
            message = _("This new draft holds the work, brought up to date. Check its changes again.")
        elif step == "revert":
            reverted = reverting.revert(user=user, request=found)
            for remark in [*reverted.left_out, *reverted.changed_since][: reverting.NAMED]:
                messages.warning(request, remark)
            found = reverted.draft
            message = _("This new draft takes the request back. Check its changes.")
        else:
            raise Http404
        messages.success(request, message)
        return found

    def _decide(self, request: HttpRequest, found: ChangeRequest, step: str) -> HttpResponse:
        decisions.require_checker(signed_in(request), found)
        form = RejectionForm(request.POST)
        # What stands unsent in the discussion's box would be lost with the decision, so it joins the comment.
        typed = [request.POST.get(name, "").strip() for name in ("comment", "text")]
        joined = RejectionForm({"comment": "\n\n".join(filter(None, typed))})
        if not form.is_valid():
            return self.show(request, found.pk, rejection=form)
        if not joined.is_valid():
            form.add_error("comment", _("Send or clear the text under “Discussion” first."))
            return self.show(request, found.pk, rejection=form)
        try:
            deciding.ANSWERS[step](request, found, joined.cleaned_data["comment"])
        except Incomplete as error:
            return self.show(request, found.pk, rejection=_with_error(form, error))
        except Refused as refusal:
            if not any(typed) and "checked" not in request.POST:
                raise
            report(request, refusal)
            return self.show(request, found.pk, rejection=form)
        return redirect(found)

    def _comment(self, request: HttpRequest, found: ChangeRequest) -> HttpResponse:
        form = CommentForm(request.POST)
        if not form.is_valid():
            return self.show(request, found.pk, remark=form)
        try:
            discussion.comment(user=signed_in(request), request=found, text=form.cleaned_data["text"])
        except Incomplete as error:
            return self.show(request, found.pk, remark=_with_error(form, error))
        typed_work.keep_all(request, found, but=typed_work.DISCUSSION)
        return redirect(f"{found.get_absolute_url()}#discussion")

    def _describe(self, request: HttpRequest, found: ChangeRequest, *, submit: bool) -> HttpResponse:
        user, form = signed_in(request), DescriptionForm(request.POST)
        drafts.require_owner(user, found)
        if "file" in request.FILES:
            attach_chosen_file(request, found)
        if not form.is_valid():
            return self.show(request, found.pk, description=form)
        drafts.describe(user=user, draft=found, **form.cleaned_data)
        try:
            if submit:
                decisions.submit(user=user, request=found)
        except Incomplete as error:
            return self.show(request, found.pk, description=_with_error(form, error))
        typed_work.keep(request, found, *typed_work.DISCUSSION)
        messages.success(request, _("Submitted for approval.") if submit else _("Saved. Your edits go to this draft."))
        return redirect(found)


def _with_error(form: Any, error: Incomplete) -> forms.Form:
    form.add_error(error.field if error.field in form.fields else None, error.message)
    return form
