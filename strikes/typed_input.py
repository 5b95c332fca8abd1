"""Prices, dates and times as people type them into a page."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.api import params
from refdata.files import dates, numbers
from refdata.notation import plain, shorten, show_instant, show_number, uses_decimal_comma

_HOURS_AHEAD = {"UTC": 0, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}
_INSTANT = re.compile(
    r"(?P<day>[0-9.-]{8,10})"
    r"((T|,? +)(?P<time>[0-9]{1,2}:[0-9]{2}(?P<seconds>:[0-9]{2}(?P<fraction>\.[0-9]{1,6})?)?))?"
    r" *(?P<zone>[A-Z]{3,5}|(?<= )[-+][0-9]{2,4})?",
    re.IGNORECASE,
)
_OFFSET = re.compile(r"[T ][0-9:.]+(Z|[-+ ][0-9:]{2,5})$")


class WhichPrice(ValueError):
    """The text could be two numbers. `choices` holds each in a spelling that cannot be mistaken."""

    def __init__(self, text: str, small: Decimal, large: Decimal) -> None:
        self.choices = [show_number(small, 4), plain(large)]
        values = {"text": shorten(text), "small": self.choices[0], "large": self.choices[1]}
        super().__init__(_("Which price do you mean by %(text)s: %(small)s or %(large)s?") % values)


def typed_price(text: str) -> Decimal:
    """16,30 is 16.30. In English 1.250 has a decimal point; 1,250 could be either number in any language."""
    text = text.strip()
    try:
        mark = numbers.POINT if "," not in text and not uses_decimal_comma() else None
        return params.price(plain(numbers.read_number(text, mark)))
    except numbers.AmbiguousNumber as error:
        raise WhichPrice(text, *error.choices) from None
    except ValueError:
        return params.price("")  # Raises the one message that says what a price may be.


def typed_day(text: str) -> date:
    return params.day(dates.read_date(text.strip()).isoformat())


def typed_instant(text: str) -> datetime:
    """The installation's time unless it says otherwise, and to the end of the second or minute that it names.

    So a time copied from the admin includes what happened at that time. An ISO timestamp with an offset is exact.
    """
    match = _INSTANT.fullmatch(text.strip())
    if match is None or not _is_known_zone(match["zone"]):
        with suppress(ValueError):
            found = params.instant(text)
            if _OFFSET.search(text):
                return found
        raise ValueError(_("Give a date and a time, such as %(example)s.") % {"example": show_instant(timezone.now())})
    try:
        clock = time.fromisoformat((match["time"] or "23:59").rjust(5 + len(match["seconds"] or ""), "0"))
    except ValueError:
        raise ValueError(_("There is no such time of day.")) from None
    if not match["fraction"]:
        clock = clock.replace(second=clock.second if match["seconds"] else 59, microsecond=999_999)
    local = datetime.combine(typed_day(match["day"]), clock)
    if match["zone"]:
        return local.replace(tzinfo=UTC) - _offsets()[match["zone"].upper()]
    earlier = local.replace(tzinfo=timezone.get_default_timezone())
    later = earlier.replace(fold=1)
    if earlier.utcoffset() != later.utcoffset():
        winter, summer = sorted((earlier, later), key=lambda each: each.utcoffset() or timedelta())
        message = _("The clocks were changed in that hour. Add %(winter)s or %(summer)s after the time.")
        raise ValueError(message % {"winter": winter.tzname(), "summer": summer.tzname()})
    return earlier


def _is_known_zone(name: str | None) -> bool:
    return name is None or name.upper() in _offsets()


def _offsets() -> dict[str, timedelta]:
    """By the names that can follow a time. Those that the pages print are among them, such as JST or +08."""
    offsets = {name: timedelta(hours=hours) for name, hours in _HOURS_AHEAD.items()}
    for month in range(1, 13):
        sample = datetime(timezone.now().year, month, 1, tzinfo=timezone.get_default_timezone())
        offsets[(sample.tzname() or "").upper()] = sample.utcoffset() or timedelta()
    return offsets
