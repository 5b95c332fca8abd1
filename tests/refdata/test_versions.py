"""Documents of earlier versions keep their meaning, and a later version's database is left alone."""

import pytest
from django.core.management.base import CommandError
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from refdata.audit.rows import ALL_MODELS
from refdata.changes.content import Review
from refdata.db.migration_state import NewerDatabase
from refdata.models import Product
from refdata.models.stored_fields import ABSENT
from refdata.records import documents, kinds
from strikes.prices import storing
from tests.staff import approve, draft, rename, submit, user


@pytest.mark.parametrize("model", ALL_MODELS)
def test_every_field_has_a_frozen_meaning(model):
    names = {field.name for field in model._meta.fields} - {"id", getattr(model, "parent", None)}
    assert set(ABSENT[model.__name__]) == names


def test_a_changed_default_reaches_new_records_but_no_stored_one(monkeypatch):
    monkeypatch.setitem(documents._blank(Product), "strike_decimals", 3)
    assert documents.complete(Product, {"code": "NEW"})["strike_decimals"] == 3
    assert documents.reopen(kinds.PRODUCTS, {"code": "OLD"})["strike_decimals"] == 2


def upgrade(app="refdata"):
    MigrationRecorder(connection).record_applied(app, "9999_later")


def test_nothing_is_written_to_a_newer_database(signed_in, command, file, tmp_path):
    waiting = submit(rename("AXA SA"))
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
