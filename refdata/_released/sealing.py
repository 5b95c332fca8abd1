"""The first entry of a database from version 0.1.0. It proves the rows unchanged since then, and nothing of before.

A released migration calls this while the database is still in an earlier shape. So it names its own columns and writes
through no model: a column that is added later must not reach it.
"""

import json
import secrets
from datetime import timedelta

from django.utils import timezone

from refdata._released.sealed_tables import SEALED_TABLES
from refdata.access.people import unrecorded_changes
from refdata.db.bulk import insert_rows
from refdata.db.locks import Lock, exclusive
from refdata.ledger import keys, rows, tables
from refdata.ledger_format import ENTRY, NO_DIGEST, Private, hash_of, name_of, sign, timestamp
from refdata.models import AuditEntry, LedgerEntry

BY = "(upgrade)"


def seal(fixed: list[str], changing: list[str]) -> None:
    """Only a migration calls this, so a ledger that someone has emptied stays empty. A new database gets no seal."""
    _record_access_changes()
    private = Private(salt=secrets.token_hex(16), by=BY, parts=[], states={}, reached={})
    for name in fixed:
        table = SEALED_TABLES.get(name) or tables.FIXED[name]  # The migration names only sealed ones.
        part = rows.part_of(table, rows.pages(table, table.scope))
        if part["keys"]:
            private["parts"].append(part)
            private["reached"][name] = part["keys"][-1][1]
    for name in changing:
        for page in rows.pages(SEALED_TABLES[name]):
            private["states"].setdefault(name, []).extend(map(list, page))
    if private["parts"] or private["states"]:
        with exclusive(Lock.LEDGER):
            _append(private)


def _record_access_changes() -> None:
    for change in unrecorded_changes():
        values = {
            "recorded_at": timezone.now(),
            "outcome": "access",
            "kind": change.kind,
            "code": change.code,
            "before": change.before and json.dumps(change.before),
            "after": change.after and json.dumps(change.after),
            "makers": BY,
            "checker": "",
        }
        insert_rows(AuditEntry, list(values), [list(values.values())])


def _append(private: Private) -> None:
    key = keys.signing_key()
    number, at, previous_digest = 1, timezone.now(), NO_DIGEST
    if last := LedgerEntry.objects.order_by("-number").values("number", "at", "digest").first():
        number = last["number"] + 1
        at = max(at, last["at"] + timedelta(microseconds=1))
        previous_digest = last["digest"]
    public = {
        "number": number,
        "type": "seal",
        "at": timestamp(at),
        "data": {},
        "private_hash": hash_of(private),
        "previous_digest": previous_digest,
        "key": name_of(key.public_key()),
    }
    digest = hash_of(public)
    values = public | {
        "at": at,
        "data": "{}",
        "private": json.dumps({name: value for name, value in private.items() if name != "reached"}),
        "reached": json.dumps(private["reached"]),
        "digest": digest,
        "signature": sign(key, ENTRY, digest),
    }
    insert_rows(LedgerEntry, list(values), [list(values.values())])
