"""PostgreSQL with one lasting connection for each thread. A request's first exchange with it has a time limit."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import psycopg
from django.db.backends.postgresql import base

from refdata.db.patience import LOOP_SECONDS, WouldWait, is_on_event_loop
from strikebook.postgresql.prepared import PreparedReads
from strikebook.postgresql.waiting import answers

_OPENER = ThreadPoolExecutor(1)


class DatabaseWrapper(base.DatabaseWrapper):
    """On the event loop's thread it makes prepared reads only, because nothing else can be given up in time."""

    _opening: Future[Any] | None = None

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        connection = self._open_aside(conn_params) if is_on_event_loop() else self._open(conn_params)
        self.prepared = PreparedReads(connection)
        return connection

    def _open(self, conn_params: dict[str, Any]) -> Any:
        """A pooler accepts a connection although its database is away, and then keeps each query waiting."""
        connection = super().get_new_connection(conn_params)
        if not answers(connection.pgconn):
            connection.close()
            raise psycopg.OperationalError("The database does not answer.")
        return connection

    def _open_aside(self, conn_params: dict[str, Any]) -> Any:
        """One that opens too late is there for the next request. One that has failed since is forgotten."""
        if self._opening is None or (self._opening.done() and self._opening.exception()):
            self._opening = _OPENER.submit(self._open, conn_params)
        if not wait([self._opening], LOOP_SECONDS).done:
            raise WouldWait
        opened = self._opening
        self._opening = None
        return opened.result()

    def cursor(self) -> Any:
        if is_on_event_loop():
            raise WouldWait
        return super().cursor()

    @property
    def pg_version(self) -> int:
        """Django's opens a cursor, in the middle of connecting."""
        self.ensure_connection()
        return int(self.connection.info.server_version)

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
