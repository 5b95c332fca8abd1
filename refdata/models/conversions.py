"""Circulars that move groups and products to other strike models from a date."""

from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from refdata.models.base import Document, Part, Record, one_line, plausible_date
from refdata.models.products import Product, ProductGroup
from refdata.models.record_kind import AdminList, FieldGroup, FileLayout, RecordKind
from refdata.models.strike_models import StrikeModel
from refdata.notation import show_date


class ConversionSchedule(Record):
    """A circular that moves groups or products to other strike models."""

    kind = RecordKind(
        name="conversion-schedules",
        menu="strikes",
        menu_place=20,
        admin_list=AdminList(
            columns=("title", "published_on"),
            filters=("conversions__model", "published_on"),
            search=("title", "=conversions__groups__group__code", "=conversions__products__product__code"),
        ),
        form=(FieldGroup(_("Circular"), ("published_on", "code", "title", "source")),),
        file=FileLayout(
            name="conversions", key="schedule", required=("schedule", "effective_date", "model", "group|product")
        ),
        filters=("published_on",),
        example_code="234/09",
        is_strict=False,
        dated_part="conversions",
        takes_effect_on="effective_date",
    )
    parts = ("conversions",)

    code = models.CharField(
        _("circular reference"),
        primary_key=True,
        max_length=32,
        validators=[
            RegexValidator(r"^[A-Z0-9]+([/_-][A-Z0-9]+)*\Z", _("Use letters and digits, joined by /, - or _."))
        ],
        help_text=_("Such as 234/09."),
    )
    title = models.CharField(_("title"), max_length=200, blank=True, validators=[one_line])
    published_on = models.DateField(_("published on"), null=True, blank=True, validators=[plausible_date])

    class Meta(Record.Meta):
        verbose_name = _("conversion schedule")
        verbose_name_plural = _("conversion schedules")


class Conversion(Part):
    parent, identity, parts = "schedule", ("effective_date", "model", "reaches_existing"), ("groups", "products")

    schedule = models.ForeignKey(ConversionSchedule, models.PROTECT, related_name="conversions")
    effective_date = models.DateField(_("effective date"), validators=[plausible_date])
    model = models.ForeignKey(StrikeModel, models.PROTECT, related_name="+", verbose_name=_("strike model"))
    reaches_existing = models.BooleanField(
        _("reaches existing expiries"),
        default=False,
        help_text=_("Otherwise expiries that are listed already keep their intervals for life."),
    )

    class Meta:
        verbose_name = _("conversion")
        verbose_name_plural = _("conversions")
        constraints = [
            models.UniqueConstraint(
                fields=["schedule", "effective_date", "model", "reaches_existing"], name="conversion_once_in_schedule"
            )
        ]

    @classmethod
    def heading(cls, document: Document) -> str:
        if document["reaches_existing"]:
            text = gettext("From %(day)s to %(model)s, existing expiries too")
        else:
            text = gettext("From %(day)s to %(model)s, new expiries only")
        return text % {"day": show_date(document["effective_date"]), "model": document["model"]}


class ConvertedGroup(Part):
    parent, identity = "conversion", ("group",)

    conversion = models.ForeignKey(Conversion, models.PROTECT, related_name="groups")
    group = models.ForeignKey(ProductGroup, models.PROTECT, related_name="+", verbose_name=_("groups"))

    class Meta:
        constraints = [models.UniqueConstraint(fields=["conversion", "group"], name="group_once_in_conversion")]


class ConvertedProduct(Part):
    parent, identity = "conversion", ("product",)

    conversion = models.ForeignKey(Conversion, models.PROTECT, related_name="products")
    product = models.ForeignKey(Product, models.PROTECT, related_name="+", verbose_name=_("products"))

    class Meta:
        constraints = [models.UniqueConstraint(fields=["conversion", "product"], name="product_once_in_conversion")]
