"""SQL where the ORM costs too much: inserting very many rows, and the one read that every request makes."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections, models


def adapted(value: Any) -> Any:
    """A value as Django stores it in SQLite. psycopg needs no help."""
    if isinstance(value, datetime):
        return connection.ops.adapt_datetimefield_value(value)
    return str(value) if isinstance(value, Decimal | date | time) else value


def first_row(sql: str, values: Sequence[Any] = ()) -> Sequence[Any] | None:
    """For a fixed statement that returns at most one row. A server's own PostgreSQL backend keeps it prepared."""
    database: Any = connections[DEFAULT_DB_ALIAS]
    values = [database.ops.adapt_datetimefield_value(v) if isinstance(v, datetime) else v for v in values]
    rows = database.prepared_rows(sql, values) if hasattr(database, "prepared_rows") else None
    if rows is None:
        with database.cursor() as cursor:
            cursor.execute(sql, values or None)
            rows = cursor.fetchall()
    return rows[0] if rows else None


def insert_rows(
    model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]], *, are_plain: bool = False
) -> None:
    """Rows `are_plain` if they hold only text, whole numbers, flags and None, which saves looking at each value."""
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            statement = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})"
            cursor.executemany(statement, list(rows) if are_plain else [tuple(map(adapted, row)) for row in rows])
