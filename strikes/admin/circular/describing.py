"""The first step: the circular's title and reference, which become the request's, the schedule's and the sources'."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.changes import drafts
from refdata.models import ChangeRequest
from refdata.models.base import Document, one_line
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.state import State
from strikes.admin.circular.draft import replacing, schedule_code, source_note
from strikes.admin.circular.step import Step
from strikes.admin.circular.unsaved import Typed


class CircularForm(forms.Form):
    title = forms.CharField(
        label=gettext_lazy("Title"),
        max_length=200,
        validators=[one_line],
        help_text=gettext_lazy("It heads the request and the notice."),
    )
    reference = forms.CharField(
        label=gettext_lazy("Circular reference"),
        max_length=64,
        validators=[one_line],
        help_text=gettext_lazy("Such as 234/09."),
    )
    reason = forms.CharField(
        label=gettext_lazy("Reason"),
        max_length=4000,
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text=gettext_lazy("Optional, and for staff only. Without one, the circular itself is the reason."),
    )

    def __init__(self, *args: Any, state: State, own_schedule: str = "", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.state = state
        self.own_schedule = own_schedule

    def clean_reference(self) -> str:
        reference: str = self.cleaned_data["reference"]
        if fault := reference_fault(self.state, reference, self.own_schedule):
            raise forms.ValidationError(fault)
        return reference


def reference_fault(state: State, reference: str, own_schedule: str = "") -> str:
    code = schedule_code(reference)
    if not code:
        return _("Give the circular a reference with letters or digits, such as 234/09.")
    if code != own_schedule and code in state[kinds.SCHEDULES]:
        message = _("Circular %(code)s has been entered already. Give another reference, or edit its schedule.")
        return message % {"code": code}
    return ""


def start_circular(*, user: User, title: str, reference: str, reason: str) -> ChangeRequest:
    """A maker who goes back and sends the first page again goes on in the same draft."""
    begun = ChangeRequest.objects.filter(owner=user, status=ChangeRequest.Status.DRAFT, reference=reference).first()
    return begun or drafts.start(user=user, title=title, reference=reference, reason=reason)


class Describing(Step):
    slug = "circular"
    label = gettext_lazy("Circular")

    def saved(self) -> Typed:
        return {name: getattr(self.circular.draft, name) for name in CircularForm.base_fields}

    @property
    def summary(self) -> str:
        draft = self.circular.draft
        return draft.reference if draft.title else ""

    @cached_property
    def form(self) -> CircularForm:
        schedule = self.circular.schedule
        return self.form_of(CircularForm, state=self.circular.state, own_schedule=schedule["code"] if schedule else "")

    def check(self) -> bool:
        return self.form.is_valid()

    def save(self) -> None:
        circular = self.circular
        changes = self._following_changes()
        with transaction.atomic():
            drafts.describe(user=circular.maker, draft=circular.draft, **self.form.cleaned_data)
            drafts.stage(user=circular.maker, draft=circular.draft, changes=changes)

    def _following_changes(self) -> list[Change]:
        changes = []
        if model := self.circular.new_model:
            changes.append(Change(kinds.STRIKE_MODELS, model["code"], model, self._following(model, "name")))
        schedule = self.circular.schedule
        if schedule and not self.circular.is_published(kinds.SCHEDULES, schedule["code"]):
            code = schedule_code(self.form.cleaned_data["reference"])
            renamed = self._following(schedule, "title") | {"code": code}
            changes += replacing(kinds.SCHEDULES, schedule, renamed)
        return changes

    def _following(self, record: Document, title_field: str) -> Document:
        """The record with the new title and source, except where the maker gave it its own."""
        title = self.form.cleaned_data["title"]
        result = dict(record)
        if record[title_field] in ("", self.circular.draft.title):
            result[title_field] = title
        if record["source"] in ("", self.circular.source):
            result["source"] = source_note(self.form.cleaned_data["reference"], title)
        return result

    def context(self, request: HttpRequest) -> dict[str, Any]:
        return {"form": self.form}
