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
    """One table of intervals, the expiries that it is for, and how far their ladders reach."""

    parent, parts = "model", ("bands",)
    identity = ("months", "is_layer", "applies_to", "number", "first_day_only")
    ordered_by = ("is_layer", "applies_to", "number", "months", "first_day_only")

    class AppliesTo(models.TextChoices):
        DAYS = "days", _("From so many calendar days before the last trading day")
        EXCHANGE_DAYS = "exchange_days", _("From so many exchange days before the last trading day")
        DAYS_BEFORE_RULE = "days_before_rule", _("From so many calendar days before the rule's day, before any roll")
        WEEKLIES = "weeklies", _("Weeklies")
        FIRST_MONTHLIES = "first_monthlies", _("The first so many monthlies")

    model = models.ForeignKey(StrikeModel, models.PROTECT, related_name="terms")
    months = models.PositiveSmallIntegerField(
        _("up to months"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(600)],
        help_text=_("Leave empty for the last term."),
    )
    strikes_each_side = models.PositiveSmallIntegerField(
        _("strikes each side"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(MAX_EACH_SIDE)],
    )
    applies_to = models.CharField(
        _("applies to"),
        max_length=20,
        choices=AppliesTo,
        blank=True,
        help_text=_("In place of a limit in months. Such a term goes before those by months."),
        error_messages={
            "invalid_choice": _("Give days, exchange_days, days_before_rule, weeklies or first_monthlies, or nothing.")
        },
    )
    number = models.PositiveSmallIntegerField(
        _("how many days or monthlies"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(400)],
    )
    is_layer = models.BooleanField(
        _("layer"), default=False, help_text=_("Its strikes are added to those of the term that applies.")
    )
    first_day_only = models.BooleanField(_("on an expiry's first day only"), default=False)
    reach_percent = models.DecimalField(
        _("reach in percent"),
        max_digits=7,
        decimal_places=4,
        null=True,
        blank=True,
        help_text=_("On each side of the price, in place of a number of strikes."),
    )
    reach_inward = models.BooleanField(
        _("only strikes within the reach"),
        default=False,
        help_text=_("Otherwise the ladder runs to the first strike at or beyond each limit."),
    )

    class Meta:
        verbose_name = _("term")
        verbose_name_plural = _("terms")
        constraints = [
            models.UniqueConstraint(fields=["model", "months"], condition=Q(is_layer=False), name="term_once_in_model"),
            models.UniqueConstraint(
                fields=["model"], condition=Q(months=None, applies_to="", is_layer=False), name="term_one_last_in_model"
            ),
            models.CheckConstraint(
                condition=Q(strikes_each_side=None, reach_percent__isnull=False, reach_percent__gt=0)
                | Q(strikes_each_side__isnull=False, reach_percent=None),
                name="term_count_or_reach",
            ),
            models.CheckConstraint(condition=Q(months=None) | Q(months__gte=1), name="term_months_positive"),
            models.CheckConstraint(condition=Q(strikes_each_side__lte=MAX_EACH_SIDE), name="term_count_bounded"),
        ]

    def clean(self) -> None:
        self._clean_reach()
        self._clean_scope()

    def _clean_reach(self) -> None:
        if self.reach_percent is None:
            if self.strikes_each_side is None:
                message = gettext("This field is required, unless the term has a reach in percent.")
                raise ValidationError({"strikes_each_side": message})
            if self.reach_inward:
                raise ValidationError({"reach_inward": gettext("This needs a reach in percent.")})
        elif self.strikes_each_side is not None:
            message = gettext("Give a number of strikes each side or a reach in percent, not both.")
            raise ValidationError({"reach_percent": message})
        elif self.reach_percent <= 0:
            raise ValidationError({"reach_percent": gettext("A reach must be above 0%, or it covers no strikes.")})
        elif self.reach_percent >= 100:
            raise ValidationError({"reach_percent": gettext("A reach must be below 100%, or it passes zero.")})

    def _clean_scope(self) -> None:
        takes_number = self.applies_to not in ("", self.AppliesTo.WEEKLIES)
        if self.applies_to and self.months:
            raise ValidationError({"months": gettext("Leave the months empty, as this term goes by something else.")})
        if takes_number and self.number is None:
            raise ValidationError({"number": gettext("Say how many days or monthlies the term is for.")})
        if self.number is not None and not takes_number:
            raise ValidationError({"number": gettext("Only a term by days or by the first monthlies has this.")})
        if self.applies_to == self.AppliesTo.FIRST_MONTHLIES and not self.number:
            raise ValidationError({"number": gettext("The term must be for at least the first monthly.")})
        if self.first_day_only and not self.is_layer:
            raise ValidationError({"first_day_only": gettext("Only a layer can be for the first day alone.")})

    @classmethod
    def heading(cls, document: Document) -> str:
        expiries = cls._expiries_in_words(document)
        if not document.get("is_layer"):
            return expiries or gettext("Last term")
        layer = gettext("First day's layer") if document["first_day_only"] else gettext("Layer")
        return f"{layer} · {expiries}" if expiries else layer

    @classmethod
    def _expiries_in_words(cls, document: Document) -> str:
        count = document.get("number") or document["months"] or 0
        match document.get("applies_to"):
            case cls.AppliesTo.WEEKLIES:
                return gettext("Weeklies")
            case cls.AppliesTo.FIRST_MONTHLIES if count == 1:
                return gettext("The front monthly")
            case cls.AppliesTo.FIRST_MONTHLIES:
                text = gettext("The first %(count)s monthlies")
            case cls.AppliesTo.DAYS:
                text = ngettext("From %(count)s day before the end", "From %(count)s days before the end", count)
            case cls.AppliesTo.EXCHANGE_DAYS:
                text = ngettext(
                    "From %(count)s exchange day before the end", "From %(count)s exchange days before the end", count
                )
            case cls.AppliesTo.DAYS_BEFORE_RULE:
                text = ngettext(
                    "From %(count)s day before the rule's day", "From %(count)s days before the rule's day", count
                )
            case _ if count:
                text = ngettext("Up to %(count)s month", "Up to %(count)s months", count)
            case _:
                return ""
        return text % {"count": count}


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
