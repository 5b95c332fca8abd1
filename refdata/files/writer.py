"""Writing tables as CSV or xlsx. Text stays text: nothing written here runs as a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain, islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from refdata.files.cells import NEEDS_GUARD, Type, needs_guard
from refdata.files.layouts import Layout
from refdata.files.xlsx import ESCAPE
from refdata.progress import track

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
Rows = Iterable[Mapping[str, Any]]


def csv_chunks(columns: Sequence[str], rows: Rows) -> Iterator[str]:
    """The header and the rows, a thousand at a time."""
    lines = chain([columns], ([_csv_cell(row.get(name)) for name in columns] for row in rows))
    while batch := list(islice(lines, 1000)):
        buffer = io.StringIO()
        csv.writer(buffer).writerows(batch)
        yield buffer.getvalue()


def csv_text(columns: Sequence[str], rows: Rows) -> str:
    return "".join(csv_chunks(columns, rows))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "true" if value else "false"
    return f"'{value}" if isinstance(value, str) and NEEDS_GUARD.match(value) else value


def write(layout: Layout, rows: Rows, file_format: str, *, for_excel: bool = False) -> bytes:
    """Excel takes a CSV file for UTF-8 only if it has a byte-order mark, which scripts would rather not see."""
    if file_format == "csv":
        guarded = (_with_placeholders_guarded(layout, row) for row in rows)
        return csv_text(list(layout.columns), guarded).encode("utf-8-sig" if for_excel else "utf-8")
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


def _with_placeholders_guarded(layout: Layout, row: Mapping[str, Any]) -> Mapping[str, Any]:
    """A name that really is "N/A" comes back as it is. Text that would run as a formula is guarded as it is written."""
    for name, kind in layout.columns.items():
        text = row.get(name) if kind is Type.TEXT else None
        if text and needs_guard(text) and not NEEDS_GUARD.match(text):
            row = {**row, name: f"'{text}"}
    return row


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
