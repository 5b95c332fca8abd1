"""PostgreSQL with one lasting connection for each thread. A request's first exchange with it has a time limit."""

from collections.abc import Sequence
from typing import Any

import psycopg
from django.db.backends.postgresql import base

from strikebook.postgresql.prepared import PreparedReads
from strikebook.postgresql.waiting import answers


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        """A pooler accepts a connection although its database is away, and then keeps each query waiting."""
        connection = super().get_new_connection(conn_params)
        if not answers(connection.pgconn):
            connection.close()
            raise psycopg.OperationalError("The database does not answer.")
        self.prepared = PreparedReads(connection)
        return connection

    def is_usable(self) -> bool:
        return self.connection is not None and answers(self.connection.pgconn)

    def prepared_rows(self, sql: str, values: Sequence[object]) -> list[tuple[Any, ...]] | None:
        """This also stands for the check of the connection, which saves a round trip.

        After a failure it returns None, and a cursor on a new connection gives the answer or the error. That would not
        do inside a transaction.
        """
        if self.in_atomic_block:
            return None
        if self.connection is None:
            self.ensure_connection()
        try:
            rows = self.prepared.rows(sql, values)
        except psycopg.Error:
            rows = None
        if rows is None:
            self.close()
        else:
            self.health_check_done = True
        return rows
