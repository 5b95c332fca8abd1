"""Turning one cell into a value of its column's type."""

import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from enum import StrEnum
from typing import Any

from django.utils.translation import gettext as _

from refdata.files import dates, limits, numbers
from refdata.files.formats.sheets import Covered, Literal, Unreadable
from refdata.files.reading import spreadsheet_damage
from refdata.files.reading.number_lists import require_one_reading, split_numbers
from refdata.notation import plain, shorten

__all__ = ["NEEDS_GUARD", "CellReader", "Type", "needs_guard", "split_numbers", "trimmed"]

#: A CSV cell that a spreadsheet would run as a formula is written with an apostrophe before it.
NEEDS_GUARD = re.compile(r"'*[=+\-@\t\r]")
_PADDING = " \u00a0\u202f\u2009\u3000\u200b\u200e\u200f\ufeff\n\r"
_PADDING_OR_TAB = _PADDING + "\t"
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
        text = cell.strip(_PADDING_OR_TAB)
        return text if text.isascii() else unicodedata.normalize("NFC", text)
    if cell is None or cell is Covered:
        return ""
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return plain(numbers.from_cell(cell))
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def needs_guard(text: str) -> bool:
    """Whether text would be run as a formula, or taken for a missing value, unless it is marked as text."""
    return bool(NEEDS_GUARD.match(text)) or spreadsheet_damage.is_placeholder(text.lstrip("'"))


@dataclass(frozen=True)
class CellReader:
    """How one file spells its values."""

    decimal_mark: str | None = None
    #: Whether the user named the mark, so that a value with the other one is an error.
    strict: bool = False
    date_order: str | None = None
    guarded: bool = False
    #: The numbers that the file's decimal mark does not settle.
    unsettled: Container[str] = ()
    order_given: bool = False
    epoch: date = dates.SERIAL_EPOCH
    #: Codes that are real, however odd they look.
    known: Container[str] = ()

    def read(self, cell: Any, kind: Type, column: str = "") -> Any:
        """The cell's value, or None if it is empty. Raises ValueError with a message for staff."""
        if isinstance(cell, Unreadable):
            raise ValueError(cell.message)
        if cell is Covered:
            raise ValueError(_("The cell is merged with one on its left. Give each column a cell of its own."))
        text = trimmed(cell)
        if len(text) > limits.CELL_LENGTH:
            raise ValueError(limits.too_long())
        if not text:
            return None
        if _CONTROL.search(text):
            message = _("The cell holds a line break or control character.")
            raise ValueError(f"{message} " + _("Is a quotation mark left open?") if self.guarded else message)
        match kind:
            case Type.TEXT:
                return self._text(cell, text, column)
            case Type.CODE:
                return self._code(cell, text, column)
            case Type.WORD:
                return text.lower()
            case Type.INTEGER:
                return self._integer(cell, text)
            case Type.DECIMAL:
                return self._number(cell, text)
            case Type.DECIMALS:
                require_one_reading(text)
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

    def _text(self, cell: Any, text: str, column: str) -> str:
        if not isinstance(cell, str):
            if column == "name" and spreadsheet_damage.is_moment(cell):
                raise ValueError(spreadsheet_damage.converted(text))
            return text
        if not isinstance(cell, Literal):
            spreadsheet_damage.check_text(text)
        text = cell.rstrip(_PADDING_OR_TAB).lstrip(_PADDING)
        if self.guarded and text.startswith("'") and needs_guard(text):
            text = text[1:]
        return unicodedata.normalize("NFC", text)

    def _code(self, cell: Any, text: str, column: str) -> str:
        if column == "currency" and text in spreadsheet_damage.MINOR_UNITS:
            return spreadsheet_damage.MINOR_UNITS[text]
        code = text.upper()
        if not (isinstance(cell, str) and code in self.known):
            spreadsheet_damage.check_code(cell, text)
        return code

    def _number(self, cell: Any, text: str) -> Decimal:
        if not isinstance(cell, str):
            return numbers.read_number(text, numbers.POINT)
        try:
            mark = None if text in self.unsettled else self.decimal_mark
            return numbers.read_number(text, mark, strict=self.strict)
        except numbers.AmbiguousNumber as error:
            raise ValueError(f"{error} " + _("Choose the decimal mark (--decimal point or comma).")) from None

    def _integer(self, cell: Any, text: str) -> int:
        number = self._number(cell, text)
        if number != int(number):
            raise ValueError(_("“%(text)s” is not a whole number.") % {"text": shorten(text)})
        return int(number)

    def _date(self, text: str) -> date:
        try:
            return dates.read_date(text, self.date_order, order_given=self.order_given, epoch=self.epoch)
        except dates.AmbiguousDate as error:
            raise ValueError(f"{error} " + _("Choose the date order (--date-order dmy or mdy).")) from None


def _time(text: str) -> time:
    match = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?(?: ?([AP])M)?", text.upper())
    if not match:
        raise ValueError(_("“%(text)s” is not a time. Write it like 17:15.") % {"text": shorten(text)})
    hour = int(match[1]) % 12 + 12 * (match[4] == "P") if match[4] else int(match[1])
    return time(hour, int(match[2]), int(match[3] or 0))
