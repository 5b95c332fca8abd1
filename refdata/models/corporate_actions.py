"""A company's split, special dividend or rights issue, as it was announced, and the reversal of a wrong one."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from refdata.models.base import Document, Record, one_line, plausible_date
from refdata.models.products import Product
from refdata.models.record_kind import AdminList, FieldGroup, FileLayout, RecordKind
from refdata.models.strike_models import MAX_PRICE

#: Eurex rounds adjusted contract sizes to whole shares from this ex-date on (circular 101/25). It is only a proposal.
WHOLE_SHARES_FROM = date(2025, 11, 14)
#: The ways to state an action. Each needs all of its fields, but for the regular dividend.
WAYS = {
    "split": ("shares_before", "shares_after"),
    "dividend": ("special_dividend", "regular_dividend"),
    "rights": ("rights_new", "rights_held", "rights_price"),
    "typed": ("r_factor",),
}


def _amount(name: Any, help_text: Any = "", least: str = "0.00000001") -> "models.DecimalField[Any, Any]":
    limits = [MinValueValidator(Decimal(least)), MaxValueValidator(MAX_PRICE)]
    return models.DecimalField(
        name, max_digits=15, decimal_places=8, null=True, blank=True, validators=limits, help_text=help_text
    )


def ways_of(action: Document) -> list[str]:
    """The ways whose fields an action fills. A valid one has exactly one."""
    return [way for way, names in WAYS.items() if any(action[name] is not None for name in names)]


def proposed_size_decimals(ex_date: date, *, rounds_size_first: bool = False) -> int:
    return 0 if rounds_size_first or ex_date >= WHOLE_SHARES_FROM else 4


class CorporateAction(Record):
    """It adjusts the series that are listed before its ex-date. The first run from that date applies it, once."""

    kind = RecordKind(
        name="corporate-actions",
        menu="products",
        menu_place=30,
        admin_list=AdminList(columns=("product", "ex_date", "source"), filters=("ex_date",), search=("source",)),
        form=(
            FieldGroup(_("When and for whom"), ("ex_date", "product")),
            FieldGroup(_("Either a split, bonus shares or a consolidation"), WAYS["split"]),
            FieldGroup(_("Or a special dividend"), WAYS["dividend"]),
            FieldGroup(_("Or a rights issue"), WAYS["rights"]),
            FieldGroup(_("Or anything else"), WAYS["typed"]),
            FieldGroup(_("Optional"), ("closing_price", "size_decimals", "source"), is_optional=True),
        ),
        file=FileLayout(required=("product", "ex_date")),
        filters=("product", "ex_date"),
        example_code="AXA-2015-06-04",
        takes_effect_on="ex_date",
        sentence=_("On %(day)s, the series of %(product)s are adjusted. %(values)s."),
        applied_as="adjusted",
    )
    key_fields = ("product", "ex_date", "sequence")

    code = models.CharField(_("code"), primary_key=True, max_length=48, editable=False)
    product = models.ForeignKey(Product, models.PROTECT, related_name="+", verbose_name=_("product"))
    ex_date = models.DateField(
        _("ex-date"), validators=[plausible_date], help_text=_("The first day on which the share trades without it.")
    )
    shares_before = _amount(_("shares before"))
    shares_after = _amount(_("shares after"), _("A split of 1 into 3 has 1 before and 3 after."))
    special_dividend = _amount(_("special dividend"), _("For each share, in the currency of the price."))
    regular_dividend = _amount(_("regular dividend"), _("Only if one goes ex on the same day."), least="0")
    rights_new = _amount(_("new shares"))
    rights_held = _amount(_("for shares held"))
    rights_price = _amount(_("subscription price"), least="0")
    r_factor = _amount(_("R-factor"), _("Strikes are multiplied by it, and contract sizes divided."))
    closing_price = _amount(
        _("closing price"),
        _("Of the exchange day before the ex-date. Leave it empty, and the run takes the stored settlement price."),
    )
    size_decimals = models.PositiveSmallIntegerField(
        _("size decimals"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(4)],
        help_text=_("For adjusted contract sizes. Leave it empty for 0 from an ex-date of 2025-11-14, and 4 before."),
    )
    sequence = models.PositiveSmallIntegerField(
        _("sequence"),
        null=True,
        blank=True,
        validators=[MinValueValidator(2), MaxValueValidator(99)],
        help_text=_("Leave it empty. An action that takes the place of a reversed one gets the next number."),
    )

    class Meta(Record.Meta):
        verbose_name = _("corporate action")
        verbose_name_plural = _("corporate actions")
        constraints = [
            *Record.Meta.constraints,
            models.UniqueConstraint(
                fields=["product", "ex_date"], condition=Q(sequence=None), name="action_first_of_day"
            ),
            models.UniqueConstraint(fields=["product", "ex_date", "sequence"], name="action_once_in_sequence"),
        ]

    @classmethod
    def code_of(cls, document: Document) -> str:
        sequence = f"-{document['sequence']}" if document.get("sequence") else ""
        return f"{document.get('product')}-{document.get('ex_date')}{sequence}"

    def clean(self) -> None:
        ways = ways_of(vars(self))
        if not ways:
            message = gettext("Give the terms of a split, a special dividend or a rights issue, or else R.")
            raise ValidationError({"r_factor": message})
        if len(ways) > 1:
            message = gettext("Give one kind of terms only. For several actions on one day, give their combined R.")
            raise ValidationError({WAYS[ways[-1]][0]: message})
        needed = [name for name in WAYS[ways[0]] if name != "regular_dividend"]
        if missing := [name for name in needed if getattr(self, name) is None]:
            raise ValidationError(dict.fromkeys(missing, gettext("This field is required.")))
        if self.r_factor == 1 or (self.shares_before and self.shares_before == self.shares_after):
            raise ValidationError({needed[-1]: gettext("This gives an R of 1, which adjusts nothing.")})


class Reversal(Record):
    """It takes back a corporate action that a run has applied. The first run from its date does that, once.

    Where an ex-date has several, the earliest takes back the first action, the next one its successor, and so on.
    """

    kind = RecordKind(
        name="reversals",
        menu="products",
        menu_place=35,
        admin_list=AdminList(
            columns=("product", "ex_date", "effective_date", "reason"), filters=("effective_date",), search=("reason",)
        ),
        form=(
            FieldGroup(_("When"), ("effective_date",)),
            FieldGroup(_("Which action"), ("product", "ex_date")),
            FieldGroup(_("Why"), ("reason", "source")),
        ),
        file=FileLayout(required=("product", "ex_date", "effective_date", "reason")),
        filters=("product", "ex_date", "effective_date"),
        example_code="AXA-2015-06-04-2015-06-05",
        takes_effect_on="effective_date",
        sentence=_("From %(day)s, a corporate action of %(product)s is taken back. %(values)s."),
        applied_as="reversed",
    )
    key_fields = ("product", "ex_date", "effective_date")

    code = models.CharField(_("code"), primary_key=True, max_length=64, editable=False)
    product = models.ForeignKey(Product, models.PROTECT, related_name="+", verbose_name=_("product"))
    ex_date = models.DateField(_("ex-date"), validators=[plausible_date], help_text=_("That of the wrong action."))
    effective_date = models.DateField(
        _("effective date"),
        validators=[plausible_date],
        help_text=_("The first day on which the earlier series are listed again. Earlier days stay as they were."),
    )
    reason = models.CharField(
        _("reason"), max_length=200, validators=[one_line], help_text=_("It appears in the public notice.")
    )

    class Meta(Record.Meta):
        verbose_name = _("reversal")
        verbose_name_plural = _("reversals")
        constraints = [
            *Record.Meta.constraints,
            models.CheckConstraint(condition=Q(effective_date__gte=F("ex_date")), name="reversal_not_before_ex_date"),
        ]

    @classmethod
    def code_of(cls, document: Document) -> str:
        return f"{document.get('product')}-{document.get('ex_date')}-{document.get('effective_date')}"

    def clean(self) -> None:
        if self.effective_date < self.ex_date:
            raise ValidationError({"effective_date": gettext("An action cannot be taken back before its ex-date.")})
