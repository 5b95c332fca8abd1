"""Checking an evidence pack. This needs no database."""

import hashlib
import zlib
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from itertools import islice
from typing import IO, NamedTuple, TypedDict
from zipfile import BadZipFile, ZipFile

import orjson

from refdata.ledger.chain import Follower, Signers, at_entry
from refdata.ledger_format import EVIDENCE, Signed, is_signed, row_count
from refdata.progress import track

MANIFEST = "manifest.json"
SIGNATURE = "manifest.sig"
LEDGER = "ledger/entries.jsonl"
KEYS = "ledger/keys.jsonl"
#: So much is read of a file that nothing vouches for yet.
_MOST_UNCHECKED = 20 * 1024 * 1024
_DAMAGE = (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, LookupError, TypeError)


class Manifest(TypedDict):
    format: int
    first_day: str
    last_day: str
    made_at: str
    made_by: str
    first_entry: int | None
    last_entry: int | None
    key: str
    #: The SHA-256 of every other file.
    files: dict[str, str]


class Checked(NamedTuple):
    manifest: Manifest | None
    faults: list[str]


def rows_file(table: str) -> str:
    return f"ledger/{table}.jsonl"


def check_pack(file: IO[bytes], trusted: Collection[str] | None) -> Checked:
    try:
        with ZipFile(file) as archive:
            return _check(archive, trusted)
    except _DAMAGE as error:
        return Checked(None, [f"This is no evidence pack, or it is damaged: {error}"])


def _check(archive: ZipFile, trusted: Collection[str] | None) -> Checked:
    content = _start_of(archive, MANIFEST)
    manifest: Manifest = orjson.loads(content)
    signature = _start_of(archive, SIGNATURE).decode()
    if not is_signed(manifest["key"], EVIDENCE, hashlib.sha256(content).hexdigest(), signature):
        return Checked(None, [f"{MANIFEST} or its signature was altered."])
    rotations: list[Signed] = [orjson.loads(line) for line in _start_of(archive, KEYS).splitlines()]
    signers = _signers_after(rotations, trusted)
    if not signers.trusts(manifest["key"]):
        return Checked(None, [f"The pack is signed by the key {manifest['key'][:16]}, which is not among those given."])
    if manifest["key"] in signers.replaced:
        return Checked(None, [f"The pack is signed by the key {manifest['key'][:16]}, which had been replaced."])
    faults = list(_file_faults(archive, manifest))
    if not faults and manifest["first_entry"]:
        earlier = [entry for entry in rotations if entry["number"] < manifest["first_entry"]]
        faults = list(_entry_faults(archive, _signers_after(earlier, trusted)))
    return Checked(manifest, faults)


def _start_of(archive: ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        return member.read(_MOST_UNCHECKED)


def _signers_after(rotations: list[Signed], trusted: Collection[str] | None) -> Signers:
    """A rotation by a key that is not trusted is no fault here. It just makes no other key trusted."""
    signers = Signers(trusted)
    for entry in rotations:
        list(signers.faults(entry))
    signers.seen.clear()
    return signers


def _file_faults(archive: ZipFile, manifest: Manifest) -> Iterator[str]:
    present = Counter(archive.namelist())
    for name, count in present.items():
        is_folder = name.endswith("/") and archive.getinfo(name).file_size == 0
        if count > 1 or not (is_folder or name in manifest["files"] or name in (MANIFEST, SIGNATURE)):
            yield f"{name} was added."
    for name, expected in track(manifest["files"].items(), "Checking the files"):
        if name not in present:
            yield f"{name} is missing."
            continue
        digest = hashlib.sha256()
        with archive.open(name) as member:
            while block := member.read(1024 * 1024):
                digest.update(block)
        if digest.hexdigest() != expected:
            yield f"{name} was altered."


def _entry_faults(archive: ZipFile, signers: Signers) -> Iterator[str]:
    """Each table's file has its column names, and then the rows of each entry in turn."""
    follower = None
    tables: dict[str, IO[bytes]] = {}
    with ExitStack() as stack:
        for text in track(stack.enter_context(archive.open(LEDGER)), "Checking the entries"):
            entry: Signed = orjson.loads(text)
            follower = follower or Follower(signers, entry["number"] - 1, entry["previous_digest"])
            yield from follower.faults(entry)
            for part in entry["private"]["parts"]:
                name = rows_file(part["table"])
                if name not in tables:
                    tables[name] = stack.enter_context(archive.open(name))
                    tables[name].readline()
                digest = hashlib.sha256()
                for line in islice(tables[name], row_count(part)):
                    digest.update(line)
                if digest.hexdigest() != part["hash"]:
                    yield at_entry(entry["number"], f"its rows in {name} are not the ones that it signed.")
