"""Reading the rows of one part after another. Most parts are a few rows, right after those of the part before."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from refdata.ledger import rows
from refdata.ledger.tables import Table
from refdata.ledger_format import Part

_LARGEST_BLOCK = 100
_KEPT_BLOCKS = 2


class ReadAhead:
    """For one table, within one consistent read."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.size = min(table.page, _LARGEST_BLOCK)
        self._block = lru_cache(_KEPT_BLOCKS)(self._read_block)

    def pages_of(self, part: Part) -> Iterator[Sequence[Sequence[Any]]]:
        """As `rows.pages_of`, but with one query for many small parts."""
        for first, last in part["keys"]:
            if last - first >= self.size:
                yield from rows.pages_between(self.table, first, last)
                continue
            for number in range(first // self.size, last // self.size + 1):
                if page := [row for row in self._block(number) if first <= row[0] <= last]:
                    yield page

    def _read_block(self, number: int) -> list[Sequence[Any]]:
        first = number * self.size
        return [row for page in rows.pages_between(self.table, first, first + self.size - 1) for row in page]
