"""Data stored by any version opens whole in this one. Each backup is kept as that version wrote it."""

from pathlib import Path

import pytest

DIGESTS = {
    "0.1.0": "9b504783741d0ea24f6cf5618dd4f634c4dc226e88317d9a780f034bcf42b2eb",
    "0.2.0": "40a9447bd97e2f10097a01129de91c55ff17598a42f2d9074dab443dad396a5d",
    "0.3.0": "3924af87a8ef201b4314ac60ca9ac8571141b9b63af6a9e3d5f0110a22c70b97",
}


@pytest.mark.parametrize("version", DIGESTS)
def test_its_backup_restores_verifies_and_answers(installations, version):
    with installations.empty() as new:
        new.run("restore", Path(__file__).parent / "backups" / f"{version}.jsonl.gz")
        new.run("verify_audit", "--anchor", DIGESTS[version])
        assert "22.00 22.50 [23.00] 23.50" in new.run("ladder", "AXA", "--date", "2015-06-03").stdout
        assert "0 strikes added" in new.run("list_series", "--date", "2015-06-03", "--product", "AXA").stdout
        contracts = new.run("export_contracts", "--date", "2015-06-03", "--product", "AXA", "--output", "/dev/stdout")
        assert ",AXA,put,2015-06-19,23.00,0," in contracts.stdout
        assert ("AXA SI 20150619 PS AM C 23.00 0,OCASPS,DE000C5ZLB75" in contracts.stdout) == (version == "0.3.0")
