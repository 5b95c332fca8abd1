"""This server's signing key, and public keys in files. The private key is never in the database."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from django.conf import settings
from django.utils.translation import gettext as _

from refdata.errors import Refused
from refdata.ledger_format import name_of
from refdata.models import LedgerEntry
from refdata.paths import create_secret

_PUBLIC = re.compile(rb"-----BEGIN PUBLIC KEY-----.+?-----END PUBLIC KEY-----", re.DOTALL)
_LARGEST_FILE = 1_000_000
_ROTATIONS = LedgerEntry.objects.filter(type=LedgerEntry.Type.KEY)

_log = logging.getLogger(__name__)
_also_tell: ContextVar[Callable[[str], None] | None] = ContextVar("also_tell", default=None)


class BadKey(Refused):
    """A key is missing, unreadable or no longer to be used."""


def generated_key_path() -> Path:
    return Path(settings.STRIKEBOOK_DATA_DIR, "signing-key.pem")


def next_key_path(name: str) -> Path:
    """Where a rotation keeps its new key until that has taken the old one's place."""
    return Path(settings.STRIKEBOOK_DATA_DIR, f"signing-key.next-{name[:16]}.pem")


def has_key() -> bool:
    """Whether one is set or has been generated."""
    return bool(settings.STRIKEBOOK_SIGNING_KEY) or generated_key_path().exists()


def signing_key() -> Ed25519PrivateKey:
    """The key that is set or generated, whatever the ledger says of it. It is read each time, for a rotation."""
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


def usable_key() -> Ed25519PrivateKey:
    """The key to sign with. From a rotation's commit on that is the new one, even while it lies beside the old."""
    key = signing_key()
    while successor := successor_of(name_of(key.public_key())):
        key = _generated_key_named(successor)
    return key


def successor_of(name: str) -> str | None:
    data = _ROTATIONS.filter(key=name).values_list("data", flat=True).first()
    return str(data["next_key"]) if data else None


def _generated_key_named(name: str) -> Ed25519PrivateKey:
    """The rotation may be moving it just now, so its final place is tried last."""
    if not settings.STRIKEBOOK_SIGNING_KEY:
        for path in (next_key_path(name), generated_key_path()):
            with suppress(BadKey):
                key = private_key_in(path)
                if name_of(key.public_key()) == name:
                    return key
    raise BadKey(_("This server's signing key has been replaced. Give it the new key."))


def own_key_name() -> str:
    """Also for a server that is left with a replaced key."""
    try:
        key = usable_key()
    except BadKey:
        key = signing_key()
    return name_of(key.public_key())


def is_new(name: str) -> bool:
    """Whether the ledger has entries, but this key has neither signed one nor been signed in."""
    entries = LedgerEntry.objects.all()
    last_signer = entries.values_list("key", flat=True).first()
    if last_signer in (None, name):
        return False
    return not entries.filter(key=name).exists() and not _ROTATIONS.filter(data__next_key=name).exists()


def warn_if_new(key: Ed25519PrivateKey) -> None:
    """Servers may have keys of their own, but mostly a new one means that a command was run with other settings."""
    name = name_of(key.public_key())
    if not is_new(name):
        return
    source = "STRIKEBOOK_SIGNING_KEY" if settings.STRIKEBOOK_SIGNING_KEY else generated_key_path()
    message = (
        f"This installation signs with the key {name[:16]} from {source}, which is new to the ledger. "
        "Auditors must add `public_key --own` to their file. "
        "If it should have the servers' key, check STRIKEBOOK_DATA_DIR and STRIKEBOOK_SIGNING_KEY."
    )
    _log.warning(message)
    if tell := _also_tell.get():
        tell(message)


@contextmanager
def warnings_to(tell: Callable[[str], None]) -> Iterator[None]:
    """For a command, whose user may not read the log."""
    token = _also_tell.set(tell)
    try:
        yield
    finally:
        _also_tell.reset(token)


def _generate(path: Path) -> None:
    try:
        create_secret(path, private_pem(Ed25519PrivateKey.generate()))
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
