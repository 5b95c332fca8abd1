"""Strike models with their terms and bands."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from refdata.models.base import Document, NamedRecord, Part
from refdata.models.record_kind import AdminList, FieldGroup, FileLayout, RecordKind
from refdata.notation import show_number

MAX_PRICE = Decimal(1_000_000)
MAX_STRIKE_DECIMALS = 4
MAX_EACH_SIDE = 100


class StrikeModel(NamedRecord):
    """The intervals between strikes and how many are listed, for each term."""

    kind = RecordKind(
        name="strike-models",
        menu="strikes",
        menu_place=10,
        admin_list=AdminList(columns=("name", "retired_on"), filters=("retired_on",), search=("name",)),
        form=(
            FieldGroup(_("Code and name"), ("code", "name", "retired_on", "source")),
            FieldGroup(_("From a circular"), ("paste",)),
        ),
        file=FileLayout(
            name="bands", key="model", required=("model", "term_months", "strikes_each_side", "from", "to", "interval")
        ),
        filters=("name",),
        example_code="HOME-MARKET",
        is_strict=False,
    )
    parts = ("terms",)

    class Meta(NamedRecord.Meta):
        verbose_name = _("strike model")
        verbose_name_plural = _("strike models")


class Term(Part):
    parent, identity, parts = "model", ("months",), ("bands",)

    model = models.ForeignKey(StrikeModel, models.PROTECT, related_name="terms")
    months = models.PositiveSmallIntegerField(
        _("up to months"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(600)],
        help_text=_("Leave empty for the last term."),
    )
    strikes_each_side = models.PositiveSmallIntegerField(
        _("strikes each side"), validators=[MinValueValidator(0), MaxValueValidator(MAX_EACH_SIDE)]
    )

    class Meta:
        verbose_name = _("term")
        verbose_name_plural = _("terms")
        constraints = [
            models.UniqueConstraint(fields=["model", "months"], name="term_once_in_model"),
            models.UniqueConstraint(fields=["model"], condition=Q(months=None), name="term_one_last_in_model"),
            models.CheckConstraint(condition=Q(months=None) | Q(months__gte=1), name="term_months_positive"),
            models.CheckConstraint(condition=Q(strikes_each_side__lte=MAX_EACH_SIDE), name="term_count_bounded"),
        ]

    @classmethod
    def heading(cls, document: Document) -> str:
        if (months := document["months"]) is None:
            return gettext("Last term")
        return ngettext("Up to %(count)s month", "Up to %(count)s months", months) % {"count": months}


class Band(Part):
    parent, identity = "term", ("lower", "upper")

    term = models.ForeignKey(Term, models.PROTECT, related_name="bands")
    lower = models.DecimalField(
        _("from"), max_digits=11, decimal_places=MAX_STRIKE_DECIMALS, validators=[MinValueValidator(Decimal(0))]
    )
    upper = models.DecimalField(_("to"), max_digits=11, decimal_places=MAX_STRIKE_DECIMALS, null=True, blank=True)
    interval = models.DecimalField(
        _("interval"), max_digits=11, decimal_places=MAX_STRIKE_DECIMALS, validators=[MaxValueValidator(MAX_PRICE / 20)]
    )

    class Meta:
        verbose_name = _("band")
        verbose_name_plural = _("bands")
        constraints = [
            models.UniqueConstraint(fields=["term", "lower"], name="band_once_in_term"),
            models.CheckConstraint(condition=Q(lower__gte=0), name="band_lower_not_negative"),
            models.CheckConstraint(condition=Q(upper=None) | Q(upper__gt=F("lower")), name="band_upper_above_lower"),
            models.CheckConstraint(condition=Q(interval__gt=0), name="band_interval_positive"),
        ]

    def clean(self) -> None:
        if self.interval <= 0:
            raise ValidationError({"interval": gettext("The interval must be above 0.")})
        if self.upper is None:
            return
        values = {name: show_number(getattr(self, name)) for name in ("lower", "upper", "interval")}
        if self.upper <= self.lower:
            message = gettext("The band from %(lower)s must end above that, not at %(upper)s.")
            raise ValidationError({"upper": message % values})
        if (self.upper - self.lower) % self.interval:
            message = gettext("The band from %(lower)s to %(upper)s is not a whole number of %(interval)s intervals.")
            raise ValidationError({"interval": message % values})

    @classmethod
    def heading(cls, document: Document) -> str:
        lower = show_number(document["lower"])
        if document["upper"] is None:
            return gettext("band above %(lower)s") % {"lower": lower}
        return gettext("band %(lower)s to %(upper)s") % {"lower": lower, "upper": show_number(document["upper"])}
