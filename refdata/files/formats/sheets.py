"""A sheet's cells, whichever program saved them, and the cells that need more said about them than their value."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from refdata.files import limits
from refdata.files.dates import SERIAL_EPOCH
from refdata.files.errors import BadFile, Fault

Rows = list[tuple[int, list[Any]]]
EPOCH_1904 = date(1904, 1, 1)
#: The digits of a float that is written without an exponent.
_LONGEST_NUMBER = 330
#: More than Unicode allows in text that is safe to stream.
_ACCENTS = 31
_SIGNS = re.compile(rf"[^\w\x00-\u02ff]{{{_ACCENTS},}}")


@dataclass(frozen=True)
class Unreadable:
    """A cell that has no value to read."""

    message: str


def error_cell(error: str) -> Unreadable:
    return Unreadable(_("The cell holds the error %(error)s.") % {"error": error})


def formula_without_result() -> Unreadable:
    return Unreadable(_("The cell's formula has no stored result. Open the workbook and save it again."))


class Covered:
    """A cell that is merged into one on its left. It is empty, unless a value is read from its column."""


class Literal(str):
    """Text that was typed after an apostrophe, and so is meant as it stands."""

    __slots__ = ()


class Reformatted(float):
    """A number that the sheet shows with leading zeros or an exponent, as it does a code that it took for one."""

    __slots__ = ()


class OpenQuote(str):
    """Text whose quotation mark is never closed, so that it runs to the end of the file."""


def shows_as_code(number_format: str) -> bool:
    return "E+" in number_format.upper() or (len(number_format) > 1 and not number_format.strip("0"))


class Merge(NamedTuple):
    """Rows count from 1 and columns from 0, and both ends are included."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


@dataclass
class Sheet:
    #: The rows that have anything in them, with their numbers.
    rows: Rows = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    #: The day from which the workbook counts its serial dates.
    epoch: date = SERIAL_EPOCH

    def add(self, number: int, cells: list[Any]) -> None:
        while cells and cells[-1] in (None, ""):
            cells.pop()
        if len(cells) > limits.LAST_COLUMN:
            raise BadFile([Fault(limits.too_many_columns(), number)])
        if cells:
            self.rows.append((number, cells))
            limits.check_rows(len(self.rows) - 1)

    def fill_merged(self, merges: list[Merge], budget: limits.Budget | None = None) -> None:
        """A merged cell counts for each of its rows that has anything else in it."""
        budget = budget or limits.Budget()
        numbers = [number for number, _cells in self.rows]
        for merge in merges:
            start = bisect_left(numbers, merge.first_row)
            end = bisect_right(numbers, merge.last_row)
            width = min(merge.last_column, limits.LAST_COLUMN) - merge.first_column + 1
            if start >= end or width < 1 or numbers[start] != merge.first_row:
                continue
            top = self.rows[start][1]
            value = top[merge.first_column] if merge.first_column < len(top) else None
            if value in (None, ""):
                continue
            budget.copies += width * (end - start)
            budget.text_bytes += text_bytes(value) * (end - start - 1)
            for _number, cells in self.rows[start:end]:
                lacking = max(0, merge.first_column + width - len(cells))
                budget.cells += lacking
                budget.check()
                cells.extend([None] * lacking)
                cells[merge.first_column : merge.first_column + width] = [value, *[Covered] * (width - 1)]


def check_accents(text: str) -> None:
    """Putting a letter's accents in order takes time by the square of their number."""
    for signs in () if text.isascii() else _SIGNS.finditer(text):
        accents = [sign for sign in set(signs[0]) if unicodedata.category(sign).startswith("M")]
        if sum(map(signs[0].count, accents)) >= _ACCENTS:
            raise BadFile(_("A letter has more than the limit of %(limit)s accents.") % {"limit": _ACCENTS - 1})


def text_bytes(value: Any) -> int:
    """The most memory that a cell takes as text. An ordinary number or date counts as none."""
    if isinstance(value, str):
        return len(value) if value.isascii() else 4 * len(value)
    if isinstance(value, float):
        return 0 if 1e-20 < abs(value) < 1e20 or not value else _LONGEST_NUMBER
    return 4 * len(value.message) if isinstance(value, Unreadable) else 0
