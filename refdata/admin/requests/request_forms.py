"""The forms on a change request's page."""

from collections.abc import Collection

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.audit.digests import digest_of
from refdata.changes.content import Review

#: The rest are ticked off together.
SINGLE_WARNINGS = 30


class DescriptionForm(forms.Form):
    title = forms.CharField(label=gettext_lazy("Title"), max_length=200, required=False)
    reference = forms.CharField(label=gettext_lazy("Circular reference"), max_length=64, required=False)
    reason = forms.CharField(
        label=gettext_lazy("Reason"), max_length=4000, required=False, widget=forms.Textarea({"rows": 2})
    )
    is_correction = forms.BooleanField(label=gettext_lazy("This corrects answers for past days"), required=False)
    correction_reason = forms.CharField(
        label=gettext_lazy("Reason for the correction"),
        max_length=4000,
        required=False,
        widget=forms.Textarea({"rows": 2}),
    )

    def clean(self) -> None:
        marked, reason = self.cleaned_data.pop("is_correction", False), self.cleaned_data.get("correction_reason")
        if marked and not reason:
            self.add_error("correction_reason", _("Give the reason for the correction."))
        if reason and not marked:
            self.add_error("is_correction", _("Tick this box, or remove the reason below."))


class ApprovalForm(forms.Form):
    """What the page showed: the request's content, and the revision that its impact was worked out against."""

    digest = forms.CharField(required=False)
    revision = forms.IntegerField(min_value=0, required=False)
    comment = forms.CharField(max_length=4000, required=False)


class RejectionForm(forms.Form):
    comment = forms.CharField(
        label=gettext_lazy("Comment for the maker"),
        max_length=4000,
        required=False,
        widget=forms.Textarea({"rows": 3, "form": "decision"}),
    )


class CommentForm(forms.Form):
    """It is part of the page's main form, so that sending it loses nothing else that was typed or ticked."""

    text = forms.CharField(
        label=gettext_lazy("Add to the discussion"),
        max_length=4000,
        required=False,
        widget=forms.Textarea(
            {"rows": 2, "form": "decision", "placeholder": gettext_lazy("Ask or answer, without deciding")}
        ),
    )


def marked_warnings(review: Review) -> list[tuple[str, str]]:
    """Each with a mark that its tick sends back, so that a tick cannot pass for another warning's."""
    return [(_mark(warnings), warnings[0] if len(warnings) == 1 else " ".join(warnings)) for warnings in _ticks(review)]


def ticked_warnings(review: Review, marks: Collection[str]) -> list[str]:
    found = []
    for warnings in _ticks(review) if marks else ():
        if _mark(warnings) in marks:
            found += warnings
    return found


def _ticks(review: Review) -> list[list[str]]:
    """The warnings that each tick box stands for."""
    single = [[warning] for warning in review.warnings[: SINGLE_WARNINGS - 1]]
    rest = review.warnings[SINGLE_WARNINGS - 1 :]
    return [*single, rest] if rest else single


def _mark(warnings: list[str]) -> str:
    return digest_of(" ".join(warnings))[:12]
