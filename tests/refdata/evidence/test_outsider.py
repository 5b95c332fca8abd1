"""An evidence pack checked by docs/ledger.md alone. Nothing is imported from the project."""

import hashlib
import json
from zipfile import ZipFile

from cryptography.hazmat.primitives.serialization import load_pem_public_key

DIGESTED = ("number", "type", "at", "data", "private_hash", "previous_digest", "key")


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def canonical(value):
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


def test_the_documented_format_is_enough(pack, public_key):
    key, archive = load_pem_public_key(public_key.read_bytes()), ZipFile(pack)
    manifest = archive.read("manifest.json")
    key.verify(
        bytes.fromhex(archive.read("manifest.sig").decode()), f"strikebook-evidence-1:{sha256(manifest)}".encode()
    )
    assert {*json.loads(manifest)["files"], "manifest.json", "manifest.sig"} == set(archive.namelist())
    for name, digest in json.loads(manifest)["files"].items():
        assert sha256(archive.read(name)) == digest

    previous, tables = "0" * 64, {}
    for number, entry in enumerate(map(json.loads, archive.open("ledger/entries.jsonl")), 1):
        assert (entry["number"], entry["previous_digest"]) == (number, previous)
        assert entry["private_hash"] == sha256(canonical(entry["private"]))
        assert entry["digest"] == sha256(canonical({name: entry[name] for name in DIGESTED}))
        key.verify(bytes.fromhex(entry["signature"]), f"strikebook-ledger-1:{entry['digest']}".encode())
        previous = entry["digest"]
        for part in entry["private"]["parts"]:
            _columns, *rows = map(json.loads, archive.open(f"ledger/{part['table']}.jsonl"))
            tables[part["table"]] = rows
            covered = [row for row in rows if any(first <= row[0] <= last for first, last in part["keys"])]
            assert part["hash"] == sha256(b"".join(canonical(row) + b"\n" for row in covered))
    assert tables["prices-1"][0][1:8] == ["AXA", "", "2015-06-02", "23.12345678", "accepted", None, 0]
    assert tables["series-1"][0][2:5] == ["48.0000", 0, "2015-06-03"]
