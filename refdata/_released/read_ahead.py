"""Reading the rows of one ledger part after another."""

from collections.abc import Iterator, Sequence

from refdata.ledger import rows
from refdata.ledger.tables import Table
from refdata.ledger_format import Part


class ReadAhead:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.size = min(table.page, 100)

    def pages_of(self, part: Part) -> Iterator[Sequence[Sequence[object]]]:
        return rows.pages_of(self.table, part)
