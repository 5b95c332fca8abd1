"""The weekly expiries that a cycle lists beside its months."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from refdata.models.base import Document, Record
from refdata.models.calendars import ExpiryCycle
from refdata.models.day_rules import NO_SUCH_WEEKDAY, Weekday, if_closed_field, shift_days_field, weekday_in_code
from refdata.models.record_kind import AdminList, FieldGroup, FileLayout, RecordKind

MOST_WEEKLIES = 12


class WeeklyCycle(Record):
    """The next so many of one weekday, for every product on an expiry cycle."""

    kind = RecordKind(
        name="weekly-cycles",
        menu="expiries",
        menu_place=15,
        admin_list=AdminList(columns=("cycle", "weekday", "count", "successor"), filters=("weekday",)),
        form=(
            FieldGroup(_("Which weeklies are listed"), ("cycle", "weekday", "count", "monthly_counts", "successor")),
            FieldGroup(_("How a weekly ends"), ("if_closed", "shift_days")),
        ),
        file=FileLayout(required=("cycle", "weekday", "count")),
        filters=("cycle",),
        example_code="TXO-WED",
    )
    key_fields = ("cycle", "weekday")

    class Successor(models.TextChoices):
        DAY_AFTER = "day_after", _("On the exchange day after a weekly's last trading day")
        LAST_DAY = "last_day", _("On a weekly's last trading day")

    code = models.CharField(_("code"), primary_key=True, max_length=48, editable=False)
    cycle = models.ForeignKey(ExpiryCycle, models.PROTECT, related_name="+", verbose_name=_("expiry cycle"))
    weekday = models.CharField(_("weekday"), max_length=9, choices=Weekday, error_messages=NO_SUCH_WEEKDAY)
    count = models.PositiveSmallIntegerField(
        _("how many at a time"), validators=[MinValueValidator(1), MaxValueValidator(MOST_WEEKLIES)]
    )
    monthly_counts = models.BooleanField(
        _("the monthly counts among them"),
        default=False,
        help_text=_("The monthly's own day never gets a weekly. Without this it is passed over in the count."),
    )
    successor = models.CharField(
        _("the next one is listed"), max_length=10, choices=Successor, default=Successor.DAY_AFTER.value
    )
    if_closed = if_closed_field()
    shift_days = shift_days_field()

    class Meta(Record.Meta):
        verbose_name = _("weekly cycle")
        verbose_name_plural = _("weekly cycles")
        constraints = [
            *Record.Meta.constraints,
            models.UniqueConstraint(fields=["cycle", "weekday"], name="weekly_cycle_one_a_weekday"),
            models.CheckConstraint(condition=Q(count__gte=1), name="weekly_cycle_lists_one"),
        ]

    @classmethod
    def code_of(cls, document: Document) -> str:
        return f"{document.get('cycle')}{weekday_in_code(document)}"
