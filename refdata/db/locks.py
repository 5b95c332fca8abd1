"""Transactions that exclude each other across all servers, and reads that see one moment."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum

from django.db import connection, transaction

from refdata.db.migration_state import refuse_newer_database


class Lock(IntEnum):
    """PostgreSQL advisory lock numbers. A transaction takes REVISIONS, PRICES, SERIES and LEDGER in that order.

    A commit checks foreign keys, and so locks the rows referred to, after LEDGER. Whoever deletes or renames such a row
    must therefore hold the lock of those who refer to it: an approval takes PRICES and SERIES, and access LEDGER.
    """

    SETUP = 0x5B00
    REVISIONS = 0x5B01
    PRICES = 0x5B02
    SERIES = 0x5B03
    LEDGER = 0x5B04
    #: For users, roles and tokens. It is taken before any of their rows is read for a change.
    ACCESS = LEDGER
    VERIFICATION = 0x5B05
    IDEMPOTENCY = 0x5B06


_rehearsing: ContextVar[bool] = ContextVar("rehearsing", default=False)


@contextmanager
def exclusive(lock: Lock) -> Iterator[None]:
    """One transaction at a time for each lock. On SQLite every transaction begins by taking the write lock."""
    with transaction.atomic():
        hold(lock)
        yield


def hold(lock: Lock) -> None:
    """Take a lock until the caller's transaction ends."""
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError(f"The lock {lock.name} can only be held within a transaction.")
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [int(lock)])
    refuse_newer_database()


@contextmanager
def rehearsal() -> Iterator[None]:
    """Whatever is written inside is taken back, so that a preview is made by the very code that stores."""
    token = _rehearsing.set(True)
    try:
        with transaction.atomic():
            yield
            transaction.set_rollback(True)
    finally:
        _rehearsing.reset(token)


def is_rehearsal() -> bool:
    return _rehearsing.get()


@contextmanager
def consistent_read() -> Iterator[None]:
    """Every query inside sees the database as it was at the first, and no writer has to wait."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
