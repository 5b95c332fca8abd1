"""The auditor's pages: the trail, the revisions, the sign-ins and the check of history."""

from datetime import timedelta

import pytest
from django.test import Client

from refdata.audit import background
from refdata.changes import decisions
from refdata.models import AuditEntry, Verification
from refdata.records import kinds
from strikes.rules.snapshot import today
from tests.refdata.admin.reading import queries, trail
from tests.staff import delete, publish, rename, submit, user

pytestmark = pytest.mark.django_db


def test_the_trail_has_deleted_records_and_rejected_requests(auditor):
    publish(delete(kinds.PRODUCTS, "ZDC"))
    decisions.reject(user=user("checker2"), request=submit(rename("=1+1"), by="maker2"), comment="=No")
    (deleted,) = trail(auditor, record="zodiac", person="maker")
    assert [deleted[name] for name in ("action", "makers", "checker", "reason", "revision")] == [
        "deleted",
        "maker",
        "checker",
        "A reason",
        "4",
    ]
    (rejected,) = trail(auditor, person="checker2", kind="products", since=today(), until=today())
    assert (rejected["outcome"], rejected["comment"], rejected["diff"]) == ("rejected", "'=No", "Name: AXA → =1+1")
    assert trail(auditor, since=today() + timedelta(days=1)) == []
    assert "Zodiac" in auditor.get("/admin/refdata/product/ZDC/change/", follow=True).text


def test_the_data_set_at_a_revision_and_the_difference_between_two(auditor):
    publish(rename("AXA SA"))
    earlier, later = (auditor.get(f"/admin/refdata/revision/{n}/change/", {"q": "axa"}) for n in (3, 4))
    assert earlier.status_code == 200
    assert "AXA SA" not in earlier.text and "AXA SA" in later.text
    assert "AXA SA" in auditor.get("/admin/refdata/revision/4/products.csv").text
    diffs = auditor.get("/admin/refdata/revision/compare/", {"first": 4, "second": 2}).context["diffs"]
    assert [(diff.change.code, diff.change.action) for diff in diffs] == [("AXA", "changed"), ("234/09", "deleted")]


def test_the_verify_button(auditor):
    assert "History is whole" in auditor.post("/admin/refdata/revision/verify/", {"anchor": ""}).text
    assert "rewritten or shortened" in auditor.post("/admin/refdata/revision/verify/", {"anchor": "abc"}).text


def test_the_history_page_does_not_slow_with_age(auditor):
    for number in range(4):
        publish(rename(f"Name {number}"))
    at_five, entry = queries(auditor, "/admin/refdata/product/AXA/history/"), AuditEntry.objects.first()
    assert entry.code == "AXA"
    copy = {field.attname: getattr(entry, field.attname) for field in AuditEntry._meta.fields[1:]}
    AuditEntry.objects.bulk_create([AuditEntry(**copy) for _ in range(4995)], batch_size=500)
    assert queries(auditor, "/admin/refdata/product/AXA/history/") == at_five


def test_the_page_hands_a_large_database_to_another_process(signed_in, monkeypatch, command):
    client, url = signed_in("auditor"), "/admin/refdata/revision/verify/"
    monkeypatch.setattr(background, "SMALL", 0)
    monkeypatch.setattr(background, "_in_own_process", lambda pk, language: None)
    assert "The check is running" in client.post(url, follow=True).text
    assert "running already" in client.post(url, follow=True).text
    command("verify_audit", "--for-page", Verification.objects.get().pk, "--language", "en")
    assert "History is whole" in client.get(url).text


def test_auditors_read_sign_ins_and_export_prices(busy, signed_in):
    Client().post("/login/", {"username": "maker2", "password": "password"})
    Client().post("/login/", {"username": "nobody", "password": "wrong"})
    client = signed_in("auditor")
    assert "maker2" in client.get("/admin/axes/accesslog/").text
    assert "nobody" in client.get("/admin/axes/accessfailurelog/").text
    assert signed_in("maker").get("/admin/axes/accesslog/").status_code == 403
    lines = client.get("/admin/strikes/settlementprice/export.csv?q=BNP").getvalue().decode().splitlines()
    assert [line.split(",")[4:6] for line in lines[1:]] == [["50", "accepted"], ["500", "held"], ["500", "discarded"]]
