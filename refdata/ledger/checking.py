"""Holding the database against the ledger. What must be remembered goes to a scratch file, so memory stays small."""

import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import closing
from itertools import islice

from django.utils.translation import gettext as _

from refdata.ledger import rows
from refdata.ledger.chain import Follower, Signers, at_entry, has_its_private_part
from refdata.ledger.read_ahead import ReadAhead
from refdata.ledger.reading import in_order
from refdata.ledger.tables import CHANGING, FIXED, Table
from refdata.ledger_format import Part, Private, canonical, row_count
from refdata.models import LedgerEntry
from refdata.notation import name_some
from refdata.progress import track

_SCRATCH = """
CREATE TABLE covered (name, first, last, PRIMARY KEY (name, first));
CREATE TABLE states (name, key, row, entry, PRIMARY KEY (name, key));
"""
_NAMED = 20


def faults(signers: Signers, leave_out: Collection[Table] = ()) -> Iterator[str]:
    """The caller reads consistently."""
    with closing(sqlite3.connect("")) as scratch:
        scratch.executescript(_SCRATCH)
        yield from _Check(scratch, leave_out).faults(signers)


class _Check:
    def __init__(self, scratch: sqlite3.Connection, leave_out: Collection[Table]) -> None:
        self.scratch = scratch
        self.leave_out = {table.name for table in leave_out}
        self.found: Counter[str] = Counter()
        self.readers = {name: ReadAhead(table) for name, table in FIXED.items()}

    def faults(self, signers: Signers) -> Iterator[str]:
        follower = Follower(signers)
        entries = LedgerEntry.objects.all()
        for stored in track(in_order(entries), "Verifying the ledger", entries.count()):
            entry = stored.whole
            broken = list(follower.faults(entry))
            yield from broken
            if has_its_private_part(entry):
                for fault in self._take(stored.number, entry["private"]):
                    yield at_entry(stored.number, fault)
        for table in FIXED.values():
            if table.name not in self.leave_out and rows.count(table) != self.found[table.name]:
                yield from self._uncovered(table)
        for table in CHANGING.values():
            if table.name not in self.leave_out:
                yield from islice(self._other_states(table), _NAMED)

    def _take(self, number: int, private: Private) -> Iterator[str]:
        for part in private["parts"]:
            if part["table"] not in FIXED:
                yield _("it covers %(table)s, which this version does not know.") % {"table": part["table"]}
            elif part["table"] not in self.leave_out:
                yield from self._other_rows(FIXED[part["table"]], part)
        for name, states in private["states"].items():
            for row in states:
                if len(row) == 1:
                    self.scratch.execute("DELETE FROM states WHERE name = ? AND key = ?", (name, row[0]))
                else:
                    values = (name, row[0], canonical(row), number)
                    self.scratch.execute("REPLACE INTO states VALUES (?, ?, ?, ?)", values)

    def _other_rows(self, table: Table, part: Part) -> Iterator[str]:
        now = rows.part_of(table, self.readers[table.name].pages_of(part))
        self.found[table.name] += row_count(now)
        self.scratch.executemany("REPLACE INTO covered VALUES (?, ?, ?)", [(table.name, *r) for r in part["keys"]])
        values = {"table": table.db_table, "first": part["keys"][0][0], "last": part["keys"][-1][1]}
        if now["keys"] != part["keys"]:
            yield _("rows were deleted from %(table)s, among %(first)s to %(last)s.") % values
        elif now["hash"] != part["hash"]:
            yield _("rows were altered in %(table)s, among %(first)s to %(last)s.") % values

    def _uncovered(self, table: Table) -> Iterator[str]:
        strangers = []
        for page in rows.pages(table, table.scope):
            strangers += [str(row[0]) for row in page if not self._is_covered(table, row[0])]
            if len(strangers) > _NAMED:
                break
        if strangers:
            message = _("No ledger entry covers these rows of %(table)s: %(keys)s.")
            yield message % {"table": table.db_table, "keys": name_some(strangers[:_NAMED], _NAMED)}

    def _is_covered(self, table: Table, key: int) -> bool:
        query = "SELECT last FROM covered WHERE name = ? AND first <= ? ORDER BY first DESC LIMIT 1"
        found = self.scratch.execute(query, (table.name, key)).fetchone()
        return found is not None and key <= found[0]

    def _other_states(self, table: Table) -> Iterator[str]:
        for page in rows.pages(table):
            for row in page:
                key = (table.name, row[0])
                recorded = self.scratch.execute("SELECT row, entry FROM states WHERE name = ? AND key = ?", key)
                spelled, number = recorded.fetchone() or (None, 0)
                self.scratch.execute("DELETE FROM states WHERE name = ? AND key = ?", key)
                values = {"table": table.db_table, "keys": str(row[0])[:32]}
                if spelled is None:
                    yield _("No ledger entry covers these rows of %(table)s: %(keys)s.") % values
                elif spelled != canonical(row):
                    yield at_entry(number, _("the row %(keys)s of %(table)s was altered.") % values)
        for key, number in self.scratch.execute("SELECT key, entry FROM states WHERE name = ?", [table.name]):
            values = {"table": table.db_table, "keys": str(key)[:32]}
            yield at_entry(number, _("the row %(keys)s of %(table)s was deleted.") % values)
