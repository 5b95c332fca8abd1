"""The sheets of an OpenDocument spreadsheet.

The XML is read here because the libraries drop what a careful reader needs: error cells, merged cells and hidden rows.
"""

import re
import zipfile
from datetime import date, datetime, time
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse
from django.utils.translation import gettext as _

from refdata.files import limits
from refdata.files.errors import BadFile, Fault
from refdata.files.formats.sheets import Merge, Reformatted, Sheet, Unreadable, error_cell

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_DURATION = re.compile(r"PT([01]?[0-9]|2[0-3])H([0-5]?[0-9])M([0-5]?[0-9])(\.[0-9]+)?S")
_SHOWN_AS_CODE = re.compile(r"0[0-9]+|[0-9.,]+E[+-][0-9]+")


def read(archive: zipfile.ZipFile) -> dict[str, Sheet]:
    """The visible sheets."""
    found = {}
    hidden_styles = set()
    epoch = None
    table = _Table()
    with archive.open("content.xml") as xml:
        for _event, element in iterparse(xml):
            if element.tag == f"{_TABLE}table-row":
                table.add_rows(element)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                if element.get(f"{_TABLE}style-name") not in hidden_styles:
                    table.sheet.fill_merged(table.merges)
                    table.sheet.epoch = epoch or table.sheet.epoch
                    found[element.get(f"{_TABLE}name", "")] = table.sheet
                table = _Table(table.cells_read)
                element.clear()
            elif element.tag == f"{_STYLE}style" and any(each.get(f"{_TABLE}display") == "false" for each in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}null-date" and element.get(f"{_TABLE}date-value"):
                epoch = date.fromisoformat(element.get(f"{_TABLE}date-value")[:10])
    return found


def _count(element: Element, name: str) -> int:
    return max(1, int(element.get(f"{_TABLE}{name}", "1")))


class _Table:
    """One sheet while it is read. Equal rows and cells are stored once with a count, which can be a million."""

    def __init__(self, cells_read: int = 0) -> None:
        self.sheet = Sheet()
        self.merges: list[Merge] = []
        self.next_row = 1
        self.cells_read = cells_read

    def add_rows(self, row: Element) -> None:
        repeated = _count(row, "number-rows-repeated")
        cells = self._cells(row)
        self.cells_read += 10 + len(cells) * repeated
        limits.check_cells(self.cells_read)
        if cells:
            limits.check_rows(repeated - 1)
            for number in range(self.next_row, self.next_row + repeated):
                self.sheet.add(number, list(cells))
                if row.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                    self.sheet.hidden_rows.add(number)
        self.next_row += repeated

    def _cells(self, row: Element) -> list[Any]:
        cells: list[Any] = []
        column = 0
        for cell in row:
            repeated = _count(cell, "number-columns-repeated")
            value = _value(cell) if cell.tag == f"{_TABLE}table-cell" else None
            if value not in (None, ""):
                if column + repeated > limits.LAST_COLUMN:
                    raise BadFile([Fault(limits.too_many_columns(), self.next_row)])
                cells.extend([None] * (column - len(cells)))
                cells.extend([value] * repeated)
                self._note_merges(cell, range(column, column + repeated))
            column += repeated
        return cells

    def _note_merges(self, cell: Element, columns: range) -> None:
        height = _count(cell, "number-rows-spanned")
        width = _count(cell, "number-columns-spanned")
        if height > 1 or width > 1:
            for column in columns:
                self.merges.append(Merge(self.next_row, self.next_row + height - 1, column, column + width - 1))


def _value(cell: Element) -> Any:
    shown = "\n".join(_text(paragraph) for paragraph in cell.findall(f"{_TEXT}p"))
    kind = cell.get(f"{_OFFICE}value-type")
    has_formula = f"{_TABLE}formula" in cell.attrib
    if cell.get(f"{_CALC}value-type") == "error" or (has_formula and shown.startswith(("#", "Err:"))):
        return error_cell(shown)
    if kind in ("float", "percentage", "currency"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        return Reformatted(number) if _SHOWN_AS_CODE.fullmatch(shown) else number
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind == "time" and (match := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        return time(int(match[1]), int(match[2]), int(match[3]))
    if kind is None and has_formula and cell.find(f"{_TEXT}p") is None:
        return Unreadable(_("The cell's formula has no stored result. Open the workbook and save it again."))
    return shown or cell.get(f"{_OFFICE}string-value")


def _text(element: Element) -> str:
    if element.tag in _SPACES:
        return _SPACES[element.tag] * min(int(element.get(f"{_TEXT}c", "1")), 100)
    pieces = [element.text or ""]
    for child in element:
        pieces += [_text(child), child.tail or ""]
    return "".join(pieces)
