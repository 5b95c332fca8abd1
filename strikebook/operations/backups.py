"""A backup that either kind of database can restore: gzipped JSON lines, table by table.

The first line names the migrations that the tables are at. A restore builds that schema, fills it and then migrates
on, so a backup made by any earlier version stays usable.
"""

import gzip
import zlib
from base64 import b64encode
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from types import NoneType
from typing import Any

import orjson
from django.apps import apps
from django.core.management.base import CommandError
from django.core.management.color import no_style
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.migrations.executor import MigrationExecutor
from django.db.models import ForeignKey, IntegerField, JSONField

from refdata.db.bulk import adapted, insert_rows
from refdata.db.locks import consistent_read
from refdata.db.migration_state import OWN_APPS, known_migrations
from refdata.ledger import keys
from refdata.ledger.writing import NewEntry, Type
from refdata.paths import replacing
from refdata.progress import track
from strikebook.operations import migrating

FORMAT = {"strikebook_backup": 1}
END = {"end": True}
_APPS = ("auth", "knox", "refdata", "strikes")
#: Of the lockout library's tables. They are restored into whichever version of it is installed.
_SIGN_IN_LOG = ("axes_accesslog", "axes_accessfailurelog")
#: Django's own permissions, which roles don't use, waiting uploads, sent forms, and the page's checks.
_LEFT_OUT = (
    "auth_permission",
    "auth_group_permissions",
    "auth_user_user_permissions",
    "refdata_sentform",
    "refdata_upload",
    "refdata_verification",
)
BATCH = 5000
_LARGE_ROWS = {"refdata_attachment": 1, "refdata_ledgerentry": 50}


def _models(registry: Any) -> dict[str, Any]:
    found = {}
    for model in registry.get_models(include_auto_created=True):
        table = model._meta.db_table
        if table in _SIGN_IN_LOG or (model._meta.app_label in _APPS and table not in _LEFT_OUT):
            found[table] = model
    return found


def write(path: Path) -> None:
    with replacing(path, 0o600) as file, gzip.open(file, "wb", 5) as out, consistent_read():

        def line(value: object) -> None:
            out.write(orjson.dumps(value, default=_as_text, option=orjson.OPT_APPEND_NEWLINE))

        line(FORMAT | {"migrations": MigrationExecutor(connection).loader.graph.leaf_nodes()})
        for table, model in track(_models(apps).items(), "Backing up"):
            names = [field.attname for field in model._meta.fields]
            size = _LARGE_ROWS.get(table, BATCH)
            with closing(model._base_manager.order_by("pk").values_list(*names).iterator(size)) as rows:
                while batch := list(islice(rows, size)):
                    line({"table": table, "fields": names, "rows": batch})
        line(END)


def _as_text(value: object) -> str:
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def restore(path: Path) -> None:
    """Fill a database that holds nothing yet. One transaction spans it all, from the schema to the ledger's entry."""
    lines = _lines(path)
    targets = _migrations_of(path, next(lines, {}))
    keys.signing_key()  # An unreadable key need not wait for the end.
    existing = connection.introspection.table_names()
    if any(model._base_manager.exists() for table, model in _models(apps).items() if table in existing):
        raise CommandError("The database holds data already. Restore into a new one, without running setup first.")
    with migrating.schema_transaction():
        sign_in_log = MigrationExecutor(connection).loader.graph.leaf_nodes("axes")
        models = _models(migrating.migrate_to(sign_in_log + targets))
        with migrating.references_checked_last():
            for batch in track(lines, "Restoring"):
                _insert(models[batch["table"]], batch["fields"], batch["rows"])
        _finish_tables(models)
        migrating.migrate()
        try:
            NewEntry(Type.RESTORE, "(command)").append()
        except keys.BadKey as error:
            raise CommandError(f"{error} Nothing was restored.") from error


def _migrations_of(path: Path, header: dict[str, Any]) -> list[tuple[str, str]]:
    if not FORMAT.items() <= header.items():
        raise CommandError(f"{path} is not a Strikebook backup.")
    targets = [(app, name) for app, name in header["migrations"] if app in _APPS]
    if unknown := sorted(set(targets) - known_migrations()):
        app = "Strikebook" if unknown[0][0] in OWN_APPS else unknown[0][0]
        raise CommandError(f"{path} was made by a later version of {app}. Upgrade first.")
    return targets


def _insert(model: Any, names: list[str], rows: list[list[Any]]) -> None:
    """The sign-in log may have gained or lost columns with its library. Every other table has just the backup's."""
    given = dict(zip(names, zip(*rows, strict=True), strict=True))
    columns = {}
    for field in model._meta.fields:
        values = given.get(field.attname) or [field.get_default()] * len(rows)
        columns[field.column] = _as_stored(field, values)
    insert_rows(model, list(columns), zip(*columns.values(), strict=True), are_plain=True)


def _as_stored(field: Any, values: Sequence[Any]) -> Sequence[Any]:
    """One column's values. Whole numbers need no change, and a date or a decimal is converted once for all its rows."""
    database = connections[DEFAULT_DB_ALIAS]  # `connection` would look it up for every value.

    def convert(value: Any) -> Any:
        return adapted(field.get_db_prep_save(field.to_python(value), database))

    if isinstance(field, JSONField):
        return list(map(convert, values))
    if isinstance(field, IntegerField | ForeignKey) and set(map(type, values)) <= {int, NoneType}:
        return values
    converted = {value: convert(value) for value in set(values)}
    return [converted[value] for value in values]


def _finish_tables(models: dict[str, Any]) -> None:
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)
    if subscriptions := models.get("refdata_subscription"):
        # Or a copy that was restored for a test would call the real subscribers.
        paused = {"is_active": False, "last_result": "Paused by a restore", "lease": "", "leased_until": None}
        subscriptions.objects.filter(is_active=True).update(**paused)


def _lines(path: Path) -> Iterator[dict[str, Any]]:
    try:
        with gzip.open(path) as file:
            for line in map(orjson.loads, file):
                if line == END and not file.read():  # Reading on checks the file's checksum.
                    return
                yield dict(line)
    except (gzip.BadGzipFile, EOFError, zlib.error, ValueError, TypeError):
        pass
    raise CommandError(f"{path} is damaged, cut short or not a Strikebook backup. Nothing was restored.")
