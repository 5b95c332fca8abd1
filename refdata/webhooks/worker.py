"""The process that delivers webhooks. Each subscriber gets a thread, so that a slow one delays nobody else.

Those threads have no database connection. One further thread makes their queries.
"""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.db import Error as DatabaseError
from django.db import connections
from django.utils import timezone

from refdata.db.migration_state import refuse_newer_database
from refdata.ledger import effective
from refdata.ledger.keys import BadKey
from refdata.webhooks import delivery
from refdata.webhooks.delivery import logger

POLL_SECONDS = 0.5
#: A failure that lasts is logged again after so long.
_QUIET_SECONDS = 300


class _Job:
    """Something that the worker does again and again. After a failure it rests for ten polls."""

    def __init__(self, complaint: str) -> None:
        self.error: Exception | None = None
        self._complaint = complaint
        self._rests_until = 0.0
        self._quiet_until: dict[type[Exception], float] = {}
        self._lock = threading.Lock()

    @property
    def is_rested(self) -> bool:
        return time.monotonic() >= self._rests_until

    @contextmanager
    def attempt(self) -> Iterator[None]:
        try:
            yield
        except (BadKey, DatabaseError) as error:
            connections.close_all()
            self._note(error)

    def _note(self, error: Exception) -> None:
        with self._lock:
            now = time.monotonic()
            self.error = error
            self._rests_until = now + 10 * POLL_SECONDS
            if now >= self._quiet_until.get(type(error), 0):
                self._quiet_until[type(error)] = now + _QUIET_SECONDS
                logger.error("%s: %s", self._complaint, error)


class Worker:
    def __init__(self) -> None:
        self.stopping = threading.Event()
        self.threads: dict[int, threading.Thread] = {}
        self.announced: date | None = None
        self._announcing = _Job("The day's `effective` event cannot be added to the ledger")
        self._delivering = _Job("Webhooks wait for the database")
        self._database_thread = ThreadPoolExecutor(max_workers=1)

    def run_once(self) -> None:
        """A failure of the key or the database is raised once all that can be sent has been sent."""
        self._announcing.error = self._delivering.error = None
        try:
            self._announce()
            self._start_due()
            self._wait()
        except KeyboardInterrupt:
            self._stop()
            raise
        if error := self._announcing.error or self._delivering.error:
            raise error

    def follow(self) -> None:
        """Until `stopping` is set. It outlasts the database's absence, and a key that cannot sign."""
        try:
            while not self.stopping.is_set():
                if self._announcing.is_rested:
                    self._announce()
                if self._delivering.is_rested:
                    self._start_due()
                self.stopping.wait(POLL_SECONDS)
        finally:
            self._stop()

    def _announce(self) -> None:
        today = timezone.localdate()
        if self.announced != today:
            with self._announcing.attempt():
                effective.announce(today, "(command)")
                self.announced = today

    def _start_due(self) -> None:
        self.threads = {pk: thread for pk, thread in self.threads.items() if thread.is_alive()}
        with self._delivering.attempt():
            refuse_newer_database()
            for pk in delivery.due().exclude(pk__in=self.threads).values_list("pk", flat=True):
                self.threads[pk] = threading.Thread(target=self._deliver, args=[pk])
                self.threads[pk].start()

    def _deliver(self, pk: int) -> None:
        with self._delivering.attempt():
            delivery.deliver(pk, self.stopping.is_set, self._in_database)
        # Hours can pass until the next event, and a firewall may drop an idle connection without a word.
        self._in_database(connections.close_all)

    def _in_database(self, step: Callable[..., Any], *args: object) -> Any:
        return self._database_thread.submit(_closing_after_error, step, *args).result()

    def _stop(self) -> None:
        self.stopping.set()
        self._wait()

    def _wait(self) -> None:
        for thread in self.threads.values():
            thread.join()


def _closing_after_error(step: Callable[..., Any], *args: object) -> Any:
    try:
        return step(*args)
    except DatabaseError:
        connections.close_all()
        raise
