"""Writing tables as CSV or xlsx. Text stays text: nothing written here runs as a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from refdata.files.cells import NEEDS_GUARD, Type, needs_guard
from refdata.files.layouts import Layout

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
Rows = Iterable[Mapping[str, Any]]


def csv_chunks(columns: Sequence[str], rows: Rows) -> Iterator[str]:
    """The header and the rows, a thousand at a time."""
    lines = chain([columns], (_csv_row(columns, row) for row in rows))
    while batch := list(islice(lines, 1000)):
        buffer = io.StringIO()
        csv.writer(buffer).writerows(batch)
        yield buffer.getvalue()


def csv_text(columns: Sequence[str], rows: Rows) -> str:
    return "".join(csv_chunks(columns, rows))


def _csv_row(columns: Sequence[str], row: Mapping[str, Any]) -> list[Any]:
    cells = list(map(row.get, columns))
    for index, value in enumerate(cells):
        if isinstance(value, str):
            if not value[:1].isalnum() and NEEDS_GUARD.match(value):
                cells[index] = f"'{value}"
        elif isinstance(value, bool):
            cells[index] = "true" if value else "false"
    return cells


def write(layout: Layout, rows: Rows, file_format: str, *, for_excel: bool = False) -> bytes:
    """Excel takes a CSV file for UTF-8 only if it has a byte-order mark, which scripts would rather not see."""
    if file_format == "csv":
        guarded = (_with_placeholders_guarded(layout, row) for row in rows)
        return csv_text(list(layout.columns), guarded).encode("utf-8-sig" if for_excel else "utf-8")
    from refdata.files import xlsx_writer  # Loading openpyxl would add a tenth of a second to every command.

    return xlsx_writer.workbook(layout, rows)


def _with_placeholders_guarded(layout: Layout, row: Mapping[str, Any]) -> Mapping[str, Any]:
    """A name that really is "N/A" comes back as it is. Text that would run as a formula is guarded as it is written."""
    for name, kind in layout.columns.items():
        text = row.get(name) if kind is Type.TEXT else None
        if text and needs_guard(text) and not NEEDS_GUARD.match(text):
            row = {**row, name: f"'{text}"}
    return row
