"""A period's ledger entries, and the rows that they cover."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import TypeVar

from django.db.models import Max, Min, Model, QuerySet

from refdata.db.batches import in_batches
from refdata.ledger.reading import in_order
from refdata.ledger.tables import Table
from refdata.ledger_format import Part
from refdata.models import LedgerEntry
from refdata.notation import start_of

M = TypeVar("M", bound=Model)


@dataclass(frozen=True)
class Period:
    """Whole days in the installation's time zone, with both ends."""

    first: date
    last: date

    @property
    def start(self) -> datetime:
        return start_of(self.first)

    @property
    def end(self) -> datetime:
        return start_of(self.last + timedelta(days=1))

    @cached_property
    def entries(self) -> QuerySet[LedgerEntry]:
        """What happened before an upgrade is covered by the seal, so a period that reaches back so far has it."""
        within = LedgerEntry.objects.filter(at__gte=self.start, at__lt=self.end)
        within |= LedgerEntry.objects.filter(type=LedgerEntry.Type.SEAL, at__gte=self.start)
        ends = within.aggregate(first=Min("number"), last=Max("number"))
        return LedgerEntry.objects.filter(number__gte=ends["first"] or 1, number__lte=ends["last"] or 0)

    @cached_property
    def parts(self) -> list[tuple[str, Part]]:
        """Each with its entry's type."""
        found = []
        for entry in in_order(self.entries):
            found += [(entry.type, part) for part in entry.private["parts"]]
        return found

    def covered(self, table: Table, rows: QuerySet[M], time_field: str) -> Iterator[M]:
        """The table's rows that the entries cover. Of the seal's, those whose own time lies in the period."""
        for entry_type, part in self.parts:
            if part["table"] != table.name:
                continue
            found = rows
            if entry_type == LedgerEntry.Type.SEAL:
                found = rows.filter(**{f"{time_field}__gte": self.start, f"{time_field}__lt": self.end})
            for first, last in part["keys"]:
                yield from in_batches(found.filter(pk__gte=first, pk__lte=last))
