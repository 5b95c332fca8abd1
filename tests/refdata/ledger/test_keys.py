"""The keys that sign the ledger, and their rotation."""

import os
import shutil
from io import StringIO

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.core.management import call_command
from django.core.management.base import CommandError

from refdata._released import sealing
from refdata.evidence import pack
from refdata.ledger import keys, rotation, tables
from refdata.models import LedgerEntry
from strikebook.operations import deploy_checks
from strikes.rules import snapshot
from tests.refdata.audit.tampering import tamper
from tests.staff import publish, rename

pytestmark = pytest.mark.django_db


def another_key():
    return keys.private_pem(Ed25519PrivateKey.generate()).decode()


def test_only_the_public_key_shows_a_ledger_rebuilt_without_the_key(busy, command, public_key, settings):
    command("verify_audit", "--public-key", public_key)
    tamper("UPDATE strikes_settlementprice SET price = 1", "DELETE FROM refdata_ledgerentry")
    settings.STRIKEBOOK_SIGNING_KEY = another_key()
    sealing.seal(list(tables.FIXED), list(tables.CHANGING))
    command("verify_audit")
    with pytest.raises(CommandError, match=r"Ledger entry 1: it is signed by the key .* not among the keys given"):
        command("verify_audit", "--public-key", public_key)


def test_the_old_public_key_vouches_for_a_rotated_one_which_alone_signs_on(command, public_key, settings, tmp_path):
    old = keys.generated_key_path()
    shutil.copy(old, tmp_path)
    settings.STRIKEBOOK_DATA_DIR = tmp_path
    assert command("rotate_key") == command("public_key", "--own") != public_key.read_text()
    publish(rename("New"))
    head = LedgerEntry.objects.first()
    assert f"ledger entry {head}." in command("verify_audit", "--public-key", public_key, "--anchor", head.digest)
    settings.STRIKEBOOK_SIGNING_KEY = str(old)
    with pytest.raises(keys.BadKey, match="has been replaced"):
        publish(rename("Newer"))
    assert snapshot.current().revision == 4


def test_servers_may_have_keys_of_their_own(command, file, public_key, settings):
    settings.STRIKEBOOK_SIGNING_KEY = another_key()
    publish(rename("New"))
    with pytest.raises(CommandError, match="not among the keys given"):
        command("verify_audit", "--public-key", public_key)
    command("verify_audit", "--public-key", file(public_key.read_text() + command("public_key", "--own")))
    assert command("public_key").count("BEGIN PUBLIC KEY") == 2


@pytest.mark.parametrize("value", ["a secret", "-----BEGIN PRIVATE KEY-----\nsecret"])
def test_a_bad_key_is_named_but_not_shown(command, settings, value):
    settings.STRIKEBOOK_SIGNING_KEY = value
    with pytest.raises(CommandError, match="STRIKEBOOK_SIGNING_KEY") as refusal:
        command("public_key")
    assert "secret" not in str(refusal.value)


@pytest.fixture
def own_folder(settings, tmp_path):
    """A copy of the data folder's key, which a test may replace."""
    folder = tmp_path / "data"
    folder.mkdir()
    shutil.copy(keys.generated_key_path(), folder)
    settings.STRIKEBOOK_DATA_DIR = folder
    return folder


def said(*args):
    errors = StringIO()
    call_command(*map(str, args), stdout=StringIO(), stderr=errors)
    return errors.getvalue()


def test_a_rotation_that_cannot_move_its_key_has_lost_none(command, public_key, own_folder, monkeypatch):
    def refuse(*args):
        raise OSError("No room")

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refuse)
        with pytest.raises(CommandError, match=r"is in force, but .*No room.*strikebook setup"):
            command("rotate_key")
    new = command("public_key", "--own")
    assert new != public_key.read_text()
    assert said("token", "maker") == ""
    command("verify_audit", "--public-key", public_key)
    rotation.finish()
    assert [path.name for path in own_folder.iterdir()] == ["signing-key.pem"]
    assert command("public_key", "--own") == new


def test_a_key_that_is_new_to_the_ledger_cannot_rotate_and_signs_aloud(command, settings, tmp_path, caplog):
    first = keys.own_key_name()
    assert deploy_checks.signing_key() == []
    settings.STRIKEBOOK_DATA_DIR = tmp_path
    assert [each.id for each in deploy_checks.signing_key()] == ["strikebook.W002"]
    assert not keys.has_key()
    with pytest.raises(CommandError, match="new to the ledger, so replacing it would retire no key"):
        command("rotate_key")
    period = ("--from", "2020-01-01", "--to", "2020-01-01")
    assert "new to the ledger" in said("export_evidence", *period, "--output", tmp_path / "pack.zip")
    caplog.clear()
    assert f"from {tmp_path}/signing-key.pem, which is new to the ledger" in said("token", "maker")
    assert ["new to the ledger" in record.message for record in caplog.records] == [True]
    assert f"still may: {first[:16]}" in said("rotate_key")


def test_nothing_is_content_with_a_replaced_key(command, public_key, own_folder, tmp_path, monkeypatch):
    old = keys.generated_key_path().read_bytes()
    export = ("export_evidence", "--from", "2020-01-01", "--to", "2020-01-01", "--output")
    command(*export, tmp_path / "before.zip")
    command("rotate_key")
    keys.generated_key_path().write_bytes(old)

    assert [each.id for each in deploy_checks.signing_key()] == ["strikebook.E001"]
    assert "has been replaced" in said("public_key")
    for args in (["rotate_key"], [*export, tmp_path / "after.zip"]):
        with pytest.raises(CommandError, match="has been replaced"):
            command(*args)

    # As version 0.2.0 made it.
    monkeypatch.setattr(keys, "usable_key", keys.signing_key)
    monkeypatch.setattr(pack, "_require_whole", list)
    command(*export, tmp_path / "after.zip")
    with pytest.raises(CommandError, match="which had been replaced"):
        command("verify_evidence", tmp_path / "after.zip", "--public-key", public_key)
    command("verify_evidence", tmp_path / "before.zip", "--public-key", public_key)


def test_a_server_with_a_replaced_key_does_not_start(installation):
    key = installation.folder / "signing-key.pem"
    old = key.read_bytes()
    installation.run("rotate_key")
    key.write_bytes(old)
    refused = installation.run("setup", check=False)
    assert (refused.returncode, "has been replaced" in refused.stderr) == (1, True)
