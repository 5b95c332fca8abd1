"""The sheets of a workbook of Excel 5 to 2003.

The records are read here because xlrd follows a file's chains and counts without any bound.
"""

import struct
from dataclasses import dataclass, field
from functools import cache
from types import SimpleNamespace
from typing import Any

import xlrd
from xlrd import biffh
from xlrd.book import encoding_from_codepage
from xlrd.formatting import FDT, is_date_format_string, std_format_code_types, std_format_strings

from refdata.files import limits
from refdata.files.dates import SERIAL_EPOCH
from refdata.files.formats import compound
from refdata.files.formats.grid import Grid, add_sheet, shared_string
from refdata.files.formats.sheets import (
    EPOCH_1904,
    Merge,
    Reformatted,
    Sheet,
    formula_without_result,
    shows_as_code,
    text_bytes,
)
from refdata.files.formats.xls_records import Texts, records

VISIBLE = 0
_WORKSHEET = 0
_EXCEL_97 = b"\x00\x06"
_HIDDEN_ROW = 0x20
#: A cell's row, column and style.
_CELL = struct.Struct("<HHH")
_DOUBLE = struct.Struct("<d")
_UPPER_HALF = struct.Struct("<4xi")
_VALUE_RECORDS = {
    biffh.XL_NUMBER,
    biffh.XL_RK,
    biffh.XL_LABELSST,
    biffh.XL_LABEL,
    biffh.XL_RSTRING,
    biffh.XL_BOOLERR,
    *biffh.XL_FORMULA_OPCODES,
}


@dataclass
class _Book:
    """What the cells of all sheets refer to."""

    #: None from Excel 97 on.
    encoding: str | None = None
    from_1904: bool = False
    strings: list[str] = field(default_factory=list)
    #: The numbers of the styles that show a number as a date, and as a code.
    date_styles: set[int] = field(default_factory=set)
    code_styles: set[int] = field(default_factory=set)
    #: The visible sheets' names, and where their records begin.
    sheets: list[tuple[str, int]] = field(default_factory=list)


def read(content: bytes) -> dict[str, Sheet]:
    """The visible sheets."""
    stream = compound.workbook_stream(content) if content.startswith(xlrd.compdoc.SIGNATURE) else content
    budget = limits.Budget()
    book = _book(stream, budget)

    @cache  # Any number of sheets can name the same records.
    def sheet_at(position: int) -> Sheet:
        return _Worksheet(book, budget).read(stream, position)

    found: dict[str, Sheet] = {}
    for name, position in book.sheets:
        add_sheet(found, name, sheet_at(position), budget)
    return found


def _book(stream: bytes, budget: limits.Budget) -> _Book:
    book = _Book(encoding=None if stream[4:6] == _EXCEL_97 else "latin-1")
    formats = {}
    styles = []
    for kind, data, more in records(stream, 0, budget):
        if kind == biffh.XL_FILEPASS:
            raise ValueError("The workbook has a password.")
        if kind == biffh.XL_CODEPAGE and book.encoding:
            book.encoding = encoding_from_codepage.get(_short(data), f"cp{_short(data)}")
        elif kind == biffh.XL_DATEMODE:
            book.from_1904 = bool(_short(data))
        elif kind == biffh.XL_FORMAT:
            budget.styles += 1
            formats[_short(data)] = Texts(data[2:], more, book.encoding).read(1 if book.encoding else 2)[:255]
        elif kind == biffh.XL_XF:
            budget.styles += 1
            styles.append(_short(data, 2))
        elif kind == biffh.XL_SST:
            book.strings = _strings(data, more, budget)
        elif kind == biffh.XL_BOUNDSHEET:
            budget.sheets += 1
            position, visibility, sheet_type = struct.unpack_from("<IBB", data)
            if visibility == VISIBLE and sheet_type == _WORKSHEET:
                book.sheets.append((Texts(data[6:], more, book.encoding).read(1), position))
    dates = {key for key in set(styles) if _is_date(key, formats, budget)}
    for index, key in enumerate(styles):
        if key in dates:
            book.date_styles.add(index)
        elif shows_as_code(formats.get(key) or std_format_strings.get(key) or ""):
            book.code_styles.add(index)
    return book


def _short(data: bytes, offset: int = 0) -> int:
    return int(struct.unpack_from("<H", data, offset)[0])


