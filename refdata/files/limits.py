"""How large a file may be. Each limit is far above real use, and is checked before the work that it bounds."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from refdata.files.errors import BadFile

MEGABYTE = 1024 * 1024
FILE_BYTES = 20 * MEGABYTE
UNPACKED_BYTES = 200 * MEGABYTE
#: The files in an archive, and the parts of a workbook.
MEMBERS = 10_000
#: In one sheet or text.
ROWS = 300_000
COLUMNS = 200
#: How far to the right a table may reach on its sheet.
LAST_COLUMN = 1000
#: For callers of `check_cells`. A file that we read is held to `CELLS_WITH_GAPS`.
CELLS = 30_000_000
CELL_LENGTH = 10_000
#: A cell that is never read may be longer than `CELL_LENGTH`, up to this. The csv module stops at the same length.
UNREAD_CELL_LENGTH = 131_072

# What a `Budget` allows a whole file, over all its sheets.
SHEETS = 1000
WORKBOOK_ROWS = 500_000
VALUES = 5_000_000
#: From a row's first column to its last value, because gaps take time and memory too.
CELLS_WITH_GAPS = 10_000_000
#: What repeated rows and merged cells add. A few bytes can ask for any number of these.
COPIES = 1_500_000
TEXT_BYTES = 80 * MEGABYTE
SHARED_STRINGS = 1_600_000
STYLES = 200_000
MERGES = 400_000
#: Two for each XML element or xls record and one for 4 attributes or 32 bytes, less what the values account for.
MARKUP = 3_500_000
#: The lines of a text, as often as they are passed over.
LINES = 1_600_000


@dataclass(slots=True)
class Budget:
    """What the reading of one file has taken so far. A reader adds to it, and calls `check` every so often."""

    sheets: int = 0
    rows: int = 0
    values: int = 0
    cells: int = 0
    copies: int = 0
    text_bytes: int = 0
    shared_strings: int = 0
    styles: int = 0
    merges: int = 0
    markup: int = 0
    lines: int = 0

    def check(self) -> None:
        if self.sheets > SHEETS:
            raise _over(_("The workbook has more than the limit of %(limit)s sheets."), SHEETS)
        if self.rows > WORKBOOK_ROWS:
            raise _over(_("Together, the sheets have more than the limit of %(limit)s rows."), WORKBOOK_ROWS)
        if self.values > VALUES:
            raise _over(_("The file has more than the limit of %(limit)s cells that are not empty."), VALUES)
        if self.cells > CELLS_WITH_GAPS:
            message = _("The file has more than the limit of %(limit)s cells, counting the empty ones in its rows.")
            raise _over(message, CELLS_WITH_GAPS)
        if self.copies > COPIES:
            raise _over(_("Repeated rows and merged cells fill more than the limit of %(limit)s cells."), COPIES)
        if self.text_bytes > TEXT_BYTES:
            raise _over(_("The cells hold more than the limit of %(limit)s MB of text."), TEXT_BYTES // MEGABYTE)
        if self.shared_strings > SHARED_STRINGS:
            raise _over(_("The workbook has more than the limit of %(limit)s shared strings."), SHARED_STRINGS)
        if self.styles > STYLES:
            raise _over(_("The workbook has more than the limit of %(limit)s styles."), STYLES)
        if self.merges > MERGES:
            raise _over(_("The workbook has more than the limit of %(limit)s merged ranges."), MERGES)
        if self.markup - 12 * self.rows - 11 * self.values - 5 * self.shared_strings > MARKUP:
            raise BadFile(too_much_markup())
        if self.lines > LINES:
            raise BadFile(_("The file is over the limit for empty lines. Remove them."))


def _over(message: str, limit: int) -> BadFile:
    return BadFile(message % {"limit": limit})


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


def too_much_markup() -> str:
    return _(
        "The workbook is over the limit for formatting, empty cells and other elements beside its values. "
        "Copy the table into a new workbook, or save it as CSV."
    )
