"""SQL where the ORM costs too much: inserting very many rows, and the one read that every request makes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from itertools import chain, islice
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections, models

#: What every build of SQLite allows in one statement.
_SQLITE_VALUES = 999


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
    model: type[models.Model],
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    are_plain: bool = False,
    meanwhile: Callable[[], None] | None = None,
) -> None:
    """Rows `are_plain` if they hold only text, whole numbers, flags and None, which saves looking at each value.

    `meanwhile` is a released argument for optional work, which is never done.
    """
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            values = rows if are_plain else (map(adapted, row) for row in rows)
            _insert_into_sqlite(target, len(columns), iter(values))


def _insert_into_sqlite(target: str, width: int, rows: Iterator[Iterable[Any]]) -> None:
    """Many rows to a statement are twice as fast as one, unless Django's cursor rewrites every placeholder."""
    marks = f"({', '.join('?' * width)})"
    while batch := list(islice(rows, _SQLITE_VALUES // width)):
        statement = f"INSERT INTO {target} VALUES {', '.join([marks] * len(batch))}"
        connection.connection.execute(statement, list(chain.from_iterable(batch)))
