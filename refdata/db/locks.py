"""Transactions that exclude each other across all servers, and reads that see one moment."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum

from django.db import connection, transaction

from refdata.db.migration_state import refuse_newer_database


class Lock(IntEnum):
    """PostgreSQL advisory lock numbers."""

    SETUP = 0x5B00
    REVISIONS = 0x5B01
    PRICES = 0x5B02
    SERIES = 0x5B03
    #: Always taken last.
    LEDGER = 0x5B04
    VERIFICATION = 0x5B05
    IDEMPOTENCY = 0x5B06
    #: Users, roles and tokens. Taken before any of their rows.
    ACCESS = 0x5B07


_rehearsing: ContextVar[bool] = ContextVar("rehearsing", default=False)


@contextmanager
def exclusive(lock: Lock) -> Iterator[None]:
    """One transaction at a time for each lock. On SQLite every transaction begins by taking the write lock."""
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [int(lock)])
        refuse_newer_database()
        yield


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
