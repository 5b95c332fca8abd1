"""The words and fields that the rules for a last trading day share."""

from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from refdata.models.base import Document

MOST_SHIFT_DAYS = 10


class Weekday(models.TextChoices):
    MONDAY = "monday", _("Monday")
    TUESDAY = "tuesday", _("Tuesday")
    WEDNESDAY = "wednesday", _("Wednesday")
    THURSDAY = "thursday", _("Thursday")
    FRIDAY = "friday", _("Friday")


#: For a field that takes a `Weekday`.
NO_SUCH_WEEKDAY = {
    "invalid_choice": _("A rule starts from a day that is usually open. Give one from monday to friday.")
}


class WhichDay(models.TextChoices):
    FIRST = "first", _("The month's first")
    SECOND = "second", _("The month's second")
    THIRD = "third", _("The month's third")
    FOURTH = "fourth", _("The month's fourth")
    LAST = "last", _("The month's last")
    LAST_EXCHANGE_DAY = "last_exchange_day", _("The month's last exchange day")


class IfClosed(models.TextChoices):
    BACK = "back", _("The exchange day before")
    FORWARD = "forward", _("The exchange day after")
    BACK_IN_MONTH = "back_in_month", _("The exchange day before, or the one after to stay in the month")


def if_closed_field() -> "models.CharField[Any, Any]":
    return models.CharField(_("if that day is closed"), max_length=16, choices=IfClosed, default=IfClosed.BACK.value)


def shift_days_field() -> "models.SmallIntegerField[Any, Any]":
    return models.SmallIntegerField(
        _("then move by exchange days"),
        default=0,
        validators=[MinValueValidator(-MOST_SHIFT_DAYS), MaxValueValidator(MOST_SHIFT_DAYS)],
        help_text=_("-1 is one exchange day earlier, 1 is one later, and 0 leaves the day as it is."),
    )


def weekly_weekday_field(help_text: Any) -> "models.CharField[Any, Any]":
    """For a record that names a weekly expiry."""
    return models.CharField(_("weekday"), max_length=9, choices=Weekday, blank=True, help_text=help_text)


def weekday_in_code(document: Document) -> str:
    """Such as "-WED". It is empty where the record names no weekday."""
    weekday = document.get("weekday")
    return f"-{str(weekday)[:3].upper()}" if weekday else ""
