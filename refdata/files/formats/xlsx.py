"""The sheets of an xlsx workbook, in its usual form or the strict one."""

import io
import re
import zipfile
from typing import Any

from django.utils.translation import gettext as _
from openpyxl import load_workbook
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH

from refdata.files import limits
from refdata.files.formats.sheets import (
    EPOCH_1904,
    Literal,
    Merge,
    Reformatted,
    Sheet,
    Unreadable,
    error_cell,
    shows_as_code,
)
from refdata.progress import track

_ROW = re.compile(rb"<(?:\w+:)?row[ >/]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
# Only cells and rows that state their own place can go without moving the others.
_EMPTY_CELL = re.compile(rb'<(?:\w+:)?c r="[^<>]*(?:/>|></(?:\w+:)?c>)')
_EMPTY_ROW = re.compile(rb'<(?:\w+:)?row (?=[^<>]*\br=")[^<>]*(?:/>|>\s*</(?:\w+:)?row>)')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^<>]*\bhidden="(?:1|true)")[^<>]*?\br="([0-9]{1,9})"')
_MERGE = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3}[0-9]{1,9}:[A-Z]{1,3}[0-9]{1,9})"')
#: How a workbook writes a control character, and an underscore that would be mistaken for the start of one.
ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F)_")
#: The strict form differs from the usual one in these names, and openpyxl knows only the usual.
_STRICT_NAMES = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
    b"drawingml/main": b"drawingml/2006/main",
}


def read(archive: zipfile.ZipFile) -> dict[str, Sheet]:
    """The visible sheets."""
    content, has_formulas = _tidied(archive)
    values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    formulas = load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
    found = {}
    with zipfile.ZipFile(io.BytesIO(content)) as tidied:
        for worksheet in values.worksheets:
            if worksheet.sheet_state != "visible":
                continue
            sheet = _sheet(worksheet, formulas and formulas[worksheet.title])
            # When it streams a sheet, openpyxl does not tell which rows are hidden or which cells merged.
            xml = tidied.read(worksheet._worksheet_path)  # type: ignore[attr-defined]
            if b"hidden=" in xml:
                sheet.hidden_rows = set(map(int, _HIDDEN_ROW.findall(xml)))
            if b"mergeCell" in xml:
                sheet.fill_merged([_merge(cells.decode()) for cells in _MERGE.findall(xml)])
            if values.epoch == MAC_EPOCH:
                sheet.epoch = EPOCH_1904
            found[worksheet.title] = sheet
    return found


def _tidied(archive: zipfile.ZipFile) -> tuple[bytes, bool]:
    """The workbook in the usual form and without its empty rows and cells, and whether it has formulas."""
    buffer = io.BytesIO()
    rows = 0
    has_formulas = False
    with zipfile.ZipFile(buffer, "w") as tidied:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            if name.endswith((".xml", ".rels")) and b"purl.oclc.org/ooxml" in content:
                for strict, usual in _STRICT_NAMES.items():
                    content = content.replace(b"purl.oclc.org/ooxml/" + strict, b"schemas.openxmlformats.org/" + usual)
            if "worksheets/" in name:
                content = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", content))
                rows += len(_ROW.findall(content))
                limits.check_rows(rows - 1)
                has_formulas |= bool(_FORMULA.search(content))
            tidied.writestr(name, content)
    return buffer.getvalue(), has_formulas


def _merge(cells: str) -> Merge:
    first_column, first_row, last_column, last_row = (bound or 1 for bound in range_boundaries(cells))
    return Merge(first_row=first_row, last_row=last_row, first_column=first_column - 1, last_column=last_column - 1)


def _sheet(worksheet: Any, formula_sheet: Any) -> Sheet:
    for each in filter(None, (worksheet, formula_sheet)):
        each.reset_dimensions()  # Some programs state a wrong size, and rows beyond it would be lost.
    formula_rows = formula_sheet and formula_sheet.iter_rows()
    sheet = Sheet()
    passed = 0
    for number, cells in enumerate(track(worksheet.iter_rows(), "Reading"), 1):
        as_written = next(formula_rows) if formula_rows else cells
        passed += len(cells) + 10
        limits.check_cells(passed)
        if cells:
            sheet.add(number, list(map(_value, cells, as_written)))
    return sheet


def _value(cell: Any, as_written: Any) -> Any:
    value = cell.value
    if cell.data_type == "e":
        return error_cell(value)
    if value is None:
        if as_written.data_type == "f" and cell.data_type != "str":
            return Unreadable(_("The cell's formula has no stored result. Open the workbook and save it again."))
        return None
    if isinstance(value, str):
        if "_x00" in value:
            value = ESCAPE.sub(lambda match: chr(int(match[1], 16)), value)
        return Literal(value) if cell.has_style and cell.style_array.quotePrefix else value
    if cell.data_type == "n" and cell.has_style and shows_as_code(cell.number_format):
        return Reformatted(value)
    return value
