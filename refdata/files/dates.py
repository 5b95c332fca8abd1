"""Dates and months as people write them: 12.01.2010 and 12-Jan-2010 and 20100112."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from django.utils.translation import gettext as _

from refdata.notation import shorten

DAY_FIRST, MONTH_FIRST = "dmy", "mdy"

_MONTH_NAMES = (
    "january januar jänner|february februar|march märz maerz mrz|april|may mai|june juni|july juli|august|september|"
    "october oktober|november|december dezember"
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES.split("|"), 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_MIDNIGHT = re.compile(r"[T ]+(0?0:00(:00(\.0+)?)?(Z|\+00:?00)?|12:00(:00)? ?AM)$", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/.]?)([0-9]{2})\2([0-9]{2})|([0-9]{4})([-/.])([0-9]{1,2})\6([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_DAY_NAME = re.compile(r"(?P<day>[0-9]{1,2})[-./ ]*(?P<month>[^\W\d]+)[-.,/ ]*(?P<year>[0-9]{4}|[0-9]{2})")
_NAME_DAY = re.compile(r"(?P<month>[^\W\d]+)\.? (?P<day>[0-9]{1,2}),? (?P<year>[0-9]{4})")
_SERIAL = re.compile(r"[3-6][0-9]{4}(\.0+)?")
_SERIAL_EPOCH = date(1899, 12, 30)


class AmbiguousDate(ValueError):
    pass


def date_order(texts: Iterable[str]) -> str | None:
    """The order that a file's dates prove by having a day above 12; None if they prove none, or both."""
    orders: set[str] = set()
    for text in set(texts):
        if (match := _YEAR_LAST.fullmatch(_MIDNIGHT.sub("", text))) and match[2] != "." and len(match[4]) == 4:
            orders.update(order for order, n in ((DAY_FIRST, match[1]), (MONTH_FIRST, match[3])) if int(n) > 12)
    return orders.pop() if len(orders) == 1 else None


def read_date(text: str, order: str | None = None) -> date:
    bare = _MIDNIGHT.sub("", text[:60])
    try:
        if match := _YEAR_FIRST.fullmatch(bare):
            return date(*map(int, match.group(1, 3, 4) if match[1] else match.group(5, 7, 8)))
        if _SERIAL.fullmatch(bare):
            return _SERIAL_EPOCH + timedelta(days=int(bare[:5]))
        if match := _DAY_NAME.fullmatch(bare) or _NAME_DAY.fullmatch(bare):
            return date(_year(match["year"]), _MONTHS[match["month"].lower()], int(match["day"]))
        if match := _YEAR_LAST.fullmatch(bare):
            first, second = int(match[1]), int(match[3])
            if match[2] == "." or (order is None and first == second and len(match[4]) == 4):
                order = DAY_FIRST
            if order is None:
                raise AmbiguousDate(_("In %(text)s the order of day, month and year is not clear.") % {"text": text})
            return date(_year(match[4]), *((second, first) if order == DAY_FIRST else (first, second)))
    except AmbiguousDate:
        raise
    except (ValueError, KeyError):
        pass
    raise ValueError(_("“%(text)s” is not a date. Write it like 2010-01-12.") % {"text": shorten(text)})


def read_month(text: str) -> str:
    """A month as YYYY-MM. A spreadsheet turns a typed month into its first day, which is accepted too."""
    year = month = 0
    if match := re.fullmatch(r"([0-9]{4})[-/.]?([0-9]{1,2})(-01)?", _MIDNIGHT.sub("", text)):
        year, month = int(match[1]), int(match[2])
    elif match := re.fullmatch(r"(?:01\.)?([0-9]{1,2})[-/.]([0-9]{4})", text):
        year, month = int(match[2]), int(match[1])
    elif match := re.fullmatch(r"([^\W\d]+)[-. ]*([0-9]{4}|[0-9]{2})", text):
        year, month = _year(match[2]), _MONTHS.get(match[1].lower(), 0)
    if not (1900 <= year < 2200 and 1 <= month <= 12):
        raise ValueError(_("“%(text)s” is not a month. Write it like 2015-09.") % {"text": shorten(text)})
    return f"{year}-{month:02}"


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)
