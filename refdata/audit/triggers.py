"""Database triggers that refuse updates and deletes of revisions, history and other append-only tables.

They are installed after every `migrate` and not by a migration, because SQLite drops a table's triggers whenever a
migration rebuilds it.
"""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import connection

from refdata.models import AuditEntry, ChangeRequest, Revision
from refdata.models.base import RevisionStamp

_FUNCTION = """
CREATE OR REPLACE FUNCTION strikebook_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'integrity_constraint_violation';
END $$
"""


def _tables() -> Iterator[tuple[str, str]]:
    """Each guarded table, and the condition under which a row is frozen."""
    for model in apps.get_models():
        if model in (Revision, AuditEntry) or issubclass(model, RevisionStamp) or hasattr(model, "append_only"):
            yield model._meta.db_table, ""
    yield ChangeRequest._meta.db_table, "WHEN (OLD.status IN ('approved', 'rejected', 'withdrawn'))"


def statements() -> dict[str, str]:
    """The statement that creates each trigger, by its name."""
    postgresql = connection.vendor == "postgresql"
    found = {}
    for table, condition in _tables():
        refuse = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        action = "EXECUTE FUNCTION strikebook_refuse()" if postgresql else refuse
        for event in ("update", "delete", *(["truncate"] if postgresql else [])):
            scope = "FOR EACH STATEMENT" if event == "truncate" else f"FOR EACH ROW {condition}"
            name = f"{table}_no_{event}"
            found[name] = f"CREATE TRIGGER {name} BEFORE {event} ON {table} {scope} {action}"
    return found


def missing() -> list[str]:
    """The triggers that are absent or switched off."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)"
            )
        else:
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        return sorted(statements().keys() - {name for (name,) in cursor.fetchall()})


def install_after_migration(**kwargs: Any) -> None:
    tables, creates = set(connection.introspection.table_names()), statements()
    wanted = {name: table for name in missing() if (table := name.rpartition("_no_")[0]) in tables}
    with connection.cursor() as cursor:
        for name, table in wanted.items():
            if connection.vendor == "postgresql":
                cursor.execute(_FUNCTION)
                cursor.execute(f"DROP TRIGGER IF EXISTS {name} ON {table}")
            cursor.execute(creates[name])
