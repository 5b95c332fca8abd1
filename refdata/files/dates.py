"""Dates and months as people write them: 12.01.2010 and 12-Jan-2010 and 20100112."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone

from django.utils.timezone import get_default_timezone
from django.utils.translation import gettext as _

from refdata.notation import own_place, shorten

DAY_FIRST, MONTH_FIRST = "dmy", "mdy"

_SPELLED_MONTHS = (
    "january januar jänner|february februar|march märz maerz mrz|april|may mai|june juni|july juli|august|september|"
    "october oktober|november|december dezember"
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_SPELLED_MONTHS.split("|"), 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
MONTH_NAMES = tuple(_MONTHS)
_TIME = re.compile(
    r"(?:T|,? +)(?P<hour>[01]?[0-9]|2[0-3]):(?P<minute>[0-5][0-9])(?::[0-5][0-9](?:[.,][0-9]+)?)?"
    r"(?: ?(?P<half>[AP])M| Uhr)? ?(?P<zone>Z|UTC|GMT|CES?T|MES?Z)?"
    r"(?P<offset>[+-](?:0[0-9]|1[0-4])(?::?[0-5][0-9])?)?$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/.]?)([0-9]{2})\2([0-9]{2})|([0-9]{4})([-/.])([0-9]{1,2})\6([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_DAY_NAME = re.compile(r"(?P<day>[0-9]{1,2})[-./ ]*(?P<month>[^\W\d]+)[-.,/ ]*(?P<year>[0-9]{4}|[0-9]{2})")
_NAME_DAY = re.compile(r"(?P<month>[^\W\d]+)\.? (?P<day>[0-9]{1,2}),? (?P<year>[0-9]{4})")
_SERIAL = re.compile(r"[3-6][0-9]{4}([.,][0-9]+)?")
SERIAL_EPOCH = date(1899, 12, 30)
#: A two-digit year from this one on is in the last century, as POSIX has it.
_FIRST_YEAR_OF_1900S = 69


class AmbiguousDate(ValueError):
    pass


def date_order(texts: Iterable[str]) -> str | None:
    """The order that a file's dates prove by having a day above 12; None if they prove none, or both."""
    orders: set[str] = set()
    for text in set(texts):
        if (match := _YEAR_LAST.fullmatch(_TIME.sub("", text[:80]))) and match[2] != "." and len(match[4]) == 4:
            orders.update(order for order, n in ((DAY_FIRST, match[1]), (MONTH_FIRST, match[3])) if int(n) > 12)
    return orders.pop() if len(orders) == 1 else None


def read_date(text: str, order: str | None = None, *, order_given: bool = False, epoch: date = SERIAL_EPOCH) -> date:
    """Dots put the day first, unless the user has given another order. A time of day is dropped."""
    clock = _TIME.search(text[:80])
    try:
        day = _day(text[: clock.start()] if clock else text[:80], order, order_given, epoch)
        if clock:
            _require_one_day(text, day, clock)
    except (AmbiguousDate, _TwoDays):
        raise
    except (ValueError, KeyError, OverflowError):
        raise ValueError(_("“%(text)s” is not a date. Write it like 2010-01-12.") % {"text": shorten(text)}) from None
    return day


def _day(text: str, order: str | None, order_given: bool, epoch: date) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        return date(*map(int, match.group(1, 3, 4) if match[1] else match.group(5, 7, 8)))
    if _SERIAL.fullmatch(text):
        return epoch + timedelta(days=int(text[:5]))
    if match := _DAY_NAME.fullmatch(text) or _NAME_DAY.fullmatch(text):
        return date(_year(match["year"]), _MONTHS[match["month"].lower()], int(match["day"]))
    match = _YEAR_LAST.fullmatch(text)
    if match is None:
        raise ValueError(text)
    first, second, year = int(match[1]), int(match[3]), _year(match[4])
    if not order_given and match[2] == ".":
        order = DAY_FIRST
    if order:
        return date(year, second, first) if order == DAY_FIRST else date(year, first, second)
    readings = [(year, second, first), (year, first, second)]
    if len(match[1]) == len(match[4]) == 2:
        readings.append((_year(match[1]), second, int(match[4])))
    return _only_reading(text, readings)


def _only_reading(text: str, readings: list[tuple[int, int, int]]) -> date:
    days = []
    for reading in dict.fromkeys(readings):
        with suppress(ValueError):
            days.append(date(*reading))
    if len(days) > 1:
        values = {"text": text, "one": ", ".join(map(str, days[:-1])), "other": days[-1]}
        raise AmbiguousDate(_("%(text)s could be %(one)s or %(other)s.") % values)
    if not days:
        raise ValueError(text)
    return days[0]


class _TwoDays(ValueError):
    pass


def _require_one_day(text: str, day: date, clock: re.Match[str]) -> None:
    """22:00 UTC can be how a program writes our next midnight. A midnight in any zone stands for its own day."""
    zone = (clock["zone"] or "").upper()
    if not clock["offset"] and zone not in ("Z", "UTC", "GMT"):
        return
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].upper() == "P")
    written = time(hour, int(clock["minute"]))
    digits = (clock["offset"] or "+00").replace(":", "")
    offset = timedelta(hours=int(digits[:3]), minutes=int(digits[0] + (digits[3:] or "0")))
    here = datetime.combine(day, written, timezone(offset)).astimezone(get_default_timezone()).date()
    if here != day and written != time():
        message = _("%(text)s could be %(one)s as written, or %(other)s in %(place)s. Give the date alone.")
        raise _TwoDays(message % {"text": shorten(text), "one": day, "other": here, "place": own_place()})


def read_month(text: str) -> str:
    """A month as YYYY-MM. A spreadsheet turns a typed month into its first day, which is accepted too."""
    year = month = 0
    if re.fullmatch(r"[0-9]{4}[.,]1", text):
        message = _(
            "%(text)s could be January or October, because a number loses its last zero. Write it like 2015-09."
        )
        raise ValueError(message % {"text": text})
    if match := re.fullmatch(r"([0-9]{4})[-/.]?([0-9]{1,2})(-01)?", _TIME.sub("", text[:80])):
        year, month = int(match[1]), int(match[2])
    elif match := re.fullmatch(r"(?:01\.)?([0-9]{1,2})[-/.]([0-9]{4})", text):
        year, month = int(match[2]), int(match[1])
    elif match := re.fullmatch(r"([^\W\d]+)[-. ]*([0-9]{4}|[0-9]{2})", text):
        year, month = _year(match[2]), _MONTHS.get(match[1].lower(), 0)
    if not (1900 <= year < 2200 and 1 <= month <= 12):
        raise ValueError(_("“%(text)s” is not a month. Write it like 2015-09.") % {"text": shorten(text)})
    return f"{year}-{month:02}"


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) > 2:
        return year
    return year + (1900 if year >= _FIRST_YEAR_OF_1900S else 2000)
