"""The sheets of an Excel 97-2003 workbook."""

import io
from typing import Any

import xlrd

from refdata.files.formats.sheets import EPOCH_1904, Merge, Reformatted, Sheet, error_cell, shows_as_code

VISIBLE = 0


def read(content: bytes) -> dict[str, Sheet]:
    """The visible sheets."""
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    found = {}
    for index in range(book.nsheets):
        worksheet = book.sheet_by_index(index)
        if worksheet.visibility == VISIBLE:
            found[worksheet.name] = _sheet(book, worksheet)
        book.unload_sheet(index)
    return found


def _sheet(book: Any, worksheet: Any) -> Sheet:
    sheet = Sheet()
    if book.datemode:
        sheet.epoch = EPOCH_1904
    for index in range(worksheet.nrows):
        if any(value != "" for value in worksheet.row_values(index)):
            sheet.add(index + 1, [_value(book, cell) for cell in worksheet.row(index)])
    sheet.hidden_rows = {index + 1 for index, row in worksheet.rowinfo_map.items() if row.hidden}
    merges = []
    for first_row, end_row, first_column, end_column in worksheet.merged_cells:
        merges.append(Merge(first_row + 1, end_row, first_column, end_column - 1))
    sheet.fill_merged(merges)
    return sheet


def _value(book: Any, cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#?"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        try:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        except OverflowError:
            return error_cell("####")
        return moment.time() if 0 <= cell.value < 1 else moment
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        if number_format and shows_as_code(number_format.format_str or ""):
            return Reformatted(cell.value)
    return cell.value
