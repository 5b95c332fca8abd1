"""Waiting for PostgreSQL with a time limit. psycopg's own calls have none, so this speaks to libpq."""

import select
import time

import psycopg
from psycopg.pq import ExecStatus
from psycopg.pq.abc import PGconn, PGresult

from refdata.db.patience import LOOP_SECONDS, is_on_event_loop

ANSWER_SECONDS = 3.0


def result_of(link: PGconn) -> PGresult | None:
    """The result of the statement that was just sent, or None if that failed and the connection is still good."""
    deadline = time.monotonic() + (LOOP_SECONDS if is_on_event_loop() else ANSWER_SECONDS)
    waiting = select.poll()
    waiting.register(link.socket, select.POLLIN)
    link.flush()
    last = None
    while True:
        while link.is_busy():
            if not waiting.poll(1000 * max(0.0, deadline - time.monotonic())):
                raise psycopg.OperationalError("The database does not answer.")
            link.consume_input()
        result = link.get_result()
        if result is None:
            return last if last and last.status in (ExecStatus.TUPLES_OK, ExecStatus.COMMAND_OK) else None
        last = result


def answers(link: PGconn) -> bool:
    try:
        link.send_query(b"SELECT 1")
        return result_of(link) is not None
    except psycopg.Error:
        return False
