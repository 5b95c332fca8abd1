"""A later version's database is read, and never written to."""

import pytest
from django.core.management.base import CommandError
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from refdata.changes.content import Review
from refdata.db.migration_state import NewerDatabase
from strikes.prices import storing
from tests.staff import approve, draft, rename, submit, user


def upgrade(app="refdata"):
    MigrationRecorder(connection).record_applied(app, "9999_later")


def test_nothing_is_written_to_a_newer_database(signed_in, command, tmp_path):
    waiting = submit(rename("AXA SA"))
    assert signed_in("anonymous").get("/readyz").status_code == 200
    upgrade()
    for write in (lambda: approve(waiting), lambda: draft(rename("x")), lambda: storing.store([], by="test")):
        with pytest.raises(NewerDatabase, match=r"refdata\.9999_later"):
            write()
    for args in (["setup"], ["list_series"], ["token", "maker"], ["backup", tmp_path / "backup"]):
        with pytest.raises(CommandError, match="later version"):
            command(*args)
    url, body = f"/api/v1/change-requests/{waiting.pk}/approve/", {"digest": Review(waiting).digest}
    assert signed_in("checker").post(url, body, "application/json").status_code == 409
    page = signed_in("admin").post(f"/admin/auth/user/{user('maker').pk}/change/", {"username": "other"})
    assert page.status_code == 409 and "later version" in page.text
    assert signed_in("anonymous").get("/readyz").status_code == 503
    assert "16.50" in command("ladder", "AXA", "--price", "16.3", "--date", "2010-01-18")


def test_a_librarys_unknown_migration_stops_nothing(db):
    upgrade("axes")
    assert approve(submit(rename("AXA SA"))).number == 4