def _unpacked(packed: int) -> float:
    """A number in 30 bits: a whole one or the upper bits of a double, and perhaps in hundredths."""
    number = float(packed >> 2) if packed & 2 else _DOUBLE.unpack(_UPPER_HALF.pack(packed & ~3))[0]
    return number / 100 if packed & 1 else number


def _is_date(key: int, formats: dict[int, str], budget: limits.Budget) -> bool:
    if key not in formats:
        return bool(std_format_code_types.get(key) == FDT)
    budget.markup += 2 * len(formats[key])
    budget.check()
    return bool(is_date_format_string(SimpleNamespace(verbosity=0), formats[key]))


def _strings(data: bytes, more: list[bytes], budget: limits.Budget) -> list[str]:
    (stated,) = struct.unpack_from("<4xI", data)
    texts = Texts(data[8:], more, None)
    strings: list[str] = []
    while len(strings) < stated and not texts.is_at_end():
        text = texts.read()
        strings.append(text)
        budget.shared_strings += 1
        budget.text_bytes += text_bytes(text)
        budget.markup += 8
        if not len(strings) % 1000:
            budget.check()
    return strings


class _Worksheet:
    def __init__(self, book: _Book, budget: limits.Budget) -> None:
        self.book = book
        self.budget = budget
        self.grid = Grid(budget)
        #: The place of a formula whose result is the text in a record that is yet to come.
        self.awaiting_text: tuple[int, int] | None = None

    def read(self, stream: bytes, position: int) -> Sheet:
        for kind, data, more in records(stream, position, self.budget):
            if kind in _VALUE_RECORDS:
                self._give_up_on_text()
                row, column, style = _CELL.unpack_from(data)
                self.grid.put(row + 1, column, self._value(kind, data, more, (row + 1, column), style))
            elif kind == biffh.XL_MULRK:
                row, first = struct.unpack_from("<HH", data)
                run = struct.iter_unpack("<Hi", data[4:-2])
                self.grid.put_numbers(row + 1, first, [self._number(_unpacked(packed), style) for style, packed in run])
            elif kind == biffh.XL_STRING and self.awaiting_text:
                self.grid.put(*self.awaiting_text, Texts(data, more, self.book.encoding).read())
                self.awaiting_text = None
            elif kind == biffh.XL_ROW and data[12] & _HIDDEN_ROW:
                self.budget.markup += 2
                self.grid.hidden_rows.add(_short(data) + 1)
            elif kind == biffh.XL_MERGEDCELLS:
                for top, bottom, left, right in struct.iter_unpack("<4H", data[2 : 2 + 8 * _short(data)]):
                    self.grid.merge(Merge(top + 1, bottom + 1, left, right))
        self._give_up_on_text()
        return self.grid.sheet(EPOCH_1904 if self.book.from_1904 else SERIAL_EPOCH)

    def _give_up_on_text(self) -> None:
        if self.awaiting_text:
            self.budget.markup += 100
            self.grid.put(*self.awaiting_text, formula_without_result())
            self.awaiting_text = None

    def _value(self, kind: int, data: bytes, more: list[bytes], place: tuple[int, int], style: int) -> Any:
        if kind == biffh.XL_LABELSST:
            return shared_string(self.book.strings, struct.unpack_from("<i", data, 6)[0], *place)
        if kind == biffh.XL_RK:
            return self._number(_unpacked(struct.unpack_from("<i", data, 6)[0]), style)
        if kind in (biffh.XL_LABEL, biffh.XL_RSTRING):
            return Texts(data[6:], more, self.book.encoding).read()
        if kind == biffh.XL_BOOLERR:
            return self._error(data[6]) if data[7] else bool(data[6])
        if kind == biffh.XL_NUMBER or data[12:14] != b"\xff\xff":
            return self._number(_DOUBLE.unpack_from(data, 6)[0], style)
        # A formula whose result is no number says what it is instead: a text, a boolean, an error or nothing.
        match data[6]:
            case 0:
                self.awaiting_text = place
            case 1:
                return bool(data[8])
            case 2:
                return self._error(data[8])
        return None

    def _error(self, code: int) -> Any:
        return self.grid.error(xlrd.error_text_from_code.get(code, "#?"))

    def _number(self, number: float, style: int) -> Any:
        if style not in self.book.date_styles:
            return Reformatted(number) if style in self.book.code_styles else number
        try:
            moment = xlrd.xldate_as_datetime(number, self.book.from_1904)
        except (OverflowError, ValueError):
            return self.grid.error("####")
        return moment.time() if 0 <= number < 1 else moment
