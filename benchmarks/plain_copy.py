"""What a restore is measured against: every row, copied into tables that exist already, with no check."""

import sqlite3
import time
from contextlib import closing

import psycopg
from django.db import connection, transaction


def copy_from(source: str) -> float:
    """Runs in a migrated and empty installation. `source` is a PostgreSQL URL or an SQLite file. Returns seconds."""
    tables = [name for name in connection.introspection.table_names() if _is_empty(name)]
    started = time.perf_counter()
    with transaction.atomic():
        if connection.vendor == "postgresql":
            _copy_postgresql(source, tables)
        else:
            _copy_sqlite(source, tables)
    return time.perf_counter() - started


def _is_empty(table: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
        return cursor.fetchone() is None


def _copy_sqlite(path: str, tables: list[str]) -> None:
    with closing(sqlite3.connect(path)) as source:
        for table in tables:
            rows = source.execute(f"SELECT * FROM {table}")
            marks = ", ".join("?" * len(rows.description))
            connection.connection.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)


def _copy_postgresql(url: str, tables: list[str]) -> None:
    """Series come last, because their references are checked at once."""
    with psycopg.connect(url) as source, source.cursor() as reading, connection.cursor() as writing:
        for table in sorted(tables, key=lambda name: name == "strikes_series"):
            with (
                reading.copy(f"COPY {table} TO STDOUT".encode()) as out,
                writing.copy(f"COPY {table} FROM STDIN") as to,
            ):
                for block in out:
                    to.write(block)
