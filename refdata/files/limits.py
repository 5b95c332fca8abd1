"""How large a file may be. Each limit is far above real use, and is checked before the work that it bounds."""

from django.utils.translation import gettext as _

from refdata.files.errors import BadFile

MEGABYTE = 1024 * 1024
FILE_BYTES = 20 * MEGABYTE
UNPACKED_BYTES = 200 * MEGABYTE
ROWS = 300_000
COLUMNS = 200
#: How far to the right a table may reach on its sheet.
LAST_COLUMN = 1000
#: Gaps in a sheet count too, because they take time to pass over.
CELLS = 30_000_000
CELL_LENGTH = 10_000


def check_size(size: int) -> None:
    if size > FILE_BYTES:
        raise BadFile(_("The file is larger than the limit of %(limit)s MB.") % {"limit": FILE_BYTES // MEGABYTE})


def check_rows(count: int) -> None:
    if count > ROWS:
        raise BadFile(_("The file has more than the limit of %(limit)s rows.") % {"limit": ROWS})


def check_cells(count: int) -> None:
    if count > CELLS:
        raise BadFile(_("The workbook has more than the limit of %(limit)s cells.") % {"limit": CELLS})


def too_many_columns() -> str:
    return _("The row has more than the limit of %(limit)s columns.") % {"limit": COLUMNS}


def too_long() -> str:
    return _("The cell is longer than the limit of %(limit)s characters.") % {"limit": CELL_LENGTH}
