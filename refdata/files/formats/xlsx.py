"""The sheets of an xlsx workbook, in its usual form or the strict one."""

import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from refdata.files import limits
from refdata.files.dates import SERIAL_EPOCH
from refdata.files.formats import archives, xml_parts
from refdata.files.formats.grid import Grid, add_sheet, shared_string
from refdata.files.formats.sheets import EPOCH_1904, Literal, Merge, Reformatted, Sheet, formula_without_result
from refdata.files.formats.xlsx_package import ESCAPE, Package, Relationship, Style, is_true, unescaped
from refdata.progress import track

__all__ = ["ESCAPE", "read"]

_DIGITS = "0123456789"
_PLAIN = Style()
_RANGE = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,9}):\$?([A-Za-z]{1,3})\$?([0-9]{1,9})")
#: Rows without a value, up to one that states its number. Nothing takes its place from them.
_EMPTY_ROWS = re.compile(
    rb"""(?: <(?:\w+:)?row[ ][^<>]*+>
             (?: (?<=/>) | (?: \s*+<(?:\w+:)?c[ ][^<>]*+> (?:(?<=/>)|</(?:\w+:)?c>) )*+ \s*+</(?:\w+:)?row> ) \s*+
         )+ (?=<(?:\w+:)?row[ ]r="[1-9])""",
    re.VERBOSE,
)
#: Likewise empty cells, up to one that states its place.
_EMPTY_CELLS = re.compile(rb'/>(?:<c r="[^<>]*+>(?<=/>))+(?=<c r="[A-Z]{1,3}[1-9])')
_ROW = re.compile(rb"<(?:\w+:)?row ")


@dataclass(frozen=True)
class _Shared:
    """What the cells of all sheets refer to."""

    strings: list[str]
    styles: list[Style]
    from_1904: bool


def read(archive: zipfile.ZipFile) -> dict[str, Sheet]:
    """The visible sheets."""
    xml_parts.measure(archive)
    package = Package(archive, limits.Budget())
    book = _related(package.relationships(""), "officedocument") or package.member("xl", "workbook.xml")
    if book is None:
        raise ValueError("The package has no workbook.")
    path = book.filename.replace("\\", "/")
    folder = posixpath.dirname(path)
    related = package.relationships(path)
    listed = []
    from_1904 = False
    for _parent, name, attributes in package.elements(book, "sheet", "workbookPr"):
        if name == "sheet":
            listed.append(attributes)
        else:
            from_1904 |= is_true(attributes.get("date1904"))
    members = _visible(package, folder, listed, related)
    shared = _Shared(
        strings=package.strings(_related(related, "sharedstrings") or package.member(folder, "sharedStrings.xml")),
        styles=package.styles(_related(related, "styles") or package.member(folder, "styles.xml")),
        from_1904=from_1904,
    )

    @cache  # Any number of sheets can name the same part.
    def sheet_in(member: zipfile.ZipInfo) -> Sheet:
        worksheet = _Worksheet(package.budget, shared)
        worksheet.parse(_without_empty_runs(track(archives.chunks(archive, member), "Reading")))
        return worksheet.grid.sheet(EPOCH_1904 if from_1904 else SERIAL_EPOCH)

    found: dict[str, Sheet] = {}
    for name, member in members:
        add_sheet(found, name, sheet_in(member), package.budget)
    return found


def _related(related: dict[str, Relationship], kind: str) -> zipfile.ZipInfo | None:
    return next((each.member for each in related.values() if each.kind == kind), None)


def _visible(
    package: Package, folder: str, listed: list[dict[str, str]], related: dict[str, Relationship]
) -> list[tuple[str, zipfile.ZipInfo]]:
    """The names and parts of the visible sheets that have cells. One whose part is missing is an empty sheet."""
    found = []
    is_incomplete = not listed
    taken = {each.member for each in related.values()}
    for position, attributes in enumerate(listed, 1):
        key = next((value for name, value in attributes.items() if name.rpartition(":")[2] == "id"), "")
        if key in related:
            kind, member = related[key]
        else:
            usual = package.member(folder, f"worksheets/sheet{position}.xml")
            kind, member = "worksheet", None if usual in taken else usual
        if kind in ("chartsheet", "dialogsheet") or "hidden" in attributes.get("state", "").lower():
            continue
        if member is None:
            is_incomplete = True
        else:
            found.append((attributes.get("name") or f"Sheet{position}", member))
    if is_incomplete and not found:
        raise ValueError("The workbook's sheets are missing.")
    return found


