"""What an installation holds, and going back to that."""

import sqlite3
from collections import Counter
from functools import cache, lru_cache

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction

#: Signing in again, or opening the form again, mends whatever happens to these.
_PASSING = ("django_session", "axes_accessattempt", "refdata_sentform")
#: These differ each time that the same step is taken.
_BY_CHANCE = {"digest", "previous_digest", "private_hash", "signature", "key", "password", "token_key", "secret"}
_BY_CHANCE |= {"content_digest", "session_hash", "object_id", "lease", "code"}
_TYPES_BY_CHANCE = ("DateTimeField", "JSONField", "AutoField", "BigAutoField")
_MODELS = {model._meta.db_table: model for model in apps.get_models(include_auto_created=True)}


def _files():
    found = {}
    for path in settings.STRIKEBOOK_DATA_DIR.iterdir():
        if path.is_file() and "sqlite3" not in path.name:
            found[path] = path.read_bytes()
    return found


def _tables():
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            return _read(cursor)
    (data_version,) = _sqlite_reader().execute("PRAGMA data_version").fetchone()
    return _sqlite_tables(data_version)


@cache
def _sqlite_reader():
    return sqlite3.connect(connection.settings_dict["NAME"])


@lru_cache(maxsize=1)
def _sqlite_tables(_data_version):
    """SQLite gives a connection a new data version whenever another one has committed."""
    return _read(_sqlite_reader().cursor())


def _read(cursor):
    tables = {}
    for table in connection.introspection.table_names():
        if table not in _PASSING:
            cursor.execute(f"SELECT * FROM {table}")
            tables[table] = [column[0] for column in cursor.description], cursor.fetchall()
    return tables


def _steady_columns(table, names):
    by_chance = set(_BY_CHANCE) | {"id", "applied"}
    for field in _MODELS[table]._meta.fields if table in _MODELS else ():
        if field.get_internal_type() in _TYPES_BY_CHANCE or field.is_relation:
            by_chance.add(field.column)
    return [index for index, name in enumerate(names) if name not in by_chance]


class Contents:
    def __init__(self):
        self.files = _files()
        self.tables = _tables()

    def is_same(self, other):
        """To the last byte."""
        if self.files != other.files or self.tables.keys() != other.tables.keys():
            return False
        for table, (_names, rows) in self.tables.items():
            others = other.tables[table][1]
            if rows != others and sorted(map(repr, rows)) != sorted(map(repr, others)):
                return False
        return True

    def differs_in(self, other):
        """The tables and files that differ by more than ids, times and chance."""
        found = {path.name for path in self.files.keys() ^ other.files.keys()}
        for table in self.tables.keys() | other.tables.keys():
            if self.tables.get(table) != other.tables.get(table) and self._steady(table) != other._steady(table):
                found.add(table)
        return found

    def _steady(self, table):
        if table not in self.tables:
            return None
        names, rows = self.tables[table]
        kept = _steady_columns(table, names)
        return Counter(tuple(str(row[index]) for index in kept) for row in rows)


class Checkpoint:
    def __init__(self):
        self.files = _files()
        connection.ensure_connection()
        if connection.vendor == "postgresql":
            self.tables = {table: _dump(table) for table in connection.introspection.table_names()}
        else:
            self.copy = sqlite3.connect(":memory:")
            connection.connection.backup(self.copy)

    def go_back(self):
        for path in _files():
            path.unlink()
        for path, content in self.files.items():
            path.write_bytes(content)
        connection.ensure_connection()
        if connection.vendor == "postgresql":
            self._refill()
        else:
            self.copy.backup(connection.connection)

    def _refill(self):
        with transaction.atomic(), connection.cursor() as cursor:
            if not self.tables:
                cursor.execute("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
            changed = [table for table, rows in self.tables.items() if _dump(table) != rows]
            for table in changed:
                cursor.execute(f"ALTER TABLE {table} DISABLE TRIGGER USER")
            for table in changed:
                cursor.execute(f"DELETE FROM {table}")
                with cursor.copy(f"COPY {table} FROM STDIN") as copy:
                    copy.write(self.tables[table])
            connection.check_constraints()
            for table in changed:
                cursor.execute(f"ALTER TABLE {table} ENABLE TRIGGER USER")


def _dump(table):
    with connection.cursor() as cursor, cursor.copy(f"COPY {table} TO STDOUT") as copy:
        return b"".join(copy)
