"""Taking a step again and again, with another of its operations failing each time. This runs in a real installation."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from django.core.management.base import CommandError
from django.db import Error as DatabaseError
from django.db import connection, connections

from refdata.db.migration_state import is_migrated
from tests.failures.auditing import Audit
from tests.failures.contents import Checkpoint, Contents
from tests.failures.injecting import operations
from tests.searches import examples

#: What the command line turns into one clear message.
_TOLD = (CommandError, DatabaseError, OSError)


class Failed(OSError):
    """A page or the API has said that it did not work."""


@dataclass
class Step:
    name: str
    #: It raises if it does not work.
    take: Callable[[], object]
    #: For a step that commits in parts by design: the tables in which a second attempt shows.
    in_parts: tuple[str, ...] | None = None
    #: How many of its operations fail in a full search.
    most: int = 45


def _chosen(count, most):
    """Evenly spread, and counted back from the last. `FAILURES=all` leaves none out."""
    if os.environ.get("FAILURES") == "all":
        return range(count)
    return range(count - 1, -1, -max(1, -(-count // examples(most))))


class Sweep:
    def __init__(self):
        self.faults = []
        self.tried = {}
        self.audit = Audit()

    def __call__(self, step):
        """Afterwards the step has been taken, so that the next one can build on it."""
        before = Contents()
        checkpoint = Checkpoint()
        with operations() as undisturbed:
            step.take()
        done = Contents()
        assert not done.is_same(before), f"{step.name} writes nothing"
        checkpoint.go_back()
        chosen = _chosen(len(undisturbed.seen), step.most)
        for index in chosen:
            is_told = self._fails(step, index)
            if not Contents().is_same(before):
                faults = list(self._faults(step, done))
                checkpoint.go_back()
            else:
                faults = [] if is_told else ["nothing was done, and nobody was told"]
            self.faults += [f"{step.name}, failing at {index} ({undisturbed.seen[index]}): {f}" for f in faults]
        step.take()
        self.faults += [f"{step.name}, repeated: {table} differs" for table in Contents().differs_in(done)]
        self.tried[step.name] = len(chosen)

    def _fails(self, step, index):
        try:
            with operations(index):
                step.take()
        except _TOLD:
            return True
        finally:
            # As a new process would. A migration that fails leaves Django believing in a transaction.
            connection.close()
            del connections["default"]
        return False

    def _faults(self, step, done):
        """Something has been stored."""
        if is_migrated():
            yield from self.audit.faults()
        if not (missing := Contents().differs_in(done)):
            return
        if step.in_parts is None:
            yield f"it is half done, in {sorted(missing)}"
            return
        with suppress(*_TOLD):
            step.take()
        if missing := Contents().differs_in(done) - set(step.in_parts):
            yield f"repeating it does not mend {sorted(missing)}"
        yield from self.audit.faults()
