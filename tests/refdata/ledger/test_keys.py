"""The keys that sign the ledger, and their rotation."""

import shutil

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.core.management.base import CommandError

from refdata._released import sealing
from refdata.ledger import keys, tables
from refdata.models import LedgerEntry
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
