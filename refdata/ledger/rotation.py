"""Replacing the signing key. The old key signs the new one in, so whoever trusts the old one need do nothing.

A generated key is on the disk before the ledger names it, and takes the old one's place only after that commit. So
wherever this stops, the key that may sign is in the data folder, and `keys.usable_key` finds it.
"""

from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.conf import settings
from django.db import Error as DatabaseError
from django.db import transaction

from refdata import paths
from refdata.db.locks import Lock, exclusive
from refdata.ledger import keys
from refdata.ledger.writing import NewEntry, Type
from refdata.ledger_format import name_of


def rotate(*, to: Ed25519PrivateKey | None, by: str) -> str:
    """Return the new key's name. A key in the data folder is replaced there; one that is set is left to its owner."""
    if settings.STRIKEBOOK_SIGNING_KEY and to is None:
        raise keys.BadKey("The key is set by STRIKEBOOK_SIGNING_KEY. Make the next one, and name its file with --to.")
    new = to or Ed25519PrivateKey.generate()
    name = name_of(new.public_key())
    finish()
    # Inside a caller's transaction, the old key would be gone before the commit.
    with transaction.atomic(durable=True), exclusive(Lock.LEDGER):
        old = name_of(keys.usable_key().public_key())
        _require_fit(old, name)
        if not settings.STRIKEBOOK_SIGNING_KEY:
            _clear_away_all_but(keys.next_key_path(old))
            paths.create_secret(keys.next_key_path(name), keys.private_pem(new))
        NewEntry(Type.KEY, by, {"next_key": name}).append()
    try:
        finish()
    except (OSError, DatabaseError) as error:
        raise keys.BadKey(
            f"The new key {name[:16]} is in force, but may not be in its place yet ({error}). "
            "Servers find it all the same. Run `strikebook setup` to move it."
        ) from error
    return name


def _require_fit(old: str, new: str) -> None:
    if keys.is_new(old):
        raise keys.BadKey(
            f"The key {old[:16]} is new to the ledger, so replacing it would retire no key that has signed. "
            "Run this with the servers' STRIKEBOOK_DATA_DIR or STRIKEBOOK_SIGNING_KEY."
        )
    if new == old or keys.successor_of(new):
        raise keys.BadKey("That key is the present one, or has been replaced before.")


def _clear_away_all_but(in_force: Path) -> None:
    """The keys of rotations that were never committed."""
    for path in in_force.parent.glob(keys.next_key_path("*").name):
        if path != in_force:
            path.unlink()


def finish() -> None:
    """Move the generated key that may sign into its place, if a rotation has not."""
    if settings.STRIKEBOOK_SIGNING_KEY:
        return
    with transaction.atomic(durable=True), exclusive(Lock.LEDGER):
        waiting = keys.next_key_path(name_of(keys.usable_key().public_key()))
        if waiting.exists():
            paths.rename(waiting, keys.generated_key_path())
