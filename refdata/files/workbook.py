"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from openpyxl import load_workbook

from refdata.files import limits
from refdata.files.errors import BadFile, Fault
from refdata.progress import track

Rows = list[tuple[int, list[Any]]]
_ROW, _FORMULA = re.compile(rb"<(?:\w+:)?row[ >/]"), re.compile(rb"<(?:\w+:)?f[ >/]")
#: Cells that are formatted but empty count too, because they take time to pass over.
_CELLS = 30_000_000


@dataclass(frozen=True)
class Unreadable:
    """A cell that has no value to read."""

    message: str


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise BadFile(
            _("This is an old or password-protected Excel file. Save it as xlsx without a password, or as CSV.")
        )
    return content.startswith(b"PK\x03\x04")


def sheets(content: bytes) -> dict[str, Rows]:
    """The non-empty rows of each visible sheet, with their numbers."""
    try:
        with warnings.catch_warnings(action="ignore"):
            has_formulas = _inspect(content)
            values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            formulas = load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
            return {
                sheet.title: list(_rows(sheet, formulas and formulas[sheet.title]))
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
    except BadFile:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise BadFile(_("The file is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV.")) from error


def _inspect(content: bytes) -> bool:
    """Refuse an oversized workbook before parsing it, and say whether it has formulas."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            message = _("Unpacked, the workbook is larger than the limit of %(limit)s MB.")
            raise BadFile(message % {"limit": limits.UNPACKED_BYTES // limits.MEGABYTE})
        rows, has_formulas = 0, False
        for name in (name for name in archive.namelist() if "worksheets/" in name):
            xml = archive.read(name)
            rows += len(_ROW.findall(xml))
            limits.check_rows(rows - 1)
            has_formulas |= bool(_FORMULA.search(xml))
    return has_formulas


def _rows(sheet: Any, formula_sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    for each in filter(None, (sheet, formula_sheet)):
        each.reset_dimensions()  # Some programs state a wrong size, and rows beyond it would be lost.
    formula_rows, passed = formula_sheet and formula_sheet.iter_rows(), 0
    for number, cells in enumerate(track(sheet.iter_rows(), "Reading"), 1):
        values = list(map(_value, cells, next(formula_rows) if formula_rows else cells))
        while values and values[-1] is None:
            values.pop()
        if len(values) > limits.COLUMNS or (passed := passed + len(cells) + 10) > _CELLS:
            raise BadFile([Fault(limits.too_many_columns(), number)])
        if values:
            yield number, values


def _value(cell: Any, as_written: Any) -> Any:
    if cell.data_type == "e":
        return Unreadable(_("The cell holds the error %(error)s.") % {"error": cell.value})
    if cell.value is None and as_written.data_type == "f" and cell.data_type != "str":
        return Unreadable(_("The cell's formula has no stored result. Open the workbook and save it again."))
    return cell.value
