"""A sheet's cells, whichever program saved them, and the cells that need more said about them than their value."""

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


@dataclass(frozen=True)
class Unreadable:
    """A cell that has no value to read."""

    message: str


def error_cell(error: str) -> Unreadable:
    return Unreadable(_("The cell holds the error %(error)s.") % {"error": error})


class Covered:
    """A cell that is merged into one on its left. It is empty, unless a value is read from its column."""


class Literal(str):
    """Text that was typed after an apostrophe, and so is meant as it stands."""


class Reformatted(float):
    """A number that the sheet shows with leading zeros or an exponent, as it does a code that it took for one."""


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

    def fill_merged(self, merges: list[Merge]) -> None:
        """A merged cell counts for each of its rows that has anything else in it."""
        numbers = [number for number, _cells in self.rows]
        filled = 0
        for merge in merges:
            rows = self.rows[bisect_left(numbers, merge.first_row) : bisect_right(numbers, merge.last_row)]
            if not rows or rows[0][0] != merge.first_row or merge.first_column >= len(rows[0][1]):
                continue
            value = rows[0][1][merge.first_column]
            if value in (None, ""):
                continue
            width = min(merge.last_column, limits.LAST_COLUMN) - merge.first_column + 1
            filled += width * len(rows)
            limits.check_cells(filled)
            for _number, cells in rows:
                cells.extend([None] * (merge.first_column + width - len(cells)))
                cells[merge.first_column : merge.first_column + width] = [value, *[Covered] * (width - 1)]
