"""Whatever happens is signed into the ledger, and tampering with any table shows."""

from datetime import date

import pytest
from django.apps import apps
from django.contrib.auth.models import Group, User
from django.core.management.base import CommandError
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from refdata.audit.rows import ALL_MODELS
from refdata.audit.verify import verify
from refdata.ledger import rows, tables
from refdata.ledger.rows import as_lines
from refdata.models import LedgerEntry
from strikes.rules import snapshot
from strikes.run.daily_run import list_series
from tests.refdata.audit.tampering import execute, tamper
from tests.staff import user

pytestmark = pytest.mark.django_db
COVERED = [*tables.FIXED.values(), *tables.CHANGING.values()]
CHECKED_OTHERWISE = {
    "refdata_ledgerentry": "the ledger itself",
    "auth_group": "replayed from the access changes",
    "auth_user_groups": "replayed from the access changes",
    **{table._meta.db_table: "replayed from the changes" for m in ALL_MODELS for table in (m, m.history.model)},
}
OUTSIDE = {
    "refdata_changeitem": "an open request is work in progress",
    "refdata_subscription": "how far a webhook has got",
    "refdata_idempotencykey": "belongs to a draft",
    "refdata_sentform": "what tells a double click",
    "refdata_upload": "a file that waits for its preview",
    "refdata_verification": "the page's last result",
    **dict.fromkeys(("auth_permission", "auth_group_permissions", "auth_user_user_permissions"), "roles use none"),
    **dict.fromkeys(("django_session", "django_content_type", "django_admin_log", "django_migrations"), "Django's"),
}
COLUMNS_OUTSIDE = {
    "strikes_chain": {"strikes", "last_listed_on"},  # The first is held against the series; the second is not read.
    "knox_authtoken": {"token_key", "created"},
    "auth_user": {"username", "first_name", "last_name", "email", "is_active", "is_staff", "is_superuser"}  # Replayed.
    | {"last_login", "date_joined"},
}


def test_every_table_and_column_is_covered_or_deliberately_outside():
    covered = {table.db_table for table in COVERED}
    sign_in_log = {name for name in connection.introspection.table_names() if name.startswith("axes_")}
    assert set(connection.introspection.table_names()) == covered | {*CHECKED_OTHERWISE, *OUTSIDE, *sign_in_log}
    for model in apps.get_models(include_auto_created=True):
        if (name := model._meta.db_table) in covered:
            columns = {column for table in COVERED if table.db_table == name for column in table.columns}
            assert {field.column for field in model._meta.fields} == columns | COLUMNS_OUTSIDE.get(name, set()), name


def test_each_transaction_is_one_entry_and_a_dry_run_none(busy, command, file):
    types = list(LedgerEntry.objects.order_by("number").values_list("type", flat=True))
    run = ["run_started", "series", "run_finished"]
    assert types[-14:-3] == ["request_rejected", "revision", "prices", "series_loaded", *run, "effective", *run]
    assert types[-3:] == ["price_decision", "access", "access"]
    command("load_prices", file("date,product,price\n2015-06-04,AXA,12"), "--dry-run")
    assert LedgerEntry.objects.count() == len(types) == LedgerEntry.objects.first().number
    assert all(rows.count(table) for table in COVERED)
    assert "History is whole" in command("verify_audit")


