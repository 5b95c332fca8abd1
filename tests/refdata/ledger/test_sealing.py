"""The seal that a released migration writes, whatever later versions add to the ledger's tables."""

import pytest
from django.contrib.auth.models import User
from django.db import models

from refdata._released.sealed_tables import SEALED_TABLES
from refdata._released.sealing import seal
from refdata.ledger import tables
from refdata.models import AuditEntry, LedgerEntry
from tests.refdata.audit.tampering import tamper


def test_the_sealed_tables_are_still_spelled_as_they_were():
    known = tables.FIXED | tables.CHANGING
    assert len(SEALED_TABLES) == 19
    for name, sealed in SEALED_TABLES.items():
        assert (known[name].db_table, [*known[name].columns.items()]) == (sealed.db_table, [*sealed.columns.items()])


@pytest.mark.django_db
def test_a_column_that_the_database_does_not_have_yet_breaks_no_seal(command, monkeypatch):
    tamper("DELETE FROM refdata_ledgerentry")
    User.objects.filter(username="maker").update(first_name="Unrecorded")
    with monkeypatch.context() as later_version:
        later_version.setitem(tables.CHANGES.columns, "later", tables.Kind.PLAIN)
        for model in (AuditEntry, LedgerEntry):
            column = models.IntegerField(null=True, name="later")
            column.set_attributes_from_name("later")
            column.model = model
            later_version.setattr(model._meta, "local_concrete_fields", (*model._meta.local_concrete_fields, column))
        seal(list(tables.FIXED), list(tables.CHANGING))

    assert LedgerEntry.objects.get().type == "seal"
    assert AuditEntry.objects.filter(makers="(upgrade)").get().after["first_name"] == "Unrecorded"
    command("verify_audit")
