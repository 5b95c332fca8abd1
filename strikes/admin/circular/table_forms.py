"""The forms of the second step."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.admin.fields import BandsField, CodeField, TableField, form_fields, record_label
from refdata.admin.term_fields import FURTHER_FIELDS
from refdata.models import Term
from refdata.models.strike_models import MAX_EACH_SIDE
from refdata.records import kinds
from refdata.records.state import State


class TablesForm(forms.Form):
    paste = TableField(
        8,
        label=gettext_lazy("Paste the tables"),
        required=False,
        help_text=gettext_lazy(
            "With their headings, side by side or one after the other: as columns of from, to and interval, "
            "or as lines like 5.00 < EP ≤ 10.00  0.20."
        ),
    )
    code = CodeField(label=gettext_lazy("Code of the new model"), max_length=32, required=False)
    name = forms.CharField(label=gettext_lazy("Name"), max_length=200, required=False)

    def __init__(self, *args: Any, approved: State, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [(code, record_label(model)) for code, model in approved[kinds.STRIKE_MODELS].items()]
        self.fields["existing"] = forms.ChoiceField(
            label=_("Or take an existing model"), choices=[("", "---------"), *choices], required=False
        )


class TermForm(forms.Form):
    months = forms.IntegerField(
        label=gettext_lazy("Up to months"), required=False, help_text=gettext_lazy("Leave empty for the last term.")
    )
    strikes_each_side = forms.IntegerField(
        label=gettext_lazy("Strikes each side"),
        required=False,
        min_value=0,
        max_value=MAX_EACH_SIDE,
        help_text=gettext_lazy("4 gives nine strikes."),
    )
    bands = BandsField(
        10,
        label=gettext_lazy("Bands"),
        help_text=gettext_lazy("One band to a line: from, to, interval. The last band has a dash for “to”."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        of_a_term = form_fields(Term, {})
        self.fields.update({name: of_a_term[name] for name in FURTHER_FIELDS})

    def clean(self) -> None:
        if not self["strikes_each_side"].data and not self["reach_percent"].data:
            self.add_error("strikes_each_side", forms.ValidationError(_("This field is required."), code="required"))
