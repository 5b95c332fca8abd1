"""PostgreSQL with one lasting connection for each thread, checked before a request at next to no cost."""

import select
import time
from collections.abc import Sequence
from typing import Any

import psycopg
from django.db.backends.postgresql import base
from psycopg.pq import ExecStatus

from strikebook.postgresql.prepared import PreparedReads

#: A connection that was used more recently than this is not asked for an answer first.
TRUSTED_SECONDS = 0.5
ANSWER_SECONDS = 2.0


class DatabaseWrapper(base.DatabaseWrapper):
    checked_at = 0.0

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        """A pooler accepts a connection although its database is away, and then keeps each query waiting."""
        connection = super().get_new_connection(conn_params)
        if not _answers(connection):
            connection.close()
            raise psycopg.OperationalError("The database does not answer.")
        self.checked_at = time.monotonic()
        self.prepared = PreparedReads(connection)
        return connection

    def prepared_rows(self, sql: str, values: Sequence[object]) -> list[tuple[Any, ...]] | None:
        """None where a cursor has to be used. A failure inside a transaction could not be made good with one."""
        if self.in_atomic_block:
            return None
        self.close_if_health_check_failed()
        if self.connection is None:
            self.ensure_connection()
        return self.prepared.rows(sql, values)

    def is_usable(self) -> bool:
        """An idle connection has nothing to read, unless its server has said goodbye."""
        if self.connection is None or self.connection.closed or _has_input(self.connection, 0):
            return False
        if self.errors_occurred or time.monotonic() - self.checked_at > TRUSTED_SECONDS:
            self.checked_at = time.monotonic()
            return _answers(self.connection)
        return True


def _has_input(connection: Any, seconds: float) -> bool:
    waiting = select.poll()
    waiting.register(connection.fileno(), select.POLLIN)
    return bool(waiting.poll(1000 * max(0.0, seconds)))


def _answers(connection: Any) -> bool:
    """psycopg's own calls have no time limit, so this speaks to libpq."""
    deadline = time.monotonic() + ANSWER_SECONDS
    link = connection.pgconn
    is_good = True
    try:
        link.send_query(b"SELECT 1")
        link.flush()
        while True:
            while link.is_busy():
                if not _has_input(connection, deadline - time.monotonic()):
                    return False
                link.consume_input()
            result = link.get_result()
            if result is None:
                return is_good
            is_good = is_good and result.status == ExecStatus.TUPLES_OK
    except psycopg.Error:
        return False
