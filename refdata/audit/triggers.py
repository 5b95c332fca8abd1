"""Database triggers that refuse updates and deletes of revisions, history and other append-only tables.

They are installed after every `migrate` and not by a migration, because SQLite drops a table's triggers whenever a
migration rebuilds it.
"""

import re
from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import connection

from refdata.models import Attachment, AuditEntry, ChangeRequest, Revision
from refdata.models.base import RevisionStamp

_BODY = """
BEGIN
    RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'integrity_constraint_violation';
END """
_FUNCTION = f"CREATE OR REPLACE FUNCTION strikebook_refuse() RETURNS trigger LANGUAGE plpgsql AS $${_BODY}$$"
_POSTGRESQL_TRIGGERS = """
SELECT tgname, pg_get_triggerdef(t.oid, true), prosrc FROM pg_trigger t JOIN pg_proc p ON p.oid = tgfoid
WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid) AND NOT tgisinternal
"""
_CLOSED = "OLD.status = 'approved' OR OLD.status = 'rejected' OR OLD.status = 'withdrawn'"


def _guards() -> Iterator[tuple[str, str, str]]:
    """Each table, an event, and the condition under which that is refused.

    A model whose rows are never deleted but change in part says in `frozen_when` which updates are refused.
    """
    for model in apps.get_models(include_auto_created=True):
        table = model._meta.db_table
        is_history = model in (Revision, AuditEntry, ChangeRequest.authors.through) or issubclass(model, RevisionStamp)
        if is_history or hasattr(model, "append_only") or hasattr(model, "frozen_when"):
            yield table, "update", getattr(model, "frozen_when", "")
            yield table, "delete", ""
    yield ChangeRequest._meta.db_table, "update", _CLOSED
    yield ChangeRequest._meta.db_table, "delete", _CLOSED
    yield Attachment._meta.db_table, "update", ""


def statements() -> dict[str, str]:
    """The statement that creates each trigger, by its name."""
    postgresql = connection.vendor == "postgresql"
    found = {}
    for table, event, condition in _guards():
        refuse = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        action = "EXECUTE FUNCTION strikebook_refuse()" if postgresql else refuse
        scopes = {event: f"FOR EACH ROW WHEN ({condition})" if condition else "FOR EACH ROW"}
        if postgresql:
            scopes["truncate"] = "FOR EACH STATEMENT"
        for each, scope in scopes.items():
            name = f"{table}_no_{each}"
            found[name] = f"CREATE TRIGGER {name} BEFORE {each} ON {table} {scope} {action}"
    return found


def missing() -> list[str]:
    """The triggers that are absent, switched off, or no longer do what they were made to."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(_POSTGRESQL_TRIGGERS)
            stored = [definition for _name, definition, body in cursor.fetchall() if body == _BODY]
        else:
            cursor.execute("SELECT sql FROM sqlite_master WHERE type = 'trigger'")
            stored = [definition for (definition,) in cursor.fetchall()]
    present = set(map(_essence, stored))
    return sorted(name for name, statement in statements().items() if _essence(statement) not in present)


def _essence(statement: str) -> str:
    """PostgreSQL gives a statement back with its own brackets and casts, and with keywords in capitals."""
    bare = re.sub(r'::text|[()\s"]', "", statement)
    return "'".join(text if index % 2 else text.lower() for index, text in enumerate(bare.split("'")))


def install_after_migration(**kwargs: Any) -> None:
    tables = set(connection.introspection.table_names())
    creates = statements()
    with connection.cursor() as cursor:
        for name in missing():
            table = name.rpartition("_no_")[0]
            if table not in tables:
                continue
            if connection.vendor == "postgresql":
                cursor.execute(_FUNCTION)
                cursor.execute(f"DROP TRIGGER IF EXISTS {name} ON {table}")
            else:
                cursor.execute(f"DROP TRIGGER IF EXISTS {name}")
            cursor.execute(creates[name])
