"""The forms in which an operator uploads prices, types one, or decides on held ones."""

from datetime import date
from decimal import Decimal

from django import forms
from django.utils.translation import gettext_lazy as _

from refdata.admin.fields import DayField
from refdata.admin.product_fields import ProductField
from refdata.files.dates import read_month
from refdata.models.base import one_line
from strikes.admin.file_forms import MarketOptionsForm, MarketUploadForm
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying
from strikes.rules import snapshot
from strikes.run.standing import standing
from strikes.typed_input import typed_price


class PriceOptionsForm(MarketOptionsForm):
    skip_unknown = forms.BooleanField(
        label=_("Skip unknown products"),
        required=False,
        help_text=_("For an exchange's file of all its prices. The preview names what is skipped."),
    )


class PriceUploadForm(PriceOptionsForm, MarketUploadForm):
    """The file, with the options that its preview starts from."""


def _day_to_price() -> date:
    """The day whose prices the next run needs, unless that is still to come."""
    due = standing(snapshot.current()).due
    return min(due.eve, snapshot.today()) if due else snapshot.today()


class PriceForm(forms.Form):
    required_css_class = "required"

    field_order = ["date", "product", "price", "underlying_month"]

    product = ProductField(label=_("Product"), help_text=_("Its code, name or ISIN."))
    underlying_month = forms.CharField(
        label=_("Future month"), max_length=20, required=False, help_text=_("For bond options, such as 2015-09.")
    )
    date = DayField(label=_("Date"), initial=_day_to_price)
    price = forms.CharField(label=_("Price"), max_length=40, widget=forms.TextInput({"inputmode": "decimal"}))

    def clean_underlying_month(self) -> str:
        text = self.cleaned_data["underlying_month"]
        try:
            return read_month(text) if text else ""
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None

    def clean_price(self) -> Decimal:
        try:
            return typed_price(self.cleaned_data["price"])
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None

    def clean(self) -> None:
        if not self.errors:
            for _index, name, message in storing.faults(snapshot.current(), [self.new_price()]):
                self.add_error(name, message)

    def new_price(self) -> storing.NewPrice:
        values = self.cleaned_data
        underlying = Underlying(values["product"], values["underlying_month"])
        return storing.NewPrice(date=values["date"], underlying=underlying, price=values["price"])


class DecisionForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"),
        label_suffix="",
        max_length=200,
        required=False,
        validators=[one_line],
        widget=forms.TextInput({"class": "wide"}),
    )
