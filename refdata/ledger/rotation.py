"""Replacing the signing key. The old key signs the new one in, so whoever trusts the old one need do nothing."""

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.conf import settings
from django.db import transaction

from refdata.ledger import keys
from refdata.ledger.writing import NewEntry, Type
from refdata.ledger_format import name_of
from refdata.models import LedgerEntry
from refdata.paths import replacing


@transaction.atomic
def rotate(*, to: Ed25519PrivateKey | None, by: str) -> str:
    """Return the new key's name. A key in the data folder is replaced there; one that is set is left to its owner."""
    if settings.STRIKEBOOK_SIGNING_KEY and to is None:
        raise keys.BadKey("The key is set by STRIKEBOOK_SIGNING_KEY. Make the next one, and name its file with --to.")
    new = to or Ed25519PrivateKey.generate()
    name = name_of(new.public_key())
    if name == keys.own_key_name() or LedgerEntry.objects.filter(type=Type.KEY, key=name).exists():
        raise keys.BadKey("That key is the present one, or has been replaced before.")
    NewEntry(Type.KEY, by, {"next_key": name}).append()
    if not settings.STRIKEBOOK_SIGNING_KEY:
        with replacing(keys.generated_key_path(), 0o600) as file:
            file.write(keys.private_pem(new))
    return name
