"""Signed-in staff, and an installation that has something in every table."""

from datetime import date

import pytest
from django.utils import timezone

from refdata.access import tokens
from refdata.changes import attachments, decisions
from refdata.models import ExternalIdentity
from strikes.prices import storing
from strikes.prices.stored_prices import held_prices
from strikes.rules import snapshot
from strikes.run.daily_run import list_series
from tests.staff import corporate_action, draft, publish, rename, user

PDF = b"%PDF-1.4\n\xff\x00 a circular"


@pytest.fixture
def busy(command, file):
    """Something in every covered table."""
    request = draft(rename("Rejected"))
    attachments.attach(user=user("maker"), draft=request, name="../Rundschreiben ü.pdf", content=PDF)
    decisions.submit(user=user("maker"), request=request, title="<b>No</b>", reason="=1+1", correction_reason="A test")
    decisions.reject(user=user("checker"), request=request, comment="Wrong")
    publish(corporate_action("AXA", "2015-06-04", shares_before="1", shares_after="2"))
    rows = "2015-06-02,AXA,23.12345678\n2015-06-03,AXA,23\n2015-06-02,BNP,50\n2015-06-03,BNP,500"
    command("load_prices", file(f"date,product,price\n{rows}"))
    rows = "2015-06-03,BNP,2015-06-19,48,\n2015-06-03,BNP,2015-06-19,50,DE000C54LY34"
    command("load_series", file(f"date,product,expiry,strike,call_isin\n{rows}"))
    for day in (3, 4):
        list_series(snapshot.current(), date(2015, 6, day), by="operator", products=["AXA", "BNP"])
    storing.decide(held_prices().values_list("id", flat=True), confirm=False, by="operator")
    tokens.issue(user=user("checker"))
    ExternalIdentity.objects.create(user=user("maker"), issuer="https://id.example.com", subject="1")


@pytest.fixture
def public_key(command, file):
    return file(command("public_key"), "key.pem")


@pytest.fixture
def pack(busy, command, tmp_path):
    command("export_evidence", "--from", "2020-01-01", "--to", timezone.localdate(), "--output", tmp_path / "pack.zip")
    return tmp_path / "pack.zip"


@pytest.fixture
def maker(signed_in):
    return signed_in("maker")


@pytest.fixture
def auditor(signed_in):
    return signed_in("auditor")
