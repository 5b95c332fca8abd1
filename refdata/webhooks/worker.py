"""The process that delivers webhooks. Each subscriber gets a thread, so that a slow one delays nobody else."""

import threading
from datetime import date

from django.db import Error as DatabaseError
from django.db import connection
from django.utils import timezone

from refdata.db.migration_state import refuse_newer_database
from refdata.ledger import effective
from refdata.webhooks import delivery
from refdata.webhooks.delivery import logger

POLL_SECONDS = 0.5


class Worker:
    def __init__(self) -> None:
        self.stopping = threading.Event()
        self.threads: dict[int, threading.Thread] = {}
        self.announced: date | None = None

    def run_once(self) -> None:
        self._start_due()
        self._wait()

    def follow(self) -> None:
        """Until `stopping` is set. It outlasts the database's absence."""
        try:
            while not self.stopping.is_set():
                try:
                    self._start_due()
                except DatabaseError as error:
                    logger.warning("The database cannot be reached: %s", error)
                    connection.close()
                    self.stopping.wait(10 * POLL_SECONDS)
                self.stopping.wait(POLL_SECONDS)
        finally:
            self.stopping.set()
            self._wait()

    def _start_due(self) -> None:
        refuse_newer_database()
        today = timezone.localdate()
        if self.announced != today:
            effective.announce(today, "(command)")
            self.announced = today
        self.threads = {pk: thread for pk, thread in self.threads.items() if thread.is_alive()}
        for pk in delivery.due().exclude(pk__in=self.threads).values_list("pk", flat=True):
            self.threads[pk] = threading.Thread(target=self._deliver, args=[pk])
            self.threads[pk].start()

    def _deliver(self, pk: int) -> None:
        try:
            delivery.deliver(pk, self.stopping.is_set)
        except DatabaseError as error:
            logger.warning("The database cannot be reached: %s", error)
        finally:
            connection.close()

    def _wait(self) -> None:
        for thread in self.threads.values():
            thread.join()
