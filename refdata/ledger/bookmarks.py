"""A place in the ledger that a consumer can come back to."""

from typing import NamedTuple

from refdata.ledger.tables import REVISIONS, Table
from refdata.ledger_format import NO_DIGEST
from refdata.models import LedgerEntry
from refdata.records import state

_CHECK_LENGTH = 16


class ReplacedHistory(Exception):
    """The entry is no longer in the ledger, because an earlier backup has been restored."""


class Moment(NamedTuple):
    """Everything up to an entry. What it covers never changes, so all pages of an answer can be read from it."""

    number: int
    #: The start of the entry's digest, which tells it from another history's entry with that number.
    check: str
    reached: dict[str, int]

    def last_key(self, table: Table) -> int:
        return self.reached.get(table.name, 0)

    @property
    def version(self) -> state.Version:
        number = self.last_key(REVISIONS)
        return state.resolve(number) if number else state.NOTHING_APPROVED


_BEGINNING = Moment(0, NO_DIGEST[:_CHECK_LENGTH], {})
_ENTRIES = LedgerEntry.objects.values_list("number", "digest", "reached")


def _moment(row: tuple[int, str, dict[str, int]] | None) -> Moment:
    return Moment(row[0], row[1][:_CHECK_LENGTH], row[2]) if row else _BEGINNING


def now() -> Moment:
    return _moment(_ENTRIES.first())


def at(number: int, check: str) -> Moment:
    found = _moment(_ENTRIES.filter(number=number).first())
    if (found.number, found.check) != (number, check):
        raise ReplacedHistory
    return found
