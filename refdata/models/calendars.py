"""Calendars with their holidays, and the cycles of expiries that go by them."""

from calendar import SATURDAY
from zoneinfo import available_timezones

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from refdata.models.base import FIRST_YEAR, LAST_YEAR, Document, NamedRecord, Part, Record, one_line, plausible_date
from refdata.models.day_rules import NO_SUCH_WEEKDAY, IfClosed, Weekday, WhichDay, if_closed_field, shift_days_field
from refdata.models.record_kind import AdminList, FieldGroup, FileLayout, RecordKind
from refdata.notation import show_date

_YEARS = [MinValueValidator(FIRST_YEAR), MaxValueValidator(LAST_YEAR)]
_COUNT = [MinValueValidator(0), MaxValueValidator(24)]


def known_zone(name: str) -> None:
    if name == "localtime" or name not in available_timezones():
        raise ValidationError(gettext("Give a time zone by its name, such as Asia/Tokyo."))


class Calendar(Record):
    """The days on which a market is closed, for a span of years."""

    kind = RecordKind(
        name="calendars",
        menu="expiries",
        menu_place=20,
        admin_list=AdminList(columns=("name", "first_year", "last_year"), search=("name",)),
        form=(
            FieldGroup(_("Code and name"), ("code", "name")),
            FieldGroup(_("Closed days"), ("first_year", "last_year", "holidays")),
            FieldGroup(_("Time zone and weekend sessions"), ("time_zone", "open_days"), is_optional=True),
        ),
        file=FileLayout(name="holidays", key="calendar", required=("calendar", "date")),
        filters=("name",),
        example_code="EUREX",
        is_strict=False,
        dated_part="holidays",
        takes_effect_on="date",
        announced_on="announced_on",
    )
    parts = ("holidays", "open_days")

    name = models.CharField(_("name"), max_length=200, blank=True, validators=[one_line])
    first_year = models.PositiveSmallIntegerField(_("first year"), validators=_YEARS)
    last_year = models.PositiveSmallIntegerField(
        _("last year"), validators=_YEARS, help_text=_("Questions that need a day outside these years are refused.")
    )
    time_zone = models.CharField(
        _("time zone"),
        max_length=64,
        blank=True,
        validators=[known_zone],
        help_text=_("Of its closing times, such as Asia/Tokyo. Leave empty for Europe/Berlin."),
    )

    class Meta(Record.Meta):
        verbose_name = _("calendar")
        verbose_name_plural = _("calendars")
        constraints = [
            *Record.Meta.constraints,
            models.CheckConstraint(condition=Q(last_year__gte=F("first_year")), name="calendar_years_in_order"),
        ]

    def clean(self) -> None:
        if self.last_year < self.first_year:
            raise ValidationError({"last_year": gettext("The last year cannot lie before the first.")})


class Holiday(Part):
    parent, identity = "calendar", ("date",)

    calendar = models.ForeignKey(Calendar, models.PROTECT, related_name="holidays")
    date = models.DateField(_("date"))
    name = models.CharField(_("name"), max_length=200, blank=True, validators=[one_line])
    #: Answers for earlier days don't know of the closure. One without this has always been known.
    announced_on = models.DateField(_("announced on"), null=True, blank=True, validators=[plausible_date])

    class Meta:
        verbose_name = _("holiday")
        verbose_name_plural = _("holidays")
        constraints = [models.UniqueConstraint(fields=["calendar", "date"], name="holiday_once_in_calendar")]

    def clean(self) -> None:
        if self.announced_on and self.announced_on > self.date:
            raise ValidationError({"announced_on": gettext("A date cannot be announced after it has passed.")})

    @classmethod
    def heading(cls, document: Document) -> str:
        return gettext("Holiday on %(day)s") % {"day": show_date(document["date"])}


class OpenDay(Part):
    """A Saturday or Sunday with a session. A holiday on the same day closes it again."""

    parent, identity = "calendar", ("date",)

    calendar = models.ForeignKey(Calendar, models.PROTECT, related_name="open_days")
    date = models.DateField(_("date"))
    name = models.CharField(_("name"), max_length=200, blank=True, validators=[one_line])

    class Meta:
        verbose_name = _("open weekend day")
        verbose_name_plural = _("open weekend days")
        constraints = [models.UniqueConstraint(fields=["calendar", "date"], name="open_day_once_in_calendar")]

    def clean(self) -> None:
        if self.date.weekday() < SATURDAY:
            message = gettext("%(day)s is no Saturday or Sunday. Other days are open unless they are holidays.")
            raise ValidationError({"date": message % {"day": show_date(self.date)}})

    @classmethod
    def heading(cls, document: Document) -> str:
        return gettext("Session on %(day)s") % {"day": show_date(document["date"])}


