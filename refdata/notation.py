"""How numbers and dates are spelled: one way for programs, and the reader's way on pages."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import Annotated

from django.conf import settings
from django.utils import formats, timezone
from django.utils.formats import date_format
from django.utils.translation import get_language

# In an answer's type, these say how a text is spelled. To Python and mypy each is a plain `str`.
DecimalText = Annotated[str, Decimal]
DateText = Annotated[str, date]
InstantText = Annotated[str, datetime]
MonthText = Annotated[str, "YYYY-MM"]

#: What a calendar without a time zone is in.
GERMAN_ZONE = "Europe/Berlin"


def plain(number: Decimal, decimals: int = 0) -> str:
    """The one spelling of a number: no exponent, and no trailing zeros beyond `decimals` places."""
    whole, _, fraction = f"{number:f}".partition(".")
    fraction = fraction.rstrip("0").ljust(decimals, "0")
    return f"{whole}.{fraction}" if fraction else whole


def places(number: Decimal) -> int:
    """How many decimal places the number needs."""
    return len(plain(number).partition(".")[2])


def uses_decimal_comma() -> bool:
    return (get_language() or "").startswith("de")


def show_number(number: Decimal | str, decimals: int = 0) -> str:
    text = number if isinstance(number, str) else plain(number, decimals)
    return text.replace(".", ",") if uses_decimal_comma() else text


def show_date(day: date | str) -> str:
    day = date.fromisoformat(day) if isinstance(day, str) else day
    return f"{day:%d.%m.%Y}" if uses_decimal_comma() else day.isoformat()


def show_long_date(day: date) -> str:
    """For running text, where an ISO date would break at its hyphens."""
    return date_format(day, "j. F Y" if uses_decimal_comma() else "j F Y")


def shorten(text: str, length: int = 40) -> str:
    """User input, cut to a length that a message can quote."""
    text = "".join(char if char.isprintable() else "?" for char in text[: length + 1])
    return text if len(text) <= length else text[:length] + "…"


def place_of(zone: str) -> str:
    """A time zone as people name it, such as "New York". The German exchanges' time is known as Frankfurt's."""
    if zone == GERMAN_ZONE:
        return "Frankfurt"
    return zone if zone.startswith("Etc/") else zone.rpartition("/")[2].replace("_", " ")


def own_place() -> str:
    """That of the installation's time zone."""
    return place_of(settings.TIME_ZONE)


def start_of(day: date) -> datetime:
    """In the installation's time zone."""
    return datetime.combine(day, time(), timezone.get_default_timezone())


def show_instant(instant: datetime) -> str:
    """In the installation's time, with its zone, as the admin shows it and the pages read it."""
    return formats.date_format(timezone.localtime(instant), "DATETIME_FORMAT")


def name_some(names: list[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + (f", … (+{len(names) - most})" if len(names) > most else "")
