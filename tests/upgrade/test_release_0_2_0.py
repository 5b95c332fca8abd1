"""What release 0.2.0 added: the signed ledger, and tables that no answer shows."""

import pytest

from tests.upgrade.promises import changed_rows, require_none
from tests.upgrade.releases import script

#: A backup leaves these out.
NOT_BACKED_UP = ("Upload", "Verification")


@pytest.fixture(scope="module")
def upgrade(upgrade_from):
    return upgrade_from("0.2.0")


@pytest.fixture(scope="module")
def restored(upgrade, installations):
    with upgrade.restored(installations) as installation:
        yield installation


@pytest.fixture(params=["upgraded", "restored"])
def installation(request, upgrade):
    return upgrade.new if request.param == "upgraded" else request.getfixturevalue("restored")


def test_an_upgrade_keeps_every_row(upgrade):
    require_none(changed_rows(upgrade.tables, script(upgrade.new, "rows")))


def test_a_restore_keeps_every_row_and_pauses_webhooks(upgrade, restored):
    expected = {model: rows for model, rows in upgrade.tables.items() if model not in NOT_BACKED_UP}
    paused = {"is_active": False, "last_result": "Paused by a restore"}
    expected["Subscription"] = [row | paused for row in expected["Subscription"]]
    require_none(changed_rows(expected, script(restored, "rows")))


def test_the_ledger_verifies_with_its_anchor_and_the_key_from_before_the_rotation(upgrade, installation):
    key = upgrade.new.folder / "first-key.pem"
    verified = installation.run("verify_audit", "--anchor", upgrade.filled["ledger anchor"], "--public-key", key)
    assert f"ledger entry {upgrade.filled['entries']}." in verified.stdout


def test_the_key_from_after_the_rotation_does_not_vouch_for_earlier_entries(upgrade, tmp_path):
    key = tmp_path / "second-key.pem"
    key.write_text(upgrade.new.run("public_key", "--own").stdout)
    refused = upgrade.new.run("verify_audit", "--public-key", key, check=False)
    assert refused.returncode == 1
    assert "The audit check failed" in refused.stderr


def test_the_releases_evidence_pack_verifies(upgrade):
    verified = upgrade.new.run("verify_evidence", "evidence.zip", "--public-key", "first-key.pem")
    assert "2015-06-01 to 2015-06-08 is whole" in verified.stdout


def test_a_retry_with_the_releases_idempotency_key_makes_no_second_draft(upgrade, restored):
    retry, token = upgrade.filled["retry"], upgrade.filled["tokens"]["maker"]
    server = restored.serve().wait()
    status, draft = server.call("/api/v1/change-requests/", retry["body"], token, **{"Idempotency-Key": retry["key"]})
    assert (status, draft["id"]) == (201, upgrade.filled["draft"])
