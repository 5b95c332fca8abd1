"""This server's signing key, and public keys in files. The private key is never in the database."""

import os
import re
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from django.conf import settings
from django.utils.translation import gettext as _

from refdata.errors import Refused
from refdata.ledger_format import name_of

_PUBLIC = re.compile(rb"-----BEGIN PUBLIC KEY-----.+?-----END PUBLIC KEY-----", re.DOTALL)
_LARGEST_FILE = 1_000_000


class BadKey(Refused):
    """A key is missing, unreadable or no longer to be used."""


def generated_key_path() -> Path:
    return Path(settings.STRIKEBOOK_DATA_DIR, "signing-key.pem")


def signing_key() -> Ed25519PrivateKey:
    """It is read each time, so that running servers follow a rotation."""
    given = settings.STRIKEBOOK_SIGNING_KEY
    if "-----BEGIN" in given:
        return _private_key(given.replace("\\n", "\n").encode(), "STRIKEBOOK_SIGNING_KEY")
    if given:
        # The value is not shown, because it may be a key in some other spelling.
        return private_key_in(Path(given), "STRIKEBOOK_SIGNING_KEY")
    path = generated_key_path()
    if not path.exists():
        _generate(path)
    return private_key_in(path)


def own_key_name() -> str:
    return name_of(signing_key().public_key())


def _generate(path: Path) -> None:
    """Of two servers that start at once, one wins for both."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent) as new, suppress(FileExistsError):
            new.write(private_pem(Ed25519PrivateKey.generate()))
            new.flush()
            os.link(new.name, path)
    except OSError as error:
        message = _("No signing key can be stored as %(path)s (%(cause)s). Set STRIKEBOOK_SIGNING_KEY.")
        raise BadKey(message % {"path": path, "cause": error.strerror}) from error


def private_key_in(path: Path, source: str = "") -> Ed25519PrivateKey:
    source = source or str(path)
    return _private_key(_read(path, source), source)


def _read(path: Path, source: str) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_LARGEST_FILE)
    except OSError as error:
        message = _("Cannot read the key file that %(source)s names: %(cause)s.")
        raise BadKey(message % {"source": source, "cause": error.strerror}) from None


def _private_key(pem: bytes, source: str) -> Ed25519PrivateKey:
    with suppress(ValueError, TypeError, UnsupportedAlgorithm):
        key = serialization.load_pem_private_key(pem, password=None)
        if isinstance(key, Ed25519PrivateKey):
            return key
    raise BadKey(_("%(source)s is not an Ed25519 private key in PEM, without a password.") % {"source": source})


def private_pem(key: Ed25519PrivateKey) -> bytes:
    return key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )


def public_pem(names: Iterable[str]) -> str:
    blocks = []
    for name in names:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(name))
        blocks.append(key.public_bytes(serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo))
    return b"".join(blocks).decode()


def public_keys_in(path: Path) -> list[str]:
    return public_keys(_read(path, str(path)), str(path))


def public_keys(pem: bytes, source: str) -> list[str]:
    with suppress(ValueError, UnsupportedAlgorithm):
        keys = [serialization.load_pem_public_key(block) for block in _PUBLIC.findall(pem)]
        names = [name_of(key) for key in keys if isinstance(key, Ed25519PublicKey)]
        if names and len(names) == len(keys):
            return names
    raise BadKey(_("%(source)s must hold one or more Ed25519 public keys in PEM.") % {"source": source})
