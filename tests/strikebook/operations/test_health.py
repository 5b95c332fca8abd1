"""What `/readyz` says of a server that can read but not write."""

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.db import connection

from refdata.ledger import keys
from refdata.ledger.writing import NewEntry, Type
from refdata.ledger_format import name_of
from tests.installations import needs_postgresql

CANNOT_SIGN = (503, {"status": "the signing key cannot sign"})


@pytest.fixture
def readiness(db, client):
    def ask():
        response = client.get("/readyz")
        return response.status_code, response.json()

    assert ask() == (200, {"status": "ready"})
    return ask


@needs_postgresql
def test_a_read_only_database(readiness):
    with connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION READ ONLY")
    assert readiness() == (503, {"status": "the database is read-only"})


def test_an_unreadable_key_is_explained_only_in_the_log(readiness, settings, tmp_path, caplog):
    settings.STRIKEBOOK_SIGNING_KEY = str(tmp_path / "absent.pem")
    assert readiness() == CANNOT_SIGN
    assert "No such file" in caplog.text


def test_a_replaced_key(readiness, settings, file, caplog):
    successor = Ed25519PrivateKey.generate()
    NewEntry(Type.KEY, "another server", {"next_key": name_of(successor.public_key())}).append()
    assert readiness() == CANNOT_SIGN
    assert "has been replaced" in caplog.text
    settings.STRIKEBOOK_SIGNING_KEY = str(file(keys.private_pem(successor), "new.pem"))
    assert readiness()[0] == 200


def test_the_probe_makes_no_key_where_one_has_gone(client, db, settings, tmp_path, caplog):
    settings.STRIKEBOOK_DATA_DIR = tmp_path
    assert client.get("/readyz").status_code == 200
    assert (list(tmp_path.iterdir()), "is gone" in caplog.text) == ([], True)
