"""The warnings and the discussion that are kept with a decision."""

import csv
import json
from io import StringIO
from zipfile import ZipFile

import pytest
from django.core.management.base import CommandError
from django.db import DatabaseError, transaction
from django.utils import timezone, translation

from refdata.changes import decisions, discussion
from refdata.changes.content import Review
from refdata.errors import Conflict
from refdata.evidence.trail_rows import trail_rows
from refdata.models import AuditEntry, ChangeRequest, DecisionWarnings
from tests.refdata.audit.tampering import execute, tamper
from tests.staff import amendment, approve, draft, rename, submit, user

pytestmark = pytest.mark.django_db
SAID = '=HYPERLINK("x") <b>Sicher?</b> ü\n"],["'


@pytest.fixture
def doubtful():
    """A request that draws warnings: its dates lie outside the calendar."""
    request = submit(amendment("AXA", "2098-01-02", name="AXA SA"), amendment("BNP", "2099-01-02", name="BNP SA"))
    discussion.comment(user=user("checker"), request=request, text=SAID)
    decisions.send_back(user=user("checker"), request=request, comment="Look again")
    return decisions.submit(user=user("maker"), request=request)


def decide(step, request, ticked):
    reviewed = {"digest": Review(request).digest} if step == "approve" else {}
    getattr(decisions, step)(user=user("checker"), request=request, comment="So", ticked=ticked, **reviewed)


@pytest.fixture
def decided(doubtful):
    decide("approve", doubtful, Review(doubtful).warnings[:1])
    return doubtful


@pytest.mark.parametrize("step", ["approve", "reject"])
def test_ticks_given_in_german_are_kept_with_the_english_text(doubtful, step, command):
    english = Review(doubtful).warnings
    with translation.override("de"):
        german = Review(doubtful).warnings
        decide(step, doubtful, [*(text for text in german if "2099" in text), "Keine Warnung"])
        kept = discussion.kept_warnings(doubtful)
    assert english != german
    assert [(warning.text, warning.as_read) for warning in kept] == list(zip(english, german, strict=True))
    assert {("2099" in warning.text, warning.ticked_by) for warning in kept} == {(True, "checker"), (False, "")}
    assert "History is whole" in command("verify_audit")


def test_no_warnings_is_not_the_same_as_none_kept():
    shipped = ChangeRequest.objects.last()
    withdrawn = decisions.withdraw(user=user("maker"), request=draft(rename("AXA SA")))
    approved = approve(submit(rename("AXA SA"))).request
    assert [discussion.kept_warnings(each) for each in (shipped, withdrawn, approved)] == [None, None, []]


def test_a_refused_approval_keeps_nothing(doubtful):
    with pytest.raises(Conflict):
        decisions.approve(user=user("checker"), request=doubtful, digest="0" * 64)
    assert discussion.kept_warnings(doubtful) is None


def test_the_discussion_closes_with_the_request(decided):
    with pytest.raises(Conflict):
        discussion.comment(user=user("maker"), request=decided, text="One more thing")


@pytest.mark.parametrize("table", ["refdata_discussionentry", "refdata_decisionwarnings"])
def test_the_database_refuses_to_change_or_delete_them(decided, table):
    for statement in (f"UPDATE {table} SET request_id = request_id", f"DELETE FROM {table}"):
        with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
            execute(statement)


def test_tampering_is_found(decided, command):
    for statement, found in [
        ("UPDATE refdata_discussionentry SET text = 'Fine'", "altered in refdata_discussionentry"),
        ("UPDATE refdata_discussionentry SET submission = NULL", "altered in refdata_discussionentry"),
        ("DELETE FROM refdata_discussionentry WHERE type = 'comment'", "deleted from refdata_discussionentry"),
        (
            'INSERT INTO refdata_discussionentry (request_id, type, "at", "by", text) '
            f"VALUES ({decided.pk}, 'comment', '2020-01-01', 'checker', 'I warned you')",
            "No ledger entry covers these rows of refdata_discussionentry",
        ),
        ("UPDATE refdata_decisionwarnings SET warnings = '[]'", "altered in refdata_decisionwarnings"),
        ("DELETE FROM refdata_decisionwarnings", "deleted from refdata_decisionwarnings"),
        (
            "INSERT INTO refdata_decisionwarnings (request_id, warnings) VALUES (1, '[]')",
            "No ledger entry covers these rows of refdata_decisionwarnings",
        ),
    ]:
        with transaction.atomic():
            tamper(statement)
            with pytest.raises(CommandError, match=found):
                command("verify_audit")
            transaction.set_rollback(True)


def test_a_withdrawal_signs_its_discussion_but_no_smuggled_warnings(doubtful, command):
    DecisionWarnings.objects.create(request=doubtful, warnings=[])
    decisions.withdraw(user=user("maker"), request=doubtful)
    with pytest.raises(CommandError, match="rows of refdata_decisionwarnings") as raised:
        command("verify_audit")
    assert "refdata_discussionentry" not in str(raised.value)


def test_discussions_that_overlap_in_time_verify_whichever_closes_first(doubtful, command):
    other = submit(rename("Arkema SA", "AKE"))
    discussion.comment(user=user("maker"), request=doubtful, text="In between")
    approve(other)
    assert "History is whole" in command("verify_audit")
    decide("reject", doubtful, [])
    assert "History is whole" in command("verify_audit")


def test_the_pack_has_them_readable_and_signed(decided, command, public_key, tmp_path):
    path = tmp_path / "pack.zip"
    command("export_evidence", "--from", "2020-01-01", "--to", timezone.localdate(), "--output", path)
    assert "is whole" in command("verify_evidence", path, "--public-key", public_key)
    files = {name: ZipFile(path).read(name).decode("utf-8-sig") for name in ZipFile(path).namelist()}
    kept = discussion.kept_warnings(decided)
    warnings = [(row["text"], row["ticked_by"]) for row in csv.DictReader(StringIO(files["warnings.csv"]))]
    assert warnings == [(kept[0].text, "checker"), *((warning.text, "") for warning in kept[1:])]
    said = [row["text"] for row in csv.DictReader(StringIO(files["discussion.csv"]))]
    assert said == ["", f"'{SAID}", "Look again", ""]
    for text in (
        "Ticked by checker",
        "Not ticked",
        "&lt;b&gt;Sicher?",
        "Sent back by checker",
        "No warnings were kept",
    ):
        assert text in files["requests.html"]
    assert SAID in json.loads(files["ledger/discussion-1.jsonl"].splitlines()[2])
    assert json.loads(files["ledger/warnings-1.jsonl"].splitlines()[1])[1][0]["ticked_by"] == "checker"


def test_the_trails_file_has_them_on_a_requests_first_row(decided):
    first, second, shipped = trail_rows(AuditEntry.objects.filter(outcome="approved")[:3])
    assert "(ticked by checker)" in first["warnings"] and "(not ticked)" in first["warnings"]
    assert "checker sent_back\n  Look again" in first["discussion"]
    assert ("warnings" in second, shipped["warnings"]) == (False, "(not kept)")
