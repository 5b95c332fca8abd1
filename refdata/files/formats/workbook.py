"""Opening a workbook of any format that we read: xlsx, xls or ods."""

import struct
import zipfile
from xml.parsers.expat import ExpatError

from django.utils.translation import gettext as _

from refdata.files.errors import BadFile
from refdata.files.formats import archives
from refdata.files.formats.sheets import Rows, Sheet, Unreadable

__all__ = ["COMPOUND", "ZIP", "Rows", "Unreadable", "is_workbook", "not_a_table", "sheets", "visible_sheets"]

ZIP = b"PK\x03\x04"
#: The container of xls workbooks, and of xlsx ones that have a password.
COMPOUND = b"\xd0\xcf\x11\xe0"
#: What it raises to take a number, a place or a record from bytes that hold none.
_DAMAGE = (ValueError, LookupError, OverflowError, NotImplementedError, struct.error, zipfile.BadZipFile, ExpatError)


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, COMPOUND))


def sheets(content: bytes) -> dict[str, Rows]:
    """The non-empty rows of each visible sheet, with their numbers."""
    return {name: sheet.rows for name, sheet in visible_sheets(content).items()}


def visible_sheets(content: bytes) -> dict[str, Sheet]:
    try:
        return _compound(content) if content.startswith(COMPOUND) else _zipped(content)
    except MemoryError:
        raise BadFile(_("There is not enough free memory to read the workbook.")) from None
    except _DAMAGE as error:
        if content.startswith(COMPOUND):
            message = _(
                "The file is damaged, or a very old or password-protected Office file. "
                "Save it as xlsx without a password, or as CSV."
            )
        else:
            message = _("The file is damaged, has a password, or is no workbook. Save it again as xlsx or CSV.")
        raise BadFile(message) from error


def _compound(content: bytes) -> dict[str, Sheet]:
    from refdata.files.formats import xls

    return xls.read(content)


def _zipped(content: bytes) -> dict[str, Sheet]:
    with archives.opened(content) as archive:
        names = set(map(archives.folded, archive.namelist()))
        if "xl/workbook.bin" in names:
            raise BadFile(_("This is a binary Excel workbook (xlsb). Save it as xlsx or CSV."))
        if "word/document.xml" in names:
            raise BadFile(not_a_table("Word"))
        if "content.xml" in names:
            from refdata.files.formats import ods

            return ods.read(archive)
        from refdata.files.formats import xlsx

        return xlsx.read(archive)


def not_a_table(name: str) -> str:
    return _("This is a %(name)s file, which is neither CSV nor a workbook. Save its table as one.") % {"name": name}
