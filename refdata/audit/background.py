"""Checks that auditors start on the page. A large database is checked by a process of its own."""

import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from dataclasses import asdict
from datetime import timedelta

from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from refdata.audit.verify import verify
from refdata.db.locks import Lock, exclusive
from refdata.errors import Conflict
from refdata.ledger import rows, tables
from refdata.models import LedgerEntry, Verification

#: Up to so many rows take about a second, and are checked while the auditor waits.
SMALL = 50_000
#: A check that has not ended by then has lost its server.
GIVEN_UP_AFTER = timedelta(hours=1)
_ROWS_PER_ENTRY = 50


def running() -> QuerySet[Verification]:
    return Verification.objects.filter(finished_at=None, started_at__gt=timezone.now() - GIVEN_UP_AFTER)


def start(*, by: str, anchor: str, public_keys: Sequence[str]) -> Verification:
    """A small check is stored once it has ended, so that it cannot be left running for an hour."""
    check = Verification(started_at=timezone.now(), started_by=by, anchor=anchor, public_keys=list(public_keys))
    if _size() <= SMALL:
        _refuse_a_second()
        carry_out(check)
        return check
    with exclusive(Lock.VERIFICATION):
        _refuse_a_second()
        check.save()
    threading.Thread(target=_in_own_process, args=(check.pk, translation.get_language()), daemon=True).start()
    return check


def _refuse_a_second() -> None:
    if running().exists():
        raise Conflict(_("A check is running already. Wait for its result."))


def _size() -> int:
    """In rows, or what costs as much."""
    entries = LedgerEntry.objects.values_list("number", flat=True).first() or 0
    return _ROWS_PER_ENTRY * entries + sum(rows.highest_key(table) for table in tables.FIXED.values())


def carry_out(check: Verification) -> None:
    """One that breaks off is finished too, without a verdict."""
    try:
        check.verdict = asdict(verify(check.anchor, check.public_keys or None))
        check.verdict["head"] = check.verdict["head"]._asdict()
    finally:
        check.finished_at = timezone.now()
        check.save()


def _in_own_process(pk: int, language: str) -> None:
    environment = {name: value for name, value in os.environ.items() if name != "STRIKEBOOK_SERVING"}
    command = [sys.executable, "-m", "strikebook", "verify_audit", "--for-page", str(pk), "--language", language]
    try:
        subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=False)
    finally:
        Verification.objects.filter(pk=pk, finished_at=None).update(finished_at=timezone.now())
        connection.close()