def test_tampering_with_any_table_is_found(busy, command):
    for statement, found in [
        ("UPDATE strikes_settlementprice SET price = 23.12345679 WHERE price > 23.1 AND price < 24", "altered in s"),
        ("DELETE FROM strikes_settlementprice WHERE status = 'discarded'", "deleted from strikes_settlementprice"),
        (
            "INSERT INTO strikes_settlementprice (product_id, underlying_month, date, price, status, made_up, "
            "recorded_at, recorded_by) VALUES ('AXA', '', '2015-06-05', 1, 'accepted', false, '2015-06-05', 'x')",
            "No ledger entry covers these rows of strikes_settlementprice",
        ),
        ("UPDATE strikes_series SET contract_size = 7 WHERE version = 1", "altered in strikes_series"),
        ("UPDATE strikes_seriesend SET ended_on = '2016-01-01'", "altered in strikes_seriesend"),
        ("UPDATE strikes_appliedrecord SET r_factor = 0.4", "altered in strikes_appliedrecord"),
        ("UPDATE strikes_run SET started_by = 'x'", "altered in strikes_run,"),
        ("UPDATE strikes_run SET problems = 7", "of strikes_run was altered"),
        ("DELETE FROM strikes_runnote", "deleted from strikes_runnote"),
        ("UPDATE strikes_chain SET strikes = strikes || ' 99'", r"strikes of chain \d+ \(BNP 2015-06\) differ"),
        ("UPDATE strikes_chain SET contract_month = '2031-01' WHERE contract_month = '2015-07'", "in strikes_chain"),
        ("UPDATE strikes_chain SET expiry_date = '2031-01-01'", "of strikes_chain was altered"),
        ("DELETE FROM strikes_lastrun", "AXA of strikes_lastrun was deleted"),
        ("UPDATE refdata_changerequest SET comment = '' WHERE status = 'rejected'", "in refdata_changerequest,"),
        ("DELETE FROM refdata_changerequest_authors", "deleted from refdata_changerequest_authors"),
        ("DELETE FROM refdata_attachment", "deleted from refdata_attachment"),
        ("UPDATE refdata_impact SET effects = '[]'", "altered in refdata_impact"),
        ("UPDATE refdata_auditentry SET makers = 'x' WHERE outcome = 'access'", "altered in refdata_auditentry"),
        ("UPDATE auth_user SET is_superuser = true WHERE username = 'maker'", "user maker differs .* Superuser"),
        ("UPDATE auth_user SET password = 'x' WHERE username = 'checker'", "of auth_user was altered"),
        ("DELETE FROM auth_user_groups", "user auditor differs .* Roles"),
        ("UPDATE knox_authtoken SET expiry = NULL", "of knox_authtoken was altered"),
        ("UPDATE refdata_externalidentity SET subject = '2'", "of refdata_externalidentity was altered"),
        ("UPDATE refdata_ledgerentry SET data = '{}' WHERE type = 'prices'", "it was altered, or its signature"),
        ("UPDATE refdata_ledgerentry SET reached = '{}' WHERE type = 'prices'", "its private part was altered"),
        ("DELETE FROM refdata_ledgerentry WHERE number = 2", "Ledger entry 2: it is missing"),
    ]:
        with transaction.atomic():
            tamper(statement)
            with pytest.raises(CommandError, match=found):
                command("verify_audit")
            transaction.set_rollback(True)


def test_many_small_entries_are_verified_in_few_queries_and_a_fault_is_still_located(command, file):
    days = list(snapshot.current().exchange.open_days(date(2015, 1, 1), date(2015, 12, 31)))[:210]
    for start in range(0, len(days), 7):
        lines = [f"{day},AXA,20" for day in days[start : start + 7]]
        command("load_prices", file("\n".join(["date,product,price", *lines])))
    with CaptureQueriesContext(connection) as queries:
        assert "History is whole" in command("verify_audit")
    assert 1 <= sum("FROM strikes_settlementprice" in query["sql"] for query in queries) <= 5
    number = LedgerEntry.objects.first().number - 15
    tamper(f"UPDATE strikes_settlementprice SET price = 21 WHERE date = '{days[100]}'")
    assert [fault.partition(":")[0] for fault in verify().faults] == [f"Ledger entry {number}"]


def test_rows_are_read_back_if_their_keys_have_a_gap(busy):
    stored = [row for page in rows.pages(tables.SERIES) for row in page]
    last = stored[-1][0]
    made_up = [("made up",), ("too",)]

    def found():
        return [tuple(row) for page in rows.pages_above(tables.SERIES, last - 3, made_up) for row in page]

    assert found() == [stored[-3], (last - 1, "made up"), (last, "too")]
    tamper(f"DELETE FROM strikes_series WHERE id = {last - 1}")
    assert found() == [stored[-3], stored[-1]]


def test_later_work_does_not_sign_what_was_smuggled_in(busy, command):
    maker, checkers = user("maker"), Group.objects.get(name="checker")
    User.groups.through.objects.create(user=maker, group=checkers)
    maker.groups.add(Group.objects.get(name="operator"))
    with pytest.raises(CommandError, match="user maker differs"):
        command("verify_audit")
    maker.groups.remove(checkers)
    command("verify_audit")
    execute(
        "INSERT INTO strikes_runnote (run_id, product, why, detail) "
        "SELECT MAX(id), 'AXA', 'no_price', '' FROM strikes_run"
    )
    list_series(snapshot.current(), date(2015, 6, 5), by="operator", products=["AXA"])
    with pytest.raises(CommandError, match="No ledger entry covers these rows of strikes_runnote"):
        command("verify_audit")


@pytest.mark.parametrize("text", ["plain", "a],[b"])
def test_a_page_is_spelled_one_row_to_a_line(text):
    assert as_lines([(1, text), (2, None)]) == f'[1,"{text}"]\n[2,null]\n'.encode()
