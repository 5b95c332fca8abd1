"""The few reads that every request makes, planned once and sent through libpq, at half the cost of a cursor."""

import hashlib
from collections.abc import Sequence
from typing import Any

import psycopg
from psycopg.adapt import Transformer
from psycopg.pq import ExecStatus


class PreparedReads:
    """One connection's. After any failure it stands aside, and an ordinary cursor gives the answer or the error.

    That is also what happens behind a pooler which does not carry prepared statements from one transaction to the next.
    """

    def __init__(self, connection: psycopg.Connection[Any]) -> None:
        self.link = connection.pgconn
        self.transformer = Transformer(connection)
        self.names: dict[str, bytes] = {}
        self.has_failed = False

    def rows(self, sql: str, values: Sequence[object]) -> list[tuple[Any, ...]] | None:
        """The values are sent as their text, and none may be None."""
        if self.has_failed:
            return None
        try:
            name = self.names.get(sql) or self._prepare(sql, len(values))
            result = self.link.exec_prepared(name, [str(value).encode() for value in values])
        except psycopg.Error:
            result = None
        if result is None or result.status != ExecStatus.TUPLES_OK:
            self.has_failed = True
            return None
        self.transformer.set_pgresult(result)
        return self.transformer.load_rows(0, result.ntuples, tuple)

    def _prepare(self, sql: str, count: int) -> bytes:
        """Named by its text, so that a statement which another client left on a pooled connection is the same one."""
        name = f"strikebook_{hashlib.sha256(sql.encode()).hexdigest()[:32]}".encode()
        numbered = sql % tuple(f"${number}" for number in range(1, count + 1))
        self.link.prepare(name, numbered.encode())
        self.names[sql] = name
        return name
