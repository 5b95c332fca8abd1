"""Looking things up in the ledger."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Min, QuerySet

from refdata.ledger.bookmarks import ReplacedHistory
from refdata.ledger.tables import Table
from refdata.models import LedgerEntry

_AT_ONCE = 50


def in_order(entries: QuerySet[LedgerEntry]) -> Iterator[LedgerEntry]:
    remaining = entries.order_by("number")
    while batch := list(remaining[:_AT_ONCE]):
        yield from batch
        remaining = entries.order_by("number").filter(number__gt=batch[-1].number)


def last_key_known(table: Table, instant: datetime) -> int:
    """The table's highest key at an instant. Rows from before the ledger all count, so check their own times too."""
    reached = LedgerEntry.objects.values_list("reached", flat=True)
    found = reached.filter(at__lte=instant).order_by("-at").first()
    if found is None:
        found = reached.filter(number=1, type=LedgerEntry.Type.SEAL).first() or {}
    return int(found.get(table.name, 0))


def time_of_entry(number: int) -> datetime:
    found = LedgerEntry.objects.filter(number=number).values_list("at", flat=True).first()
    if found is None:
        raise ReplacedHistory
    return found


def signing_keys() -> dict[str, int]:
    """Each key that has signed, with the number of its first entry."""
    return dict(LedgerEntry.objects.values_list("key").annotate(first=Min("number")).order_by("first"))
