"""The same sheet as xlsx, xls and ods."""

import io
import zipfile
from dataclasses import dataclass
from datetime import date, datetime

import xlwt
from odf import opendocument, table, text
from openpyxl import Workbook
from openpyxl.utils.datetime import MAC_EPOCH

FORMATS = ("xlsx", "strict", "xls", "ods")


@dataclass
class Error:
    text: str


@dataclass
class Shown:
    """A number with a format of its own."""

    value: float
    number_format: str
    text: str


def saved(file_format, rows, hidden=(), merged=(), from_1904=False):
    """`hidden` holds row numbers, and `merged` (first row, last row, first column, last column), all from 1."""
    write = {"xlsx": _xlsx, "strict": _strict, "xls": _xls, "ods": _ods}[file_format]
    buffer = io.BytesIO()
    write(buffer, rows, hidden, merged, from_1904)
    return buffer.getvalue()


def rewritten(content, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return buffer.getvalue()


def _cells(rows):
    for row, values in enumerate(rows, 1):
        yield from ((row, column, value) for column, value in enumerate(values, 1) if value is not None)


def _xlsx(buffer, rows, hidden, merged, from_1904):
    book = Workbook()
    if from_1904:
        book.epoch = MAC_EPOCH
    for row, column, value in _cells(rows):
        cell = book.active.cell(row, column, value.text if isinstance(value, Error) else getattr(value, "value", value))
        if isinstance(value, Shown):
            cell.number_format = value.number_format
    for row in hidden:
        book.active.row_dimensions[row].hidden = True
    for top, bottom, left, right in merged:
        book.active.merge_cells(start_row=top, end_row=bottom, start_column=left, end_column=right)
    book.save(buffer)


def _strict(buffer, *args):
    def rename(xml):
        for name in (b"spreadsheetml/%smain", b"officeDocument/%srelationships"):
            xml = xml.replace(b"schemas.openxmlformats.org/" + name % b"2006/", b"purl.oclc.org/ooxml/" + name % b"")
        return xml

    _xlsx(usual := io.BytesIO(), *args)
    buffer.write(rewritten(usual.getvalue(), rename))


def _xls(buffer, rows, hidden, merged, from_1904):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for top, bottom, left, right in merged:
        sheet.merge(top - 1, bottom - 1, left - 1, right - 1)
    for row, column, value in _cells(rows):
        if isinstance(value, Error):
            sheet.row(row - 1).set_cell_error(column - 1, value.text.replace("#N/A", "#N/A!"))
            continue
        number_format = "yyyy-mm-dd" if isinstance(value, date) else getattr(value, "number_format", "general")
        sheet.write(row - 1, column - 1, getattr(value, "value", value), xlwt.easyxf(num_format_str=number_format))
    for row in hidden:
        sheet.row(row - 1).hidden = True
    book.save(buffer)


def _ods(buffer, rows, hidden, merged, from_1904):
    book = opendocument.OpenDocumentSpreadsheet()
    if from_1904:
        book.spreadsheet.addElement(settings := table.CalculationSettings())
        settings.addElement(table.NullDate(qattributes={(table.TABLENS, "date-value"): "1904-01-01"}))
    book.spreadsheet.addElement(sheet := table.Table(name="Sheet"))
    spans = {(top, left): (bottom - top + 1, right - left + 1) for top, bottom, left, right in merged}
    for number, values in enumerate(rows, 1):
        sheet.addElement(row := table.TableRow(visibility="filter" if number in hidden else "visible"))
        for column, value in enumerate(values, 1):
            height, width = spans.get((number, column), (1, 1))
            cell = table.TableCell(numberrowsspanned=height, numbercolumnsspanned=width, **_ods_value(value))
            if value is not None:
                cell.addElement(text.P(text=getattr(value, "text", value)))
            row.addElement(cell)
        row.addElement(table.TableCell(numbercolumnsrepeated=16_000))
    sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_000_000))
    rest.addElement(table.TableCell(numbercolumnsrepeated=16_384))
    book.save(buffer)


def _ods_value(value):
    if isinstance(value, Error):
        return {"valuetype": "string", "formula": "of:=NA()"}
    if isinstance(value, date | datetime):
        return {"valuetype": "date", "datevalue": value.isoformat()}
    if isinstance(value, int | float | Shown):
        return {"valuetype": "float", "value": getattr(value, "value", value)}
    return {} if value is None else {"valuetype": "string"}
