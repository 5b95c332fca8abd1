"""The audit after each failure. Its replay of the revisions is the slow part, and few steps change what that reads."""

from unittest.mock import patch

from django.db import connection

from refdata.audit import verify
from refdata.ledger import keys
from refdata.ledger_format import name_of

_replay = verify._replay


class Audit:
    def __init__(self):
        self.trusted = [name_of(keys.signing_key().public_key())]
        #: The queries of the last replay that found no fault, and their answers.
        self.queries = []
        self.answers = None

    def faults(self):
        with patch.object(verify, "_replay", self._replay_unless_same):
            return verify.verify(public_keys=self.trusted).faults

    def _replay_unless_same(self):
        """The replay knows only what its queries answer. So the same answers would give the same verdict."""
        if _answers(self.queries) == self.answers:
            return []
        queries = []

        def note(execute, sql, params, *rest):
            queries.append((sql, params))
            return execute(sql, params, *rest)

        with connection.execute_wrapper(note):
            faults = list(_replay())
        if not faults:
            self.queries = queries
            self.answers = _answers(queries)
        return faults


def _answers(queries):
    answers = []
    with connection.cursor() as cursor:
        for sql, params in queries:
            cursor.execute(sql, params)
            answers.append(cursor.fetchall())
    return answers