class ExpiryCycle(NamedRecord):
    """Which months are listed at a time, and by which calendars they end."""

    kind = RecordKind(
        name="expiry-cycles",
        menu="expiries",
        menu_place=10,
        admin_list=AdminList(
            columns=("name", "family", "max_term_months", "ends_on", "calendar"),
            filters=("family", "calendar", "retired_on"),
            search=("name",),
        ),
        form=(
            FieldGroup(
                _("Code and name"),
                ("code", "name", "family"),
                hint=_("Options on indexes and funds count as equity options."),
            ),
            FieldGroup(
                _("Months that are listed"),
                ("max_term_months", "monthly", "quarterly", "half_yearly", "yearly", "lepo_expiries", "front_lepo"),
                hint=_("The counts decide the months. The maximum term only names the cycle in files and notices."),
            ),
            FieldGroup(_("How an expiry ends"), ("calendar", "second_calendar", "ends_on", "min_days_for_new_series")),
            FieldGroup(
                _("Another day than the third Friday"),
                ("which_day", "weekday", "if_closed", "shift_days"),
                hint=_("The rule picks a day of the contract month, replaces it if it is closed, and then moves it."),
                is_optional=True,
            ),
        ),
        file=FileLayout(key="cycle", required=("cycle", "max_term_months", "monthly", "calendar")),
        filters=("family", "max_term_months", "calendar"),
        example_code="EQUITY-60",
        is_strict=False,
    )

    class Family(models.TextChoices):
        EQUITY = "equity", _("Equity options")
        BOND = "bond", _("Options on bond futures")

    class EndsOn(models.TextChoices):
        DAY_BEFORE = "day_before", _("The exchange day before the third Friday")
        DAY_AFTER = "day_after", _("The exchange day after the third Friday")

    family = models.CharField(
        _("family"),
        max_length=10,
        choices=Family,
        default=Family.EQUITY.value,
        help_text=_("Decides the rule for the last trading day."),
    )
    max_term_months = models.PositiveSmallIntegerField(
        _("maximum term in months"), validators=[MinValueValidator(1), MaxValueValidator(600)]
    )
    monthly = models.PositiveSmallIntegerField(_("next months"), validators=[MinValueValidator(1), _COUNT[1]])
    quarterly = models.PositiveSmallIntegerField(_("then quarterly months"), default=0, validators=_COUNT)
    half_yearly = models.PositiveSmallIntegerField(_("then June and December"), default=0, validators=_COUNT)
    yearly = models.PositiveSmallIntegerField(_("then December"), default=0, validators=_COUNT)
    lepo_expiries = models.PositiveSmallIntegerField(_("quarterly expiries with a LEPO"), default=0, validators=_COUNT)
    min_days_for_new_series = models.PositiveSmallIntegerField(
        _("fewest days for new series"),
        default=0,
        validators=[MinValueValidator(0), MaxValueValidator(250)],
        help_text=_("A monthly expiry gets no further strikes when fewer exchange days than this remain."),
    )
    calendar = models.ForeignKey(Calendar, models.PROTECT, related_name="+", verbose_name=_("exchange calendar"))
    second_calendar = models.ForeignKey(
        Calendar,
        models.PROTECT,
        related_name="+",
        null=True,
        blank=True,
        verbose_name=_("second calendar"),
        help_text=_("Bond options end on joint days, which are open in both calendars."),
    )
    ends_on = models.CharField(
        _("ends on"),
        max_length=10,
        choices=EndsOn,
        blank=True,
        help_text=_("For shares and indexes without a group. Leave empty for the third Friday, or the group's day."),
    )
    which_day = models.CharField(
        _("which day"),
        max_length=20,
        choices=WhichDay,
        blank=True,
        help_text=_("Leave empty for the third Friday."),
        error_messages={
            "invalid_choice": _(
                "Every month must have the day, so give first, second, third, fourth, last or last_exchange_day."
            )
        },
    )
    weekday = models.CharField(_("weekday"), max_length=9, choices=Weekday, blank=True, error_messages=NO_SUCH_WEEKDAY)
    if_closed = if_closed_field()
    shift_days = shift_days_field()
    front_lepo = models.BooleanField(
        _("the front monthly has a LEPO"),
        default=False,
        help_text=_("From the exchange day after its predecessor ends."),
    )

    class Meta(NamedRecord.Meta):
        verbose_name = _("expiry cycle")
        verbose_name_plural = _("expiry cycles")
        constraints = [
            *Record.Meta.constraints,
            models.CheckConstraint(condition=Q(monthly__gte=1), name="cycle_lists_next_month"),
            models.CheckConstraint(
                condition=Q(family="bond") | Q(family="equity", second_calendar=None), name="cycle_joint_days_for_bonds"
            ),
        ]

    def clean(self) -> None:
        if self.second_calendar_id and self.family != self.Family.BOND:
            raise ValidationError({"second_calendar": gettext("Only options on bond futures have this.")})
        if self.ends_on and self.family == self.Family.BOND:
            raise ValidationError({"ends_on": gettext("Options on bond futures have a rule of their own.")})
        self._clean_day_rule()

    def _clean_day_rule(self) -> None:
        if not self.which_day:
            if self.weekday or self.shift_days or self.if_closed != IfClosed.BACK:
                message = gettext("Say which day of the month the rule starts from, or clear the rest of the rule.")
                raise ValidationError({"which_day": message})
        elif self.family == self.Family.BOND:
            raise ValidationError({"which_day": gettext("Options on bond futures have a rule of their own.")})
        elif self.ends_on:
            raise ValidationError({"ends_on": gettext("Leave this empty, as the cycle has a day rule of its own.")})
        elif self.which_day == WhichDay.LAST_EXCHANGE_DAY:
            if self.weekday:
                raise ValidationError({"weekday": gettext("The month's last exchange day can be any weekday.")})
        elif not self.weekday:
            raise ValidationError({"weekday": gettext("Say which weekday is meant.")})
