"""A change request's page: the maker's draft, the checker's review, and the record of the decision."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.core.exceptions import BadRequest
from django.db import transaction
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata import hooks
from refdata.access.names import Names
from refdata.access.roles import Role, has_role, signed_in
from refdata.admin.base import POST, page_of, report
from refdata.admin.requests.attachments import AttachmentPages
from refdata.admin.requests.request_forms import ApprovalForm, DescriptionForm, RejectionForm, marked_warnings
from refdata.changes import decisions, drafts, reverting
from refdata.changes.content import Review
from refdata.changes.product_history import history_if_product
from refdata.changes.wording.diff import ACTIONS, Diff
from refdata.changes.wording.sentences import sentence
from refdata.errors import Conflict, Incomplete, Refused, WrongPerson
from refdata.models import AuditEntry, ChangeItem, ChangeRequest
from refdata.notation import shorten
from refdata.records import kinds
from refdata.records.products_in_force import Products
from refdata.records.state import NoSuchRevision

__all__ = ["ApprovalForm", "ChangeRequestAdmin", "DescriptionForm", "RejectionForm"]

SENTENCES = 12


@admin.register(ChangeRequest)
class ChangeRequestAdmin(AttachmentPages):
    list_display = ("__str__", "status", "reference", "maker", "submitted_at", "decider", "decided_at")
    list_filter = ("status", ("owner", admin.RelatedOnlyFieldListFilter))
    list_select_related = ("owner", "decided_by")
    search_fields = ("title", "reference", "reason")
    change_list_template = "admin/refdata/request_list.html"

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("new/", self.start, "start", POST, Role.MAKER),
            self.route("<int:pk>/change/", self.show, "change"),
            self.route("<int:pk>/activate/", self.activate, "activate", POST, Role.MAKER),
            self.route("<int:pk>/<slug:step>/", self.take_step, "step", POST),
        ]

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        names = Names()
        for row in changelist.result_list:
            row.names = names
        return changelist

    @admin.display(description=gettext_lazy("maker"), ordering="owner")
    def maker(self, row: Any) -> Any:
        return row.names.owner(row)

    @admin.display(description=gettext_lazy("decided by"), ordering="decided_by")
    def decider(self, row: Any) -> Any:
        return row.names.decider(row)

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        """Also the requests that change a record with this code, or anything that a product with it uses."""
        found, _has_duplicates = super().get_search_results(request, queryset, search_term)
        if code := search_term.strip().upper():
            in_closed = AuditEntry.objects.filter(code=code, request__isnull=False).values("request")
            in_open = ChangeItem.objects.filter(code=code).values("request")
            found |= queryset.filter(Q(pk__in=in_closed) | Q(pk__in=in_open))
            found |= queryset.filter(pk__in=history_if_product(code).requests)
        return found, False

    def start(self, request: HttpRequest) -> HttpResponse:
        return redirect(drafts.start(user=signed_in(request)))

    def activate(self, request: HttpRequest, pk: int) -> HttpResponse:
        try:
            drafts.describe(user=signed_in(request), draft=get_object_or_404(ChangeRequest, pk=pk))
        except Refused as refusal:
            report(request, refusal)
        return redirect("admin:index")

    def show(self, request: HttpRequest, pk: int, **bound_forms: forms.Form) -> HttpResponse:
        found, user = get_object_or_404(ChangeRequest, pk=pk), signed_in(request)
        review = Review(found)
        page, counts = page_of(request, review.changes), Counter((c.kind, c.action) for c in review.changes)
        is_maker = has_role(user, Role.MAKER)
        names = Names()
        products = Products(review.after)
        cannot_decide = self._why_not_decide(user, found)
        initial = {name: getattr(found, name) for name in drafts.DESCRIPTION}
        context = {
            "change_request": found,
            "review": review,
            "authors": names.makers(found),
            "decided_by": names.decider(found),
            "page": page,
            "sentences": [sentence(change, products, review.after) for change in review.changes[:SENTENCES]],
            "warnings": marked_warnings(review),
            "ticked": request.POST.getlist("checked"),
            "may_decide": found.status == ChangeRequest.Status.SUBMITTED and not cannot_decide,
            "diffs": [Diff(change) for change in page],
            "counts": [(kinds.MODELS[k]._meta.verbose_name_plural, ACTIONS[a], n) for (k, a), n in counts.items()],
            "impact": review.is_sound
            and hooks.reviewer().preview(request, review.before, review.after, review.effects),
            "is_maker": is_maker,
            "is_own": is_maker and found.owner_id == user.pk,
            "attachments": found.attachments.defer("content"),
            "may_attach": is_maker and found.owner_id == user.pk and found.status == ChangeRequest.Status.DRAFT,
            "is_abandoned": found.is_open and decisions.may_close_abandoned(user, found),
            "is_current": found == drafts.current_draft(user),
            "cannot_decide": cannot_decide,
            "description": DescriptionForm(initial=initial | {"is_correction": bool(found.correction_reason)}),
            "rejection": RejectionForm(),
        }
        return self.render(request, "admin/refdata/request.html", found, **context | bound_forms)

    def _why_not_decide(self, user: User, found: ChangeRequest) -> str:
        try:
            decisions.require_checker(user, found)
        except WrongPerson as error:
            return error.message if has_role(user, Role.CHECKER) else _("Waiting for a checker.")
        return ""

    def take_step(self, request: HttpRequest, pk: int, step: str) -> HttpResponse:
        found = get_object_or_404(ChangeRequest, pk=pk)
        try:
            if step in ("describe", "submit"):
                return self._describe(request, found, submit=step == "submit")
            if step == "approve":
                return self._approve(request, found)
            if step == "reject":
                return self._reject(request, found)
            return redirect(self._plain_step(request, found, step))
        except Refused as refusal:
            report(request, refusal)
            return redirect(found)

    def _plain_step(self, request: HttpRequest, found: ChangeRequest, step: str) -> ChangeRequest:
        user, data = signed_in(request), request.POST
        if step == "withdraw":
            decisions.withdraw(user=user, request=found)
            message = _("Withdrawn. Its work is kept, and can be reworked.")
        elif step == "drop":
            drafts.drop(user=user, draft=found, **{name: shorten(data.get(name, ""), 64) for name in ("kind", "code")})
            message = _("The item was dropped.")
        elif step == "update":
            drafts.bring_up_to_date(user=user, draft=found)
            message = _("The draft is up to date. Check its changes again.")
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

    def _approve(self, request: HttpRequest, found: ChangeRequest) -> HttpResponse:
        user = signed_in(request)
        decisions.require_checker(user, found)
        typed = RejectionForm(request.POST)
        if not typed.is_valid():
            return self.show(request, found.pk, rejection=typed)
        form = ApprovalForm(request.POST)
        if not form.is_valid():
            raise BadRequest
        try:
            if "shows_warnings" in request.POST:
                _require_ticks(Review(found), request.POST.getlist("checked"))
            revision = decisions.approve(user=user, request=found, **form.cleaned_data)
        except NoSuchRevision as error:
            raise BadRequest from error
        except Refused as refusal:
            if not typed.cleaned_data["comment"] and "checked" not in request.POST:
                raise
            report(request, refusal)
            return self.show(request, found.pk, rejection=typed)
        messages.success(request, _("Approved as revision %(number)s.") % {"number": revision.number})
        return redirect(found)

    def _describe(self, request: HttpRequest, found: ChangeRequest, *, submit: bool) -> HttpResponse:
        user, form = signed_in(request), DescriptionForm(request.POST)
        drafts.require_owner(user, found)
        if not form.is_valid():
            return self.show(request, found.pk, description=form)
        drafts.describe(user=user, draft=found, **form.cleaned_data)
        try:
            if submit:
                decisions.submit(user=user, request=found)
        except Incomplete as error:
            return self.show(request, found.pk, description=_with_error(form, error))
        messages.success(request, _("Submitted for approval.") if submit else _("Saved. Your edits go to this draft."))
        return redirect(found)

    def _reject(self, request: HttpRequest, found: ChangeRequest) -> HttpResponse:
        user, form = signed_in(request), RejectionForm(request.POST)
        decisions.require_checker(user, found)
        if not form.is_valid():
            return self.show(request, found.pk, rejection=form)
        try:
            decisions.reject(user=user, request=found, comment=form.cleaned_data["comment"])
        except Incomplete as error:
            return self.show(request, found.pk, rejection=_with_error(form, error))
        messages.success(request, _("Rejected. The maker can rework it."))
        return redirect(found)


def _require_ticks(review: Review, ticked: list[str]) -> None:
    if any(mark not in ticked for mark, _warning in marked_warnings(review)):
        raise Conflict(_("Tick off each warning before you approve."))


def _with_error(form: Any, error: Incomplete) -> forms.Form:
    form.add_error(error.field if error.field in form.fields else None, error.message)
    return form
