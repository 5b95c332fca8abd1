"""A change to a product from a date, which leaves earlier days as they were."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from refdata.models.base import Document, Record, one_line, plausible_date
from refdata.models.calendars import ExpiryCycle
from refdata.models.products import (
    CLOSE_OF_TRADING_HELP,
    POSITIVE,
    Product,
    ProductGroup,
    contract_size_field,
    valid_isin,
)
from refdata.models.record_kind import AdminList, FieldGroup, FileLayout, RecordKind

#: The fields of a product that can change from a date.
AMENDABLE = (
    *("name", "underlying_isin", "group", "cycle", "contract_size"),
    *("tick_size", "tick_value", "price_decimals", "close_of_trading"),
)


class Amendment(Record):
    """New values for some of a product's fields. One that is left empty stays as it is."""

    kind = RecordKind(
        name="amendments",
        menu="products",
        menu_place=20,
        admin_list=AdminList(
            columns=("product", "effective_date", "name", "group", "cycle", "contract_size"),
            filters=("effective_date",),
            search=("name",),
        ),
        form=(
            FieldGroup(_("When and for whom"), ("effective_date", "product")),
            FieldGroup(
                _("Contract"), ("contract_size", "tick_size", "tick_value", "price_decimals", "close_of_trading")
            ),
            FieldGroup(_("Strikes and expiries"), ("group", "cycle")),
            FieldGroup(_("Company"), ("name", "underlying_isin")),
        ),
        file=FileLayout(required=("product", "effective_date")),
        filters=("product", "effective_date"),
        example_code="AKE-2016-01-04",
        takes_effect_on="effective_date",
        sentence=_("From %(day)s, %(product)s has new terms. %(values)s."),
    )
    key_fields = ("product", "effective_date")

    code = models.CharField(_("code"), primary_key=True, max_length=48, editable=False)
    product = models.ForeignKey(Product, models.PROTECT, related_name="amendments", verbose_name=_("product"))
    effective_date = models.DateField(
        _("effective date"),
        validators=[plausible_date],
        help_text=_("Fill in only what changes from this day. Expiries that are listed by then keep their terms."),
    )
    name = models.CharField(_("name"), max_length=200, blank=True, validators=[one_line])
    underlying_isin = models.CharField(_("underlying ISIN"), max_length=12, blank=True, validators=[valid_isin])
    group = models.ForeignKey(
        ProductGroup, models.PROTECT, related_name="+", null=True, blank=True, verbose_name=_("group")
    )
    cycle = models.ForeignKey(
        ExpiryCycle, models.PROTECT, related_name="+", null=True, blank=True, verbose_name=_("expiry cycle")
    )
    contract_size = contract_size_field()
    tick_size = models.DecimalField(
        _("tick"), max_digits=12, decimal_places=6, null=True, blank=True, validators=POSITIVE
    )
    tick_value = models.DecimalField(
        _("tick value"), max_digits=12, decimal_places=6, null=True, blank=True, validators=POSITIVE
    )
    price_decimals = models.PositiveSmallIntegerField(
        _("price decimals"), null=True, blank=True, validators=[MinValueValidator(0), MaxValueValidator(6)]
    )
    close_of_trading = models.TimeField(_("close of trading"), null=True, blank=True, help_text=CLOSE_OF_TRADING_HELP)

    class Meta(Record.Meta):
        verbose_name = _("amendment")
        verbose_name_plural = _("amendments")
        constraints = [
            *Record.Meta.constraints,
            models.UniqueConstraint(fields=["product", "effective_date"], name="amendment_one_a_day"),
        ]

    @classmethod
    def code_of(cls, document: Document) -> str:
        return f"{document.get('product')}-{document.get('effective_date')}"

    def clean(self) -> None:
        if all(self.serializable_value(name) in (None, "") for name in AMENDABLE):
            raise ValidationError({"effective_date": gettext("Give at least one value that changes on this day.")})
