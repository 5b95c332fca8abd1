"""A sheet while it is read: values arrive with their places, in any order, and are paid for from the file's budget."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from refdata.files import limits
from refdata.files.errors import BadFile, Fault
from refdata.files.formats.sheets import Merge, Sheet, Unreadable, check_accents, error_cell, text_bytes
from refdata.notation import shorten

_SHORT_TEXT_BYTES = 200


class Grid:
    """Rows count from 1 and columns from 0."""

    def __init__(self, budget: limits.Budget) -> None:
        self.budget = budget
        self.hidden_rows: set[int] = set()
        self._rows: dict[int, list[Any]] = {}
        self._merges: list[Merge] = []
        self._errors: dict[str, Unreadable] = {}

    def put(self, number: int, column: int, value: Any) -> None:
        if value is None or value == "":
            return
        if column >= limits.LAST_COLUMN:
            raise BadFile([Fault(limits.too_many_columns(), number)])
        budget = self.budget
        cells = self._rows.get(number)
        if cells is None:
            cells = self._rows[number] = []
            budget.rows += 1
            limits.check_rows(len(self._rows) - 1)
        gap = column - len(cells)
        if gap >= 0:
            if gap:
                cells.extend([None] * gap)
            cells.append(value)
            budget.cells += gap + 1
        elif cells[column] is None:
            cells[column] = value
        elif cells[column] == value and isinstance(cells[column], bool) == isinstance(value, bool):
            budget.markup += 10
            return
        else:
            raise fault_at(number, column, _("The workbook gives this cell twice, with different values."))
        budget.values += 1
        size = text_bytes(value)
        budget.text_bytes += size
        if size > _SHORT_TEXT_BYTES and isinstance(value, str):
            budget.check()
            check_accents(value)

    def put_numbers(self, number: int, first: int, values: list[Any]) -> None:
        """Neighbours, none of them empty. Where they end their row, they are added at once."""
        cells = self._rows.get(number, [])
        for column, value in enumerate(values, first):
            if cells and len(cells) == column and first + len(values) <= limits.LAST_COLUMN:
                rest = values[column - first :]
                cells.extend(rest)
                self.budget.cells += len(rest)
                self.budget.values += len(rest)
                self.budget.text_bytes += sum(map(text_bytes, rest))
                return
            self.put(number, column, value)
            cells = self._rows[number]

    def has_row(self, number: int) -> bool:
        return number in self._rows

    def repeat(self, number: int, times: int) -> None:
        """Copy a row into those below it."""
        cells = self._rows[number]
        limits.check_rows(len(self._rows) + times - 1)
        self.budget.rows += times
        self.budget.cells += times * len(cells)
        self.budget.copies += times * len(cells)
        self.budget.text_bytes += times * sum(map(text_bytes, cells))
        self.budget.check()
        for below in range(number + 1, number + 1 + times):
            self._rows[below] = list(cells)

    def merge(self, merge: Merge) -> None:
        self.budget.merges += 1
        self._merges.append(merge)

    def error(self, text: str) -> Unreadable:
        """Cells with the same error share one message."""
        if text not in self._errors:
            self.budget.markup += 100
            self._errors[text] = error_cell(shorten(text))
        return self._errors[text]

    def sheet(self, epoch: date) -> Sheet:
        self.budget.check()
        sheet = Sheet(sorted(self._rows.items()), self.hidden_rows, epoch)
        sheet.fill_merged(self._merges, self.budget)
        return sheet


def fault_at(number: int, column: int, message: str) -> BadFile:
    from openpyxl.utils import get_column_letter

    return BadFile([Fault(message, number, get_column_letter(column + 1))])


def shared_string(strings: list[str], index: int, number: int, column: int) -> str:
    if not 0 <= index < len(strings):
        raise fault_at(number, column, _("The cell refers to a text that the workbook lacks. The file is damaged."))
    return strings[index]


def add_sheet(sheets: dict[str, Sheet], name: str, sheet: Sheet, budget: limits.Budget) -> None:
    """A sheet never takes the place of another that has its name. One that is there already counts as a copy."""
    if any(sheet is other for other in sheets.values()):
        budget.rows += len(sheet.rows)
        budget.copies += sum(len(cells) for _number, cells in sheet.rows)
        budget.check()
        for _number, cells in sheet.rows:
            budget.text_bytes += sum(map(text_bytes, cells))
        budget.check()
    name = name[:255]
    unique = name
    count = 1
    while unique in sheets:
        count += 1
        unique = f"{name} ({count})"
    sheets[unique] = sheet
