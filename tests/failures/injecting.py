"""Counting a step's database writes, commits and file operations, and making one of them fail."""

import errno
import os
import sys
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import psycopg
from django.db import OperationalError, connections

from refdata.db import bulk

_READS = ("SELECT", "WITH", "PRAGMA", "SET", "BEGIN", "SAVEPOINT", "RELEASE", "ROLLBACK")
_FILE_EVENTS = ("os.rename", "os.link", "os.mkdir")
_watching = []


class Operations:
    def __init__(self, failing):
        self.failing = failing
        self.seen = []

    def reach(self, name, error):
        self.seen.append(name)
        if len(self.seen) - 1 == self.failing:
            raise error

    def database(self, name):
        self.reach(name, OperationalError("This failure is made on purpose."))

    def file(self, name):
        self.reach(name, OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)))


def _on_event(event, arguments):
    is_write = event == "open" and isinstance(arguments[2], int) and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if _watching and (is_write or event in _FILE_EVENTS) and "__pycache__" not in str(arguments[0]):
        _watching[0].file(event)


sys.addaudithook(_on_event)


def _preceded(owner, name, before):
    real = getattr(owner, name)

    def stand_in(*args, **kwargs):
        before(name)
        return real(*args, **kwargs)

    return patch.object(owner, name, stand_in)


@contextmanager
def operations(failing=None):
    """A commit counts twice: it can fail, or succeed while its answer is lost."""
    found = Operations(failing)
    database = connections["default"]
    real_commit = database._commit

    def execute(real, sql, *rest):
        if not str(sql).lstrip().upper().startswith(_READS):
            found.database(" ".join(str(sql).split()[:3]))
        return real(sql, *rest)

    def commit():
        found.database("commit")
        real_commit()
        found.database("the commit's answer")

    with ExitStack() as stack:
        stack.enter_context(database.execute_wrapper(execute))
        stack.enter_context(patch.object(database, "_commit", commit))
        stack.enter_context(_preceded(bulk, "_insert_into_sqlite", found.database))
        stack.enter_context(_preceded(psycopg.Cursor, "copy", found.database))
        stack.enter_context(_preceded(os, "fsync", found.file))
        _watching.append(found)
        stack.callback(_watching.clear)
        yield found
