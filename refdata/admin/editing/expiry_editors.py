"""The forms for what staff decide about a product's expiries and listed strikes."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from refdata.admin.editing.editors import Editor
from refdata.models.base import Document
from refdata.records.state import State

_NAMED, _EVERY = "named", "every"


class ExpiryEditor(Editor):
    """The contract month is suggested from the product's expiries beside the form."""

    def __init__(self, kind: str, state: State, start: Document, data: QueryDict | None, *, adding: bool) -> None:
        super().__init__(kind, state, start, data, adding=adding)
        month = self.form.fields["contract_month"]
        month.widget.attrs |= {"list": "listed-months", "autocomplete": "off"}
        month.widget.attrs.pop("class", None)


class WithdrawalEditor(ExpiryEditor):
    """A withdrawal without strikes ends all of them, so the form has that said outright."""

    def __init__(self, kind: str, state: State, start: Document, data: QueryDict | None, *, adding: bool) -> None:
        super().__init__(kind, state, start, data, adding=adding)
        self.form.fields["strikes"].help_text = _("Separated by spaces.")
        self.form.initial["scope"] = _NAMED if adding or start["strikes"] else _EVERY

    def extra_fields(self) -> dict[str, forms.Field]:
        choices: list[tuple[str, Any]] = [
            (_NAMED, _("Only those that I name")),
            (_EVERY, _("All of them, in the expiries chosen above")),
        ]
        scope = forms.ChoiceField(label=_("What ends?"), choices=choices, required=False, widget=forms.RadioSelect)
        return {"scope": scope}

    def document(self) -> Document | None:
        """A post without the choice is read as a file is."""
        self.form.is_valid()
        scope = self.form.cleaned_data.get("scope")
        strikes = self.form.cleaned_data.get("strikes")
        if scope == _NAMED and strikes == "":
            self.form.add_error("strikes", _("Name the strikes, or choose “All of them”."))
        if scope == _EVERY and strikes:
            self.form.add_error("strikes", _("You chose “All of them”. Empty this field, or change that choice."))
        return super().document()
