"""Real installations for tests: copies of one that is set up once, and the steps that several tests take in them."""

import json
import shutil
import sqlite3
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property

import psycopg
import pytest

from benchmarks.installations import PASSWORD, POSTGRESQL, empty_installation

needs_postgresql = pytest.mark.skipif(not POSTGRESQL, reason="DATABASE_URL names no PostgreSQL server")

_QUICK = "tests.served_settings"
_CAST = f"""
from strikebook import demo
from refdata.access import tokens
import json
demo.create_users()
json.dump({{user.username: tokens.issue(user=user) for user in demo.users()}}, open("tokens.json", "w"))
assert demo.users().first().check_password({PASSWORD!r})
"""


class Installations(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    def empty(self, postgresql=POSTGRESQL):
        """With the real settings."""
        return empty_installation(self.folder, postgresql)

    @cached_property
    def _template(self):
        template = self.enter_context(self.empty())
        template.settings = _QUICK
        template.run("setup")
        template.run("shell", "-c", _CAST)
        return template

    @contextmanager
    def new(self):
        """The shipped data and the demo's users, each with a token, but none of the demo's examples."""
        with empty_installation(self.folder, template=self._template.folder.name) as installation:
            shutil.copytree(self._template.folder, installation.folder, dirs_exist_ok=True)
            installation.settings = _QUICK
            installation.tokens = json.loads((installation.folder / "tokens.json").read_text())
            yield installation


def sql(installation, statement):
    if installation.database_url:
        database = psycopg.connect(installation.database_url, autocommit=True)
    else:
        database = sqlite3.connect(installation.folder / "strikebook.sqlite3", isolation_level=None)
    with closing(database):
        cursor = database.execute(statement)
        return cursor.fetchall() if cursor.description else None


def submitted(installation, *changes):
    """Submit one request for each change, given as source code, and return their ids with their digests."""
    script = f"""
import json
from tests.staff import *
requests = [submit(change, correction="To test") for change in ({", ".join(changes)},)]
print(json.dumps([(request.pk, Review(request).digest) for request in requests]))
"""
    return json.loads(installation.run("shell", "-v0", "-c", script).stdout)


def approve(installation, server, request):
    pk, digest = request
    return server.call(f"/api/v1/change-requests/{pk}/approve/", {"digest": digest}, installation.tokens["checker"])
