"""A backup restores whole, or not at all."""

import gzip
import json
from itertools import permutations

import pytest
from django.core.management.base import CommandError

from benchmarks.installations import POSTGRESQL
from strikebook.operations import backups
from tests.installations import approve, submitted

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
        assert approve(new, servers[1], second)[1]["revision"] == 6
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