def _without_empty_runs(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A sheet that is formatted to its end has millions of empty rows and cells, which are slow to parse."""
    has_cdata = False
    tail = b""
    for chunk in chunks:
        has_cdata = has_cdata or b"<![" in tail + chunk
        tail = chunk[-2:]
        first = _ROW.search(chunk)
        if first and not has_cdata and (run := _EMPTY_ROWS.match(chunk, first.start())):
            chunk = chunk[: run.start()] + chunk[run.end() :]
        yield chunk if has_cdata else _EMPTY_CELLS.sub(b"/>", chunk)


class _Worksheet(xml_parts.Part):
    """A row or cell that does not state its place follows the one before it."""

    def __init__(self, budget: limits.Budget, shared: _Shared) -> None:
        super().__init__(budget)
        self.shared = shared
        self.grid = Grid(budget)
        self.styles: dict[str | None, Style] = {None: shared.styles[0] if shared.styles else _PLAIN}
        self.columns: dict[str, int] = {}
        self.no_result = formula_without_result()
        self.column = -1
        self.is_hidden = False
        #: The attributes of the cell that is open.
        self.cell: dict[str, str] | None = None
        self.has_formula = False
        self.has_result = False
        self.is_inline = False
        self.is_phonetic = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if ":" in name:
            name = name.rpartition(":")[2]
        if self.cell is not None:
            if name == "v":
                self.wants_text = not self.is_inline
                self.has_result = True
            elif name == "t":
                self.wants_text = not self.is_phonetic
            elif name == "is":
                self.take_text()
                self.is_inline = True
            elif name == "f":
                self.has_formula = True
            elif name == "rPh":
                self.is_phonetic = True
            elif name in ("c", "row"):
                raise ValueError("A cell is not closed.")
        elif name == "c":
            self.cell = attributes
            self.has_formula = self.has_result = self.is_inline = False
            self._move_to(attributes.get("r"))
        elif name == "row":
            place = attributes.get("r", "").strip()
            self.number = (place and int(float(place))) or self.number + 1
            self.column = -1
            self.is_hidden = is_true(attributes.get("hidden"))
            if not 0 < self.number < 2**32:
                raise ValueError("A row is outside the sheet.")
        elif name == "mergeCell" and (cells := _RANGE.fullmatch(attributes.get("ref", "").strip())):
            rows = sorted([int(cells[2]), int(cells[4])])
            columns = sorted([self._column(cells[1]), self._column(cells[3])])
            self.grid.merge(Merge(*rows, *columns))

    def end(self, name: str) -> None:
        self.depth -= 1
        if self.cell is None:
            return
        self.wants_text = False
        if ":" in name:
            name = name.rpartition(":")[2]
        if name == "c":
            value = self._value(self.cell, self.take_text())
            self.cell = None
            if value is not None:
                self.grid.put(self.number, self.column, value)
                if self.is_hidden:
                    self.grid.hidden_rows.add(self.number)
        elif name == "rPh":
            self.is_phonetic = False

    def _move_to(self, place: str | None) -> None:
        place = place and place.strip()
        if not place:
            self.column += 1
            self.number = self.number or 1
            return
        letters = place.rstrip(_DIGITS)
        self.column = self._column(letters) if letters else self.column + 1
        self.number = int(place[len(letters) :] or 0) or self.number or 1
        if self.number >= 2**32:
            raise ValueError("A cell is outside the sheet.")

    def _column(self, letters: str) -> int:
        if letters not in self.columns:
            self.budget.markup += 10 + len(letters)
            self.columns[letters] = column_index_from_string(letters.strip("$")) - 1
        return self.columns[letters]

    def _style(self, key: str | None) -> Style:
        """A style that the workbook lacks is the plain one."""
        if key not in self.styles:
            text = (key or "").strip()
            self.budget.markup += 10 + len(key or "")
            index = int(text) if text.isdecimal() else 0
            self.styles[key] = self.shared.styles[index] if index < len(self.shared.styles) else _PLAIN
        return self.styles[key]

    def _value(self, cell: dict[str, str], text: str) -> Any:
        kind = cell.get("t")
        if kind == "e":
            return self.grid.error(text or "#?")
        if not text:
            is_text = (kind == "str" and self.has_result) or self.is_inline
            return self.no_result if self.has_formula and not is_text else None
        style = self._style(cell.get("s"))
        if self.is_inline or kind in ("str", "inlineStr"):
            if "_x00" in text:
                self.budget.markup += text.count("_x00")
                text = unescaped(text)
        elif kind == "s":
            index = int(text) if text.strip().isdecimal() else -1
            text = shared_string(self.shared.strings, index, self.number, self.column)
        else:
            try:
                return self._typed(kind, text, style)
            except ValueError:
                pass  # The cell's column decides what such a text means.
        return Literal(text) if style.is_literal else text

    def _typed(self, kind: str | None, text: str, style: Style) -> Any:
        if kind == "b":
            return is_true(text) or (text.strip().lower() != "false" and bool(int(text)))
        if "_" in text:
            raise ValueError("Only Python reads this as a number.")
        try:
            if kind == "d":
                return from_ISO8601(text.strip())
            number = int(text) if len(text) < 20 and text.isdecimal() else float(text)
            if style.is_date:
                epoch = MAC_EPOCH if self.shared.from_1904 else WINDOWS_EPOCH
                return from_excel(number, epoch, timedelta=style.is_duration)
        except OverflowError:
            return self.grid.error("#VALUE!")
        return Reformatted(number) if style.shows_as_code else number
