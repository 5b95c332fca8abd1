"""Changing the schema all at once or not at all.

Django commits each migration by itself, and notes some of them only afterwards. A failure just then would leave
tables that the next attempt cannot create again.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.apps.registry import Apps
from django.core.management import call_command
from django.db import connection, transaction

from strikebook.operations.migration_executor import Executor


@contextmanager
def schema_transaction() -> Iterator[None]:
    """SQLite's checks of references must be off for migrations, and can be switched only outside a transaction."""
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


def migrate() -> None:
    """Within a `schema_transaction`. PostgreSQL alters no table whose checks of references are pending."""
    _check_references("IMMEDIATE")
    executor = Executor(connection)
    executor.loader.check_consistent_history(connection)
    targets = executor.loader.graph.leaf_nodes()
    if executor.migration_plan(targets):
        executor.migrate(targets)
    call_command("migrate", verbosity=0, interactive=False)  # For what follows a migration, such as the triggers.


def migrate_to(targets: list[tuple[str, str]]) -> Apps:
    """Within a `schema_transaction`. Returns the models as they are after these migrations."""
    state = Executor(connection).migrate(targets)
    state.clear_delayed_apps_cache()
    return state.apps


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
