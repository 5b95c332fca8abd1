"""A file as the reader hands it on: typed rows, located faults, and an account of the rest."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from refdata.files.errors import BadFile, Fault
from refdata.files.reading.layouts import Header
from refdata.files.reading.unused_rows import Account, Skip


@dataclass(slots=True)
class FileRow:
    number: int
    #: None for an empty cell. A column that is left out, or a cell that could not be read, has no entry.
    values: dict[str, Any]
    #: The columns whose cells could not be read.
    unread: tuple[str, ...] = ()
    #: The header above it. Files that were joined have several.
    header: Header | None = None


@dataclass
class Table:
    header: Header
    remarks: list[str]
    rows: list[FileRow] = field(default_factory=list)
    skipped: int = 0
    faults: list[Fault] = field(default_factory=list)
    account: Account = field(default_factory=Account)

    @property
    def summary(self) -> str:
        return _("Rows: %(read)s read, %(skipped)s skipped.") % {"read": len(self.rows), "skipped": self.skipped}

    def fault(self, row: FileRow, column: str, message: str) -> None:
        """Note a fault under the file's own heading, unless that cell has been reported as unreadable."""
        if column not in row.unread:
            self.faults.append(Fault(message, row.number, (row.header or self.header).heading_of(column)))

    def has(self, row: FileRow, *columns: str) -> bool:
        """Whether the row has all these values; each that it lacks is a fault."""
        lacking = [column for column in columns if row.values.get(column) is None]
        for column in lacking:
            self.fault(row, column, _("A value is needed here."))
        return not lacking

    def skip_unknown_products(self, products_by_row: Mapping[int, str]) -> None:
        """For a caller that has checked these rows like the others, and then has no use for them."""
        self.skip_rows(Skip.UNKNOWN_PRODUCT, products_by_row)

    def skip_rows(self, why: Skip, values_by_row: Mapping[int, str]) -> None:
        for number, value in values_by_row.items():
            self.account.skip(number, why, value)
        self.rows = [row for row in self.rows if row.number not in values_by_row]
        self.skipped = self.account.skipped_count
        self.remarks.append(self.account.why_skipped(why))

    def require_rows(self) -> None:
        """For market data, where a file with nothing in it means that its delivery went wrong."""
        if not self.rows and not self.faults:
            raise BadFile(_("The file has a header but no rows."))

    def raise_faults(self) -> None:
        if self.faults:
            raise BadFile(self.faults)
