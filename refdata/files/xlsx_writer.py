"""Writing a table as an xlsx workbook, in which text stays text."""

import io
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from refdata.files.formats.xlsx import ESCAPE
from refdata.files.reading.cells import Type, needs_guard
from refdata.files.reading.layouts import Layout
from refdata.progress import track


def workbook(layout: Layout, rows: Iterable[Mapping[str, Any]]) -> bytes:
    book = Workbook(write_only=True)
    sheet = book.create_sheet(layout.name)
    sheet.freeze_panes = "A2"
    header = [WriteOnlyCell(sheet, name) for name in layout.columns]
    for index, (cell, (name, kind)) in enumerate(zip(header, layout.columns.items(), strict=True), 1):
        cell.font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(index)].width = 36 if kind is Type.TEXT else max(14, len(name) + 3)
    sheet.append(header)
    for row in track(rows, "Writing"):
        sheet.append([_xlsx_cell(sheet, row.get(name), kind) for name, kind in layout.columns.items()])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _xlsx_cell(sheet: Any, value: Any, kind: Type) -> Any:
    if value is None or value == "":
        return None
    if kind is Type.DECIMAL:
        return Decimal(value)
    if kind is Type.DATE:
        return date.fromisoformat(value)
    if kind is Type.TEXT:
        value = ESCAPE.sub(r"_x005F\g<0>", value)
    if isinstance(value, str) and (value[0] == "#" or needs_guard(value)):
        cell = WriteOnlyCell(sheet, value)
        cell.data_type, cell.quotePrefix = "s", True
        return cell
    return value
