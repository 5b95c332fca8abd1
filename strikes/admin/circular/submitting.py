"""The last step: what the circular does, as its checker will see it, and the submission."""

from functools import cached_property
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata import hooks
from refdata.changes import decisions, drafts
from refdata.records import kinds
from strikes.admin.circular.stages import Stages
from strikes.admin.circular.step import Step
from strikes.admin.circular.unsaved import Typed


class CorrectionForm(forms.Form):
    correction_reason = forms.CharField(
        label=gettext_lazy("Reason for the correction"),
        max_length=4000,
        required=False,
        widget=forms.Textarea({"rows": 3}),
    )


class Submitting(Step):
    slug = "review"
    label = gettext_lazy("Check and submit")

    def saved(self) -> Typed:
        return {"correction_reason": self.circular.draft.correction_reason}

    @cached_property
    def form(self) -> CorrectionForm:
        return self.form_of(CorrectionForm)

    def check(self) -> bool:
        return self.form.is_valid()

    def save(self) -> None:
        drafts.describe(user=self.circular.maker, draft=self.circular.draft, **self.form.cleaned_data)

    def submit(self) -> None:
        draft = self.circular.draft
        reason = draft.reason or _("Applies circular %(reference)s.") % {"reference": draft.reference}
        decisions.submit(user=self.circular.maker, request=draft, reason=reason)

    def context(self, request: HttpRequest) -> dict[str, Any]:
        circular = self.circular
        review = circular.review
        own = {(kinds.STRIKE_MODELS, (circular.new_model or {}).get("code"))}
        own.add((kinds.SCHEDULES, (circular.schedule or {}).get("code")))
        has_impact = bool(review.changes) and review.is_sound
        return {
            "form": self.form,
            "review": review,
            "attachments": circular.draft.attachments.defer("content"),
            "stages": Stages(circular).shown_stages(),
            "other_changes": sum((change.kind, change.code) not in own for change in review.changes),
            "impact": has_impact and hooks.reviewer().preview(request, review.before, review.after, review.effects),
        }
