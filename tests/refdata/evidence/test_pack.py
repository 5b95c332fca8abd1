"""The evidence pack: what it holds, and that any change to it shows."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.management.base import CommandError
from django.utils import timezone

from refdata.evidence.checking import check_pack
from refdata.ledger import keys
from tests.refdata.audit.tampering import tamper
from tests.refdata.conftest import PDF

pytestmark = pytest.mark.django_db


def repacked(pack, name, content):
    changed = BytesIO()
    with ZipFile(pack) as old, ZipFile(changed, "w") as new:
        for each, data in ({each: old.read(each) for each in old.namelist()} | {name: content}).items():
            if data is not None:
                new.writestr(each, data)
    return changed


def test_a_pack_reads_well_and_verifies_without_the_database(pack, public_key, command, django_assert_num_queries):
    with django_assert_num_queries(0):
        assert "is whole" in command("verify_evidence", pack, "--public-key", public_key)
    archive = ZipFile(pack)
    assert "&lt;b&gt;No&lt;/b&gt;" in archive.read("requests.html").decode()
    assert "<ins>Rejected</ins>" in archive.read("requests.html").decode()
    assert "'=1+1" in archive.read("changes.csv").decode()
    assert "2015-06-03,BNP,,500,discarded" in archive.read("prices.csv").decode()
    assert "checker,checker2," in archive.read("roles.csv").decode()
    assert len(archive.read("runs.csv").splitlines()) == 1 + 3
    (attachment,) = [name for name in archive.namelist() if name.startswith("attachments/")]
    assert attachment.endswith("-rundschreiben-u.pdf") and archive.read(attachment) == PDF


def test_no_file_can_be_altered_removed_or_added(pack, public_key):
    trusted, archive = keys.public_keys_in(public_key), ZipFile(pack)
    assert not check_pack(repacked(pack, "none", None), trusted).faults
    for name in archive.namelist():
        assert check_pack(repacked(pack, name, archive.read(name) + b" "), trusted).faults, name
        assert check_pack(repacked(pack, name, None), trusted).faults, name
    assert check_pack(repacked(pack, "more.txt", b""), trusted).faults == ["more.txt was added."]
    assert "not among those given" in check_pack(pack.open("rb"), ["00" * 32]).faults[0]
    assert "damaged" in check_pack(BytesIO(pack.read_bytes()[:-100]), trusted).faults[0]


@pytest.mark.parametrize("statement", ["UPDATE strikes_settlementprice SET price = 1", "DELETE FROM strikes_lastrun"])
def test_tampered_data_is_never_signed_into_a_pack(busy, command, tmp_path, statement):
    tamper(statement)
    with pytest.raises(CommandError, match="differs from the ledger"):
        command("export_evidence", "--from", "2020-01-01", "--to", "2099-01-01", "--output", tmp_path / "pack.zip")
    assert not list(tmp_path.glob("*pack*"))


def test_the_page_gives_a_pack_of_its_period_only(busy, signed_in):
    client, url, today = signed_in("auditor"), "/admin/refdata/auditentry/evidence/", timezone.localdate()
    for last, price_lines in ((today, 6), ("2020-12-31", 1)):
        pack = BytesIO(client.post(url, {"first": "2020-01-01", "last": last}).getvalue())
        assert not check_pack(pack, [keys.own_key_name()]).faults
        assert len(ZipFile(pack).read("prices.csv").splitlines()) == price_lines
    assert "ends before it begins" in client.post(url, {"first": today, "last": "2020-01-01"}).text
    assert signed_in("maker").get(url).status_code == 403
