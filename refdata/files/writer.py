"""Writing tables as CSV or xlsx. Text stays text: nothing written here runs as a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from operator import itemgetter
from types import NoneType
from typing import Any

from refdata.files.reading.cells import NEEDS_GUARD, Type, needs_guard
from refdata.files.reading.layouts import Layout

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_FLAGS = {True: "true", False: "false", None: None}
#: Formats that are read, and never written.
ONLY_READ = (".ods", ".xls", ".xlsm", ".zip", ".gz")
Rows = Iterable[Mapping[str, Any]]


def csv_chunks(columns: Sequence[str], rows: Rows, *, for_excel: bool = False) -> Iterator[str]:
    """The header and the rows, a thousand at a time.

    Excel takes a CSV file for UTF-8 only if it has a byte-order mark, which scripts would rather not see.
    """
    remaining = iter(rows)
    if for_excel:
        yield "\ufeff"
    yield _csv_lines([columns])
    while batch := list(islice(remaining, 1000)):
        by_column = [_csv_cells(_column(name, batch)) for name in columns]
        yield _csv_lines(zip(*by_column, strict=True))


def csv_text(columns: Sequence[str], rows: Rows) -> str:
    return "".join(csv_chunks(columns, rows))


def _column(name: str, rows: Sequence[Mapping[str, Any]]) -> list[Any]:
    """A row may lack it. Nearly all tables are complete, and are read much faster as such."""
    try:
        return list(map(itemgetter(name), rows))
    except KeyError:
        return [row.get(name) for row in rows]


def _csv_lines(lines: Iterable[Sequence[Any]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(lines)
    return buffer.getvalue()


def _csv_cells(values: list[Any]) -> list[Any]:
    """One column's. Most need no change, and that is seen much faster in the whole than in each value."""
    types = set(map(type, values))
    if types <= {int, NoneType}:
        return values
    if types <= {bool, NoneType}:
        return [_FLAGS[value] for value in values]
    if types <= {str, NoneType} and not any(map(NEEDS_GUARD.match, filter(None, set(values)))):
        return values
    return list(map(_csv_cell, values))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return _FLAGS[value]
    if isinstance(value, str) and NEEDS_GUARD.match(value):
        return f"'{value}"
    return value


def write(layout: Layout, rows: Rows, file_format: str, *, for_excel: bool = False) -> bytes:
    if file_format == "csv":
        guarded = (_with_placeholders_guarded(layout, row) for row in rows)
        return "".join(csv_chunks(list(layout.columns), guarded, for_excel=for_excel)).encode()
    from refdata.files import xlsx_writer  # Loading openpyxl would add a tenth of a second to every command.

    return xlsx_writer.workbook(layout, rows)


def _with_placeholders_guarded(layout: Layout, row: Mapping[str, Any]) -> Mapping[str, Any]:
    """A name that really is "N/A" comes back as it is. Text that would run as a formula is guarded as it is written."""
    for name, kind in layout.columns.items():
        text = row.get(name) if kind is Type.TEXT else None
        if text and needs_guard(text) and not NEEDS_GUARD.match(text):
            row = {**row, name: f"'{text}"}
    return row
