"""How entries are hashed and signed. This is a stored format, and needs no database."""

import hashlib
from datetime import UTC, datetime
from functools import partial
from typing import Any, NotRequired, TypedDict

import orjson
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

NO_DIGEST = "0" * 64
#: What is signed begins with its purpose, so that one kind of signature cannot pass for the other.
ENTRY = "strikebook-ledger-1:"
EVIDENCE = "strikebook-evidence-1:"
_DIGESTED = ("number", "type", "at", "data", "private_hash", "previous_digest", "key")

Values = list[Any]


class Part(TypedDict):
    """Rows of one table that never change again: their keys, as ranges with both ends, and their hash."""

    table: str
    keys: list[list[int]]
    hash: str


class Private(TypedDict):
    #: Without it, the public hash would confirm a guess at who did something.
    salt: str
    by: str
    parts: list[Part]
    #: By table, the new values of rows that do change. A row that is only its key has been deleted.
    states: dict[str, list[Values]]
    #: By table, the highest key that this entry or an earlier one covers.
    reached: dict[str, int]


class Event(TypedDict):
    """The part of an entry that anyone may read."""

    number: int
    type: str
    at: str
    data: dict[str, Any]
    private_hash: str
    previous_digest: str
    key: str
    digest: str
    signature: str


class Signed(Event):
    private: NotRequired[Private]


def canonical(value: object) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SORT_KEYS)


#: Canonical JSON and a line feed. It is called for every row, so there is no function of ours around it.
line = partial(orjson.dumps, option=orjson.OPT_SORT_KEYS | orjson.OPT_APPEND_NEWLINE)


def hash_of(value: object) -> str:
    return hashlib.sha256(canonical(value)).hexdigest()


def timestamp(instant: datetime) -> str:
    return instant.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def entry_digest(entry: Signed) -> str:
    return hash_of({name: value for name, value in entry.items() if name in _DIGESTED})


def row_count(part: Part) -> int:
    return sum(last - first + 1 for first, last in part["keys"])


def name_of(key: Ed25519PublicKey) -> str:
    """A key is known by its 32 bytes, in hexadecimal."""
    return key.public_bytes_raw().hex()


def sign(key: Ed25519PrivateKey, purpose: str, digest: str) -> str:
    return key.sign(f"{purpose}{digest}".encode()).hex()


def is_signed(key: str, purpose: str, digest: str, signature: str) -> bool:
    try:
        public = Ed25519PublicKey.from_public_bytes(bytes.fromhex(key))
        public.verify(bytes.fromhex(signature), f"{purpose}{digest}".encode())
    except (InvalidSignature, ValueError):
        return False
    return signature == bytes.fromhex(signature).hex()
