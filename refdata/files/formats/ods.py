"""The sheets of an OpenDocument spreadsheet.

The XML is read here because the libraries drop what a careful reader needs: error cells, merged cells and hidden rows.
"""

import re
import zipfile
from datetime import date, datetime, time
from typing import Any

from refdata.files import limits
from refdata.files.dates import SERIAL_EPOCH
from refdata.files.errors import BadFile, Fault
from refdata.files.formats import archives, xml_parts
from refdata.files.formats.grid import Grid, add_sheet
from refdata.files.formats.sheets import Merge, Reformatted, Sheet, formula_without_result
from refdata.progress import track

_OFFICE = "urn:oasis:names:tc:opendocument:xmlns:office:1.0 "
_STYLE = "urn:oasis:names:tc:opendocument:xmlns:style:1.0 "
_TABLE = "urn:oasis:names:tc:opendocument:xmlns:table:1.0 "
_TEXT = "urn:oasis:names:tc:opendocument:xmlns:text:1.0 "
_CALC = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 "
_SHEET = f"{_TABLE}table"
_ROW = f"{_TABLE}table-row"
_CELL = f"{_TABLE}table-cell"
_COVERED_CELL = f"{_TABLE}covered-table-cell"
_PARAGRAPH = f"{_TEXT}p"
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_DURATION = re.compile(r"PT([01]?[0-9]|2[0-3])H([0-5]?[0-9])M([0-5]?[0-9])(\.[0-9]+)?S")
_SHOWN_AS_CODE = re.compile(r"0[0-9]+|[0-9.,]+E[+-][0-9]+")


def read(archive: zipfile.ZipFile) -> dict[str, Sheet]:
    """The visible sheets."""
    xml_parts.measure(archive)
    members = {archives.folded(member.filename): member for member in archive.infolist()}
    content = _Content(limits.Budget())
    content.parse(track(archives.chunks(archive, members["content.xml"]), "Reading"))
    return content.sheets


def _count(attributes: dict[str, str], name: str) -> int:
    text = attributes.get(name)
    return min(max(1, int(text)), 2**32) if text else 1


class _Content(xml_parts.Part):
    """Equal rows and cells are written once with a count, which can be a million."""

    separator = " "

    def __init__(self, budget: limits.Budget) -> None:
        super().__init__(budget)
        self.sheets: dict[str, Sheet] = {}
        self.epoch = SERIAL_EPOCH
        self.style = ""
        self.hidden_styles: set[str] = set()
        self.no_result = formula_without_result()
        self.grid = Grid(budget)
        self.column = 0
        # The attributes of the elements that are open.
        self.table: dict[str, str] = {}
        self.row: dict[str, str] = {}
        self.cell: dict[str, str] = {}
        #: 0 outside a cell.
        self.cell_depth = 0
        self.paragraphs = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.cell_depth:
            self._start_in_cell(name, attributes)
        elif name in (_CELL, _COVERED_CELL):
            self.cell = attributes
            self.cell_depth = self.depth
            self.paragraphs = 0
        elif name == _ROW:
            self.row = attributes
            self.number += 1
            self.column = 0
        elif name == _SHEET:
            self.budget.sheets += 1
            self.table = attributes
            self.grid = Grid(self.budget)
            self.number = 0
        else:
            self._start_setting(name, attributes)

    def _start_in_cell(self, name: str, attributes: dict[str, str]) -> None:
        """Only the cell's own paragraphs are its text. Those of a comment or a drawing lie deeper."""
        if name == _PARAGRAPH and self.depth == self.cell_depth + 1:
            self.wants_text = True
            if self.paragraphs:
                self.add_text("\n")
            self.paragraphs += 1
        elif name in _SPACES:
            self.budget.markup += 2
            self.add_text(_SPACES[name] * min(_count(attributes, f"{_TEXT}c"), 100))

    def _start_setting(self, name: str, attributes: dict[str, str]) -> None:
        if name == f"{_STYLE}style":
            self.budget.styles += 1
            self.style = attributes.get(f"{_STYLE}name", "")[:255]
        elif name == f"{_STYLE}table-properties" and attributes.get(f"{_TABLE}display") == "false":
            self.hidden_styles.add(self.style)
        elif name == f"{_TABLE}null-date" and attributes.get(f"{_TABLE}date-value"):
            self.epoch = date.fromisoformat(attributes[f"{_TABLE}date-value"][:10])

    def end(self, name: str) -> None:
        self.depth -= 1
        if self.cell_depth:
            if self.depth == self.cell_depth:
                self.wants_text = False
            elif self.depth < self.cell_depth:
                self.cell_depth = 0
                self._end_cell(is_covered=name == _COVERED_CELL)
        elif name == _ROW:
            self._end_row()
        elif name == _SHEET:
            self.budget.check()
            if self.table.get(f"{_TABLE}style-name") not in self.hidden_styles:
                sheet = self.grid.sheet(self.epoch)
                add_sheet(self.sheets, self.table.get(f"{_TABLE}name", ""), sheet, self.budget)
            self.grid = Grid(self.budget)

    def _end_cell(self, *, is_covered: bool) -> None:
        first = self.column
        self.budget.markup += 2
        if not (self.cell or self.paragraphs):
            self.column += 1
            return
        self.column += _count(self.cell, f"{_TABLE}number-columns-repeated")
        shown = self.take_text()
        value = None if is_covered else self._value(self.cell, shown)
        if value is None or value == "":
            return
        if self.column > limits.LAST_COLUMN:
            raise BadFile([Fault(limits.too_many_columns(), self.number)])
        height = _count(self.cell, f"{_TABLE}number-rows-spanned")
        width = _count(self.cell, f"{_TABLE}number-columns-spanned")
        for column in range(first, self.column):
            self.grid.put(self.number, column, value)
            if height > 1 or width > 1:
                self.grid.merge(Merge(self.number, self.number + height - 1, column, column + width - 1))
        if self.column > first + 1:
            self.budget.copies += self.column - first - 1
            self.budget.check()

    def _end_row(self) -> None:
        copies = _count(self.row, f"{_TABLE}number-rows-repeated") - 1
        if self.grid.has_row(self.number):
            if copies:
                self.grid.repeat(self.number, copies)
            if self.row.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                self.grid.hidden_rows.update(range(self.number, self.number + copies + 1))
        self.number += copies

    def _value(self, cell: dict[str, str], shown: str) -> Any:
        kind = cell.get(f"{_OFFICE}value-type")
        has_formula = f"{_TABLE}formula" in cell
        if cell.get(f"{_CALC}value-type") == "error" or (has_formula and shown.startswith(("#", "Err:"))):
            return self.grid.error(shown)
        if kind in ("float", "percentage", "currency") and (text := cell.get(f"{_OFFICE}value")):
            return Reformatted(text) if _SHOWN_AS_CODE.fullmatch(shown) else float(text)
        if kind == "date" and (text := cell.get(f"{_OFFICE}date-value")):
            return datetime.fromisoformat(text)
        if kind == "boolean":
            return cell.get(f"{_OFFICE}boolean-value") == "true"
        if kind == "time" and (match := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
            return time(int(match[1]), int(match[2]), int(match[3]))
        if not kind and has_formula and not self.paragraphs:
            return self.no_result
        text = shown or cell.get(f"{_OFFICE}string-value", "")
        if len(text) > limits.UNREAD_CELL_LENGTH:
            raise BadFile([Fault(limits.too_long(), self.number)])
        return text
