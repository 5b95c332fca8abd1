"""Staff's decision that listed series are to end before their expiry."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from refdata.models.base import Document, Record, one_line, plausible_date
from refdata.models.day_rules import weekday_in_code, weekly_weekday_field
from refdata.models.products import Product, contract_month, strike_list
from refdata.models.record_kind import AdminList, FieldGroup, FileLayout, RecordKind

#: The week of a monthly expiry, where an empty week means every week.
MONTHLY = 0


class Withdrawal(Record):
    """Some strikes, an expiry's or a product's end from a date. The first run from that date applies it, once."""

    kind = RecordKind(
        name="withdrawals",
        menu="strikes",
        menu_place=40,
        admin_list=AdminList(
            columns=("product", "effective_date", "contract_month", "week", "strikes", "reason"),
            filters=("effective_date",),
            search=("reason",),
        ),
        form=(
            FieldGroup(_("When and for whom"), ("effective_date", "product")),
            FieldGroup(_("Which expiries"), ("contract_month", "week", "weekday", "version")),
            FieldGroup(_("What to withdraw"), ("scope", "strikes")),
            FieldGroup(_("Why"), ("reason", "source")),
        ),
        file=FileLayout(required=("product", "effective_date", "reason")),
        filters=("product", "effective_date", "contract_month"),
        example_code="AXA-2015-06-04",
        takes_effect_on="effective_date",
        sentence=_("From %(day)s, series of %(product)s are withdrawn. %(values)s."),
        applied_as="withdrawn",
    )
    key_fields = ("product", "effective_date", "contract_month", "week", "version", "weekday")

    code = models.CharField(_("code"), primary_key=True, max_length=64, editable=False)
    product = models.ForeignKey(Product, models.PROTECT, related_name="+", verbose_name=_("product"))
    effective_date = models.DateField(
        _("effective date"),
        validators=[plausible_date],
        help_text=_("The first day without the series. Earlier days still show them."),
    )
    reason = models.CharField(
        _("reason"), max_length=200, validators=[one_line], help_text=_("It appears in the public notice.")
    )
    contract_month = models.CharField(
        _("contract month"),
        max_length=7,
        blank=True,
        validators=[contract_month],
        help_text=_("Such as 2015-09. Leave empty for every month."),
    )
    week = models.PositiveSmallIntegerField(
        _("week"),
        null=True,
        blank=True,
        validators=[MinValueValidator(MONTHLY), MaxValueValidator(5)],
        help_text=_("1 to 5 for a weekly, or 0 for the monthly expiry alone. Leave empty for all of them."),
    )
    strikes = models.CharField(
        _("strikes"),
        max_length=4000,
        blank=True,
        validators=[strike_list],
        help_text=_("Separated by spaces. Leave empty for every strike."),
    )
    version = models.PositiveSmallIntegerField(
        _("version"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(99)],
        help_text=_("0 for standard series. Leave empty for every version."),
    )
    weekday = weekly_weekday_field(_("For the weeklies of one weekday alone. Leave empty for all of them."))

    class Meta(Record.Meta):
        verbose_name = _("withdrawal")
        verbose_name_plural = _("withdrawals")
        constraints = [
            *Record.Meta.constraints,
            models.CheckConstraint(condition=Q(week=None) | Q(week__lte=5), name="withdrawal_week_0_to_5"),
        ]

    @classmethod
    def code_of(cls, document: Document) -> str:
        words = [str(document.get("product")), str(document.get("effective_date"))]
        if document.get("contract_month"):
            words.append(document["contract_month"])
        if document.get("week") is not None:
            words.append(f"W{document['week']}")
        if document.get("version") is not None:
            words.append(f"V{document['version']}")
        return "-".join(words) + weekday_in_code(document)

    def clean(self) -> None:
        if self.weekday and self.week == MONTHLY:
            raise ValidationError({"weekday": gettext("Only a weekly has this, and week 0 is the monthly.")})
