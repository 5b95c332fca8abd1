"""Adding an entry to the ledger, as the last step of the transaction that it records."""

import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.utils import timezone

from refdata.db.locks import Lock, hold, is_rehearsal
from refdata.ledger import keys, rows
from refdata.ledger.tables import Table
from refdata.ledger_format import (
    ENTRY,
    NO_DIGEST,
    Part,
    Private,
    Values,
    entry_digest,
    hash_of,
    name_of,
    sign,
)
from refdata.models import LedgerEntry

Type = LedgerEntry.Type


@dataclass
class NewEntry:
    """An entry while its transaction writes. In a rehearsal it does nothing, so that a preview delays no writer."""

    type: str
    by: str
    #: What the public may know. No user name belongs here.
    data: dict[str, Any] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)
    states: dict[str, list[Values]] = field(default_factory=dict)
    newest: dict[Table, list[Sequence[Any]]] = field(default_factory=dict)

    def cover(self, table: Table, condition: str, *values: Any) -> None:
        """Name only rows that this transaction wrote or froze, so that a smuggled row is never signed."""
        self._take(table, rows.pages(table, condition, *values))

    def cover_above(self, table: Table, highest: int) -> None:
        """As `cover`, for the rows with higher keys."""
        self._take(table, rows.pages_above(table, highest, self.newest.pop(table, [])))

    def _take(self, table: Table, pages: Iterable[Sequence[Sequence[Any]]]) -> None:
        if not is_rehearsal():
            part = rows.part_of(table, pages)
            if part["keys"]:
                self.parts.append(part)

    def on_their_way(self, table: Table, new_rows: Iterable[Sequence[Any]]) -> Iterator[Sequence[Any]]:
        """Pass on the last rows that this transaction inserts into a table, so that they need not be read back.

        Each has all of the table's columns but the key, in the ledger's order and spelling.
        """
        self.newest[table] = list(new_rows)
        return iter(self.newest[table])

    def note(self, table: Table, changed: Iterable[Any]) -> None:
        """Take down the present values of the rows with these keys."""
        if not is_rehearsal() and (states := rows.states_of(table, changed)):
            self.states.setdefault(table.name, []).extend(states)

    @property
    def is_empty(self) -> bool:
        return not self.parts and not self.states

    def append(self) -> None:
        """The lock is held until the commit, so numbers are in the order of commits and have no gap.

        Outside a transaction this raises, because what it records could then be stored without it.
        """
        if is_rehearsal():
            return
        hold(Lock.LEDGER)
        key = keys.usable_key()
        keys.warn_if_new(key)
        entry = self._following(LedgerEntry.objects.defer("private").first())
        entry.key = name_of(key.public_key())
        entry.digest = entry_digest(entry.public)
        entry.signature = sign(key, ENTRY, entry.digest)
        entry.save(force_insert=True)

    def _following(self, last: LedgerEntry | None) -> LedgerEntry:
        reached = dict(last.reached) if last else {}
        for part in self.parts:
            reached[part["table"]] = max(reached.get(part["table"], 0), part["keys"][-1][1])
        private = Private(salt=secrets.token_hex(16), by=self.by, parts=self.parts, states=self.states, reached=reached)
        now = timezone.now()
        return LedgerEntry(
            number=last.number + 1 if last else 1,
            type=str(self.type),
            # Servers' clocks can differ, and `known_at` needs the times to rise with the numbers.
            at=max(now, last.at + timedelta(microseconds=1)) if last else now,
            data=self.data,
            private={name: value for name, value in private.items() if name != "reached"},
            reached=reached,
            private_hash=hash_of(private),
            previous_digest=last.digest if last else NO_DIGEST,
        )


@contextmanager
def recording(entry_type: str, by: str, *tables: Table) -> Iterator[NewEntry]:
    """Record the rows that the block adds to these tables. The caller holds the lock that their writers take."""
    highest = {table: rows.highest_key(table) for table in tables}
    entry = NewEntry(entry_type, by)
    yield entry
    for table in tables:
        entry.cover_above(table, highest[table])
    if not entry.is_empty:
        entry.append()
