"""The forms of the third step."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.admin.fields import DayField, record_label
from refdata.models.base import plausible_date
from refdata.records import kinds
from refdata.records.state import State
from strikes.admin.circular.targets import Targets, read_groups, read_products


class ScheduleForm(forms.Form):
    published_on = DayField(
        label=gettext_lazy("The circular was published on"),
        required=False,
        validators=[plausible_date],
        help_text=gettext_lazy("Optional. Without it, the notice is dated the day of its approval."),
    )


class StageForm(forms.Form):
    effective_date = DayField(label=gettext_lazy("Effective date"), required=False, validators=[plausible_date])
    groups = forms.CharField(
        label=gettext_lazy("Groups"),
        required=False,
        widget=forms.TextInput({"list": "known-groups", "autocomplete": "off"}),
        help_text=gettext_lazy("Whole groups, such as FR12, BE11."),
    )
    products = forms.CharField(
        label=gettext_lazy("Products"),
        required=False,
        widget=forms.Textarea({"rows": 2, "spellcheck": "false"}),
        help_text=gettext_lazy("Codes, names or ISINs, with commas or lines between them. Or paste a table of codes."),
    )
    reaches_existing = forms.BooleanField(
        label=gettext_lazy("Also convert the expiries that are listed already"), required=False
    )

    def __init__(self, *args: Any, state: State, **kwargs: Any) -> None:
        """Only a stage that was given another model than the circular's, in the schedule's own form, shows one."""
        super().__init__(*args, **kwargs)
        self.state = state
        self.targets = Targets()
        if self.initial.get("model"):
            choices = [(code, record_label(model)) for code, model in state[kinds.STRIKE_MODELS].items()]
            self.fields["model"] = forms.ChoiceField(label=_("Strike model"), choices=choices)

    def clean(self) -> None:
        for name, read in (("groups", read_groups), ("products", read_products)):
            found = read(self.state, self.cleaned_data.get(name, ""))
            self.targets.add(found)
            for fault in found.faults:
                self.add_error(name, fault)
        if self.errors:
            return
        has_targets = self.targets.groups or self.targets.products
        if has_targets and not self.cleaned_data["effective_date"]:
            self.add_error("effective_date", _("Give the day on which this stage takes effect."))
        if self.cleaned_data.get("effective_date") and not has_targets:
            self.add_error("products", _("Name at least one group or product, or remove this stage."))
