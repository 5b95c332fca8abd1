"""Changing the schema all at once or not at all.

Django commits each migration by itself, and notes some of them only afterwards. A failure just then would leave
tables that the next attempt cannot create again.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management import call_command
from django.db import connection, transaction


@contextmanager
def schema_transaction() -> Iterator[None]:
    """SQLite's checks of references must be off for migrations, and can be switched only outside a transaction."""
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


def migrate() -> None:
    """Within a `schema_transaction`. PostgreSQL alters no table whose checks of references are pending."""
    _check_references("IMMEDIATE")
    call_command("migrate", verbosity=0, interactive=False)


@contextmanager
def references_checked_last() -> Iterator[None]:
    """For rows that come in any order."""
    _check_references("DEFERRED")
    yield
    connection.check_constraints()


def _check_references(when: str) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SET CONSTRAINTS ALL {when}")
