"""The few reads that every request makes, planned once and sent through libpq, at half the cost of a cursor."""

import hashlib
from collections.abc import Sequence
from typing import Any

import psycopg
from psycopg.adapt import Transformer
from psycopg.pq.abc import PGresult

from strikebook.postgresql.waiting import result_of


class PreparedReads:
    """One connection's. Behind a pooler that loses prepared statements, it goes on without them."""

    def __init__(self, connection: psycopg.Connection[Any]) -> None:
        self.link = connection.pgconn
        self.transformer = Transformer(connection)
        self.names: dict[str, bytes] = {}
        self.can_prepare = True

    def rows(self, sql: str, values: Sequence[object]) -> list[tuple[Any, ...]] | None:
        """None if the statement failed. The values are sent as their text, and none may be None."""
        texts = [str(value).encode() for value in values]
        result = self._prepared(sql, texts) if self.can_prepare else None
        if result is None:
            self.can_prepare = False
            self.link.send_query_params(_numbered(sql, len(texts)), texts)
            result = result_of(self.link)
        if result is None:
            return None
        self.transformer.set_pgresult(result)
        return self.transformer.load_rows(0, result.ntuples, tuple)

    def _prepared(self, sql: str, texts: list[bytes]) -> PGresult | None:
        if sql not in self.names:
            # Named by its text, so that one which another client left on a pooled connection is the same statement.
            self.names[sql] = f"strikebook_{hashlib.sha256(sql.encode()).hexdigest()[:32]}".encode()
            self.link.send_prepare(self.names[sql], _numbered(sql, len(texts)))
            result_of(self.link)
        self.link.send_query_prepared(self.names[sql], texts)
        return result_of(self.link)


def _numbered(sql: str, count: int) -> bytes:
    return (sql % tuple(f"${number}" for number in range(1, count + 1))).encode()
