"""Turning one cell into a value of its column's type."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from enum import StrEnum
from typing import Any

from django.utils.translation import gettext as _

from refdata.files import dates, limits, numbers
from refdata.files.workbook import Unreadable
from refdata.notation import plain, shorten

#: A CSV cell that a spreadsheet would run as a formula is written with an apostrophe before it.
NEEDS_GUARD = re.compile(r"'*[=+\-@\t\r]")
_PADDING = " \u00a0\u202f\u2009\u3000\u200b\u200e\u200f\ufeff\n"
_CONTROL = re.compile(r"[\x00-\x08\x0a-\x1f\x7f]")
_FLAGS = dict.fromkeys(("1", "true", "yes", "y", "x", "ja", "wahr"), True) | dict.fromkeys(
    ("0", "false", "no", "n", "nein", "falsch"), False
)


class Type(StrEnum):
    TEXT = "text"
    CODE = "code"
    WORD = "word"
    INTEGER = "integer"
    DECIMAL = "decimal"
    DECIMALS = "decimals"
    DATE = "date"
    MONTH = "month"
    TIME = "time"
    FLAG = "flag"


def trimmed(cell: Any) -> str:
    """Any cell as text without padding."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell.strip(_PADDING + "\t"))
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return plain(numbers.from_cell(cell))
    return "" if cell is None else cell.isoformat() if isinstance(cell, date | time) else str(cell)


def split_numbers(text: str) -> list[str]:
    return [word.rstrip(",") for word in re.split(r"[\s;]+", text) if word]


@dataclass(frozen=True)
class CellReader:
    """How one file spells its values."""

    decimal_mark: str | None = None
    #: Whether the user named the mark, so that a value with the other one is an error.
    strict: bool = False
    date_order: str | None = None
    guarded: bool = False

    def read(self, cell: Any, kind: Type) -> Any:
        """The cell's value, or None if it is empty. Raises ValueError with a message for staff."""
        if isinstance(cell, Unreadable):
            raise ValueError(cell.message)
        text = trimmed(cell)
        if len(text) > limits.CELL_LENGTH:
            raise ValueError(limits.too_long())
        if not text:
            return None
        if _CONTROL.search(text):
            raise ValueError(_("The cell holds a line break or control character. Is a quotation mark left open?"))
        match kind:
            case Type.TEXT:
                return self._text(cell) if isinstance(cell, str) else text
            case Type.CODE:
                return text.upper()
            case Type.WORD:
                return text.lower()
            case Type.INTEGER:
                return self._integer(cell, text)
            case Type.DECIMAL:
                return self._number(cell, text)
            case Type.DECIMALS:
                return sorted({self._number(cell, word) for word in split_numbers(text)})
            case Type.DATE:
                return self._date(text)
            case Type.MONTH:
                return dates.read_month(text)
            case Type.TIME:
                return _time(text)
            case Type.FLAG:
                if text.lower() not in _FLAGS:
                    raise ValueError(_("“%(text)s” is neither yes nor no.") % {"text": shorten(text)})
                return _FLAGS[text.lower()]

    def _text(self, cell: str) -> str:
        text = cell.rstrip(_PADDING + "\t").lstrip(_PADDING)
        if self.guarded and text.startswith("'") and NEEDS_GUARD.match(text):
            text = text[1:]
        return unicodedata.normalize("NFC", text)

    def _number(self, cell: Any, text: str) -> Decimal:
        if not isinstance(cell, str):
            return numbers.read_number(text, numbers.POINT)
        try:
            return numbers.read_number(text, self.decimal_mark, strict=self.strict)
        except numbers.AmbiguousNumber as error:
            raise ValueError(f"{error} " + _("Choose the decimal mark (--decimal point or comma).")) from None

    def _integer(self, cell: Any, text: str) -> int:
        number = self._number(cell, text)
        if number != int(number):
            raise ValueError(_("“%(text)s” is not a whole number.") % {"text": shorten(text)})
        return int(number)

    def _date(self, text: str) -> date:
        try:
            return dates.read_date(text, self.date_order)
        except dates.AmbiguousDate as error:
            raise ValueError(f"{error} " + _("Choose the date order (--date-order dmy or mdy).")) from None


def _time(text: str) -> time:
    match = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?(?: ?([AP])M)?", text.upper())
    if not match:
        raise ValueError(_("“%(text)s” is not a time. Write it like 17:15.") % {"text": shorten(text)})
    hour = int(match[1]) % 12 + 12 * (match[4] == "P") if match[4] else int(match[1])
    return time(hour, int(match[2]), int(match[3] or 0))
