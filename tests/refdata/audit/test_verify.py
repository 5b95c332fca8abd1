"""Triggers guard the history, and the check finds what was changed behind them."""

import pytest
from django.core.management.base import CommandError
from django.db import IntegrityError, connection, transaction

from refdata.audit.digests import revision_digest
from refdata.audit.rows import ALL_MODELS
from refdata.models import Revision
from refdata.records import kinds
from tests.refdata.audit.tampering import drop_triggers, execute, tamper
from tests.staff import about_expiry, every_kind, publish, rename

pytestmark = pytest.mark.django_db


def test_triggers_refuse_updates_and_deletes():
    every_kind()
    publish(about_expiry(kinds.OVERRIDES, "OGBL", "2015-09", last_trading_date="2015-08-20", announced_on="2015-08-03"))
    tables = {"refdata_revision": "checker", "refdata_auditentry": "code", "refdata_changerequest": "title"}
    for table, column in (
        tables | {model.history.model._meta.db_table: "history_type" for model in ALL_MODELS}
    ).items():
        for statement in (f"UPDATE {table} SET {column} = 'x'", f"DELETE FROM {table}"):
            with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
                execute(statement)


@pytest.mark.parametrize(
    ("statement", "found"),
    [
        ("UPDATE refdata_product SET name = 'x' WHERE code = 'BNP'", "Product BNP: the live row"),
        ('UPDATE refdata_band SET "interval" = 0.2 WHERE "interval" = 0.25', "Strike model SPANISH: the live row"),
        ("DELETE FROM refdata_holiday WHERE date = '2015-04-03'", "Calendar EUREX: the live row"),
        (
            "INSERT INTO refdata_cashmarket (code, name, source) VALUES ('XNEW', '', '')",
            "Cash market XNEW: the live row",
        ),
        ("UPDATE refdata_revision SET checker = 'other' WHERE number = 4", "Revision 4: its people, time"),
        (
            "UPDATE refdata_revision SET approved_at = '2001-01-01 00:00:00' WHERE number = 2",
            "Revision 2: its people, time",
        ),
        ("UPDATE refdata_changerequest SET reason = 'other'", "Revision 1: its content"),
        ("UPDATE refdata_auditentry SET after = before WHERE revision_id = 4", "Revision 4: its content"),
        ("DELETE FROM refdata_auditentry WHERE revision_id = 2", "Revision 2: its content"),
        ("UPDATE refdata_auditentry SET makers = 'other' WHERE revision_id = 4", "Revision 4: the people or times"),
        (
            "UPDATE refdata_historicalproduct SET name = 'x' WHERE revision_id = 4",
            "Revision 4: the history of Product AXA",
        ),
        ("DELETE FROM refdata_historicalproduct WHERE revision_id = 4", "Revision 4: the history of Product AXA"),
    ],
)
def test_tampering_is_found_and_located(command, statement, found):
    publish(rename("One"))
    publish(rename("Two"))
    assert "History is whole" in command("verify_audit")
    tamper(statement)
    with pytest.raises(CommandError, match=found):
        command("verify_audit")


def test_missing_triggers_are_a_fault(command):
    drop_triggers()
    with pytest.raises(CommandError, match="triggers are missing or altered"):
        command("verify_audit")


def test_only_an_anchor_shows_a_shortened_chain(command):
    older, newest = Revision.objects.get(number=2).digest, publish(rename("One")).digest
    assert "digest of revision 2" in command("verify_audit", "--anchor", older)
    tamper(
        "DELETE FROM refdata_historicalproduct WHERE revision_id = 4",
        "DELETE FROM refdata_auditentry WHERE revision_id = 4",
        "DELETE FROM refdata_impact WHERE revision_id = 4",
        "DELETE FROM refdata_revision WHERE number = 4",
        "DELETE FROM refdata_ledgerentry WHERE number = (SELECT MAX(number) FROM refdata_ledgerentry)",
        "UPDATE refdata_changerequest SET status = 'draft' WHERE owner_id IS NOT NULL",
        "UPDATE refdata_product SET name = 'AXA' WHERE code = 'AXA'",
    )
    assert "History is whole" in command("verify_audit")
    with pytest.raises(CommandError, match="rewritten or shortened"):
        command("verify_audit", "--anchor", newest)


def test_the_ledger_and_an_anchor_each_show_a_rewritten_chain(command):
    revision = publish(rename("One"))
    revision.makers = "other"
    tamper(
        f"UPDATE refdata_revision SET makers = 'other', digest = '{revision_digest(revision)}' WHERE number = 4",
        "UPDATE refdata_auditentry SET makers = 'other' WHERE revision_id = 4",
    )
    with pytest.raises(CommandError, match="rows were altered in refdata_revision, among 4 to 4"):
        command("verify_audit")
    with pytest.raises(CommandError, match="rewritten or shortened"):
        command("verify_audit", "--anchor", revision.digest)


def test_chains_runs_and_authors_have_triggers(busy):
    for statement in (
        "UPDATE strikes_chain SET week = 3",
        "UPDATE strikes_run SET added = 0",
        "UPDATE strikes_lastrun SET date = '2001-01-01'",
        "UPDATE refdata_attachment SET name = 'x'",
        *(
            f"DELETE FROM {table}"
            for table in ("strikes_runnote", "refdata_changerequest_authors", "refdata_ledgerentry")
        ),
    ):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            execute(statement)


def test_a_trigger_that_was_emptied_under_its_old_name_is_found(command):
    if connection.vendor == "postgresql":
        execute(
            "CREATE OR REPLACE FUNCTION strikebook_refuse() RETURNS trigger LANGUAGE plpgsql "
            "AS $$BEGIN RETURN NEW; END$$"
        )
    else:
        execute("DROP TRIGGER strikes_series_no_update")
        execute("CREATE TRIGGER strikes_series_no_update BEFORE update ON strikes_series BEGIN SELECT 1; END")
    with pytest.raises(CommandError, match="triggers are missing or altered"):
        command("verify_audit")
