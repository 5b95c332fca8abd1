"""A backup restores whole, or not at all."""

import gzip
import json
import subprocess
from itertools import permutations

import pytest
from axes.models import AccessLog
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.core.management.base import CommandError

from benchmarks.installations import POSTGRESQL
from refdata.ledger import keys
from strikebook.operations import backups
from tests.installations import approve, sql, submitted

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("source", "target"),
    [("", ""), *([*permutations(["", POSTGRESQL])] if POSTGRESQL else [])],
    ids=lambda url: url[:8] or "sqlite",
)
def test_a_backup_restores_with_the_same_digests_on_either_database(installations, source, target):
    origin = installations.new() if source == POSTGRESQL else installations.empty(source)
    with origin as old, installations.empty(target) as new:
        old.run("setup", "--demo")
        new.tokens = old.tokens = {"checker": old.run("token", "checker").stdout.strip()}
        first, second = submitted(old, 'rename("Ünïcode \\\\ \\t name")', 'rename("Later", "BNP")')
        servers = [old.serve().wait()]
        assert approve(old, servers[0], first)[0] == 200
        old.run("backup", backup := old.folder / "backup.jsonl.gz")
        (cut := old.folder / "cut.gz").write_bytes(backup.read_bytes()[:-200])
        assert "Nothing was restored" in new.run("restore", cut, check=False).stderr
        assert new.run("restore", backup).stdout == old.run("verify_audit").stdout
        assert "holds data already" in new.run("restore", backup, check=False).stderr
        servers.append(new.serve().wait())
        for path in ("revisions/", "products/AXA/ladders/", "products/OGBL/series/", "change-requests/"):
            was, now = (server.call(f"/api/v1/{path}", token=old.tokens["checker"]) for server in servers)
            assert (was[0], was) == (200, now)
        assert approve(new, servers[1], second)[1]["revision"] == 7
        new.run("verify_audit")


def test_another_version_of_the_lockout_library_does_not_refuse_a_backup(tmp_path):
    backups.write(path := tmp_path / "backup.gz")
    header, rest = gzip.decompress(path.read_bytes()).split(b"\n", 1)
    for app, refusal in (("axes", "holds data already"), ("strikes", "later version of Strikebook")):
        changed = json.loads(header)
        changed["migrations"].append([app, "9999_later"])
        path.write_bytes(gzip.compress(json.dumps(changed).encode() + b"\n" + rest))
        with pytest.raises(CommandError, match=refusal):
            backups.restore(path)


def test_a_backup_goes_through_a_pipe_and_keeps_the_sign_in_log(installation, installations):
    sign_ins = "from axes.models import *\nfor log in (AccessLog, AccessFailureLog): "
    installation.run("shell", "-c", f"{sign_ins}log.objects.create(username='anna', ip_address='::1')")
    piped = installation.start(
        "-m", "strikebook", "backup", "/dev/stdout", stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    with installations.empty() as new:
        assert new.start("-m", "strikebook", "restore", "/dev/stdin", stdin=piped.stdout).wait(120) == 0
        for table in ("axes_accesslog", "axes_accessfailurelog"):
            query = f"SELECT username, attempt_time FROM {table}"
            restored = sql(new, query)
            assert restored == sql(installation, query)
            assert [username for username, _time in restored] == ["anna"]


def test_a_restore_that_is_refused_for_its_key_can_be_repeated(installation, installations):
    key = installation.folder / "signing-key.pem"
    (old := installation.folder / "old.pem").write_bytes(key.read_bytes())
    (new_key := installation.folder / "new.pem").write_bytes(keys.private_pem(Ed25519PrivateKey.generate()))
    installation.run("rotate_key", "--to", new_key, STRIKEBOOK_SIGNING_KEY=str(old))
    installation.run("backup", backup := installation.folder / "backup.gz")
    with installations.empty() as new:
        refused = new.run("restore", backup, check=False, STRIKEBOOK_SIGNING_KEY=str(old))
        assert "has been replaced. Give it the new key. Nothing was restored." in refused.stderr
        assert new.run("restore", backup, STRIKEBOOK_SIGNING_KEY=str(new_key)).stderr == ""


def test_the_sign_in_log_of_another_version_of_its_library_is_restored():
    row = [7, "anna", "2026-01-05T09:00:00+00:00", "of a later version"]
    backups._insert(AccessLog, ["id", "username", "attempt_time", "new_column"], [row])
    assert list(AccessLog.objects.values_list("id", "username", "session_hash")) == [(7, "anna", "")]


@pytest.mark.parametrize("name", ["signing-key.pem", "secret-key"])
def test_a_backup_does_not_take_a_keys_place(command, settings, name):
    path = settings.STRIKEBOOK_DATA_DIR / name
    before = path.read_bytes()
    with pytest.raises(CommandError, match="own database or key"):
        command("backup", path)
    assert path.read_bytes() == before
