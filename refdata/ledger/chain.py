"""Following entries one by one, and checking their order, digests and signatures. This needs no database."""

from collections.abc import Collection, Iterator

from django.utils.translation import gettext as _

from refdata.ledger_format import ENTRY, NO_DIGEST, Signed, entry_digest, hash_of, is_signed


def at_entry(number: int, fault: str) -> str:
    return _("Ledger entry %(number)s: %(fault)s") % {"number": number, "fault": fault}


class Signers:
    """The keys that may sign. Without trusted keys any may, until it has been replaced."""

    def __init__(self, trusted: Collection[str] | None) -> None:
        self.trusted = None if trusted is None else set(trusted)
        self.replaced: set[str] = set()
        #: The first entry that each key has signed.
        self.seen: dict[str, int] = {}

    def trusts(self, key: str) -> bool:
        return self.trusted is None or key in self.trusted

    def faults(self, entry: Signed) -> Iterator[str]:
        key = entry["key"]
        is_whole = entry["digest"] == entry_digest(entry) and is_signed(key, ENTRY, entry["digest"], entry["signature"])
        if not is_whole:
            yield _("it was altered, or its signature is wrong.")
        elif key in self.replaced:
            yield _("it is signed by the key %(key)s, which had been replaced.") % {"key": key[:16]}
        elif not self.trusts(key):
            if key not in self.seen:
                yield _("it is signed by the key %(key)s, which is not among the keys given.") % {"key": key[:16]}
        elif entry["type"] == "key":
            self.replaced.add(key)
            if self.trusted is not None:
                self.trusted.add(entry["data"]["next_key"])
        if is_whole:
            self.seen.setdefault(key, entry["number"])


class Follower:
    def __init__(self, signers: Signers, number: int = 0, digest: str = NO_DIGEST) -> None:
        self.signers = signers
        self.number = number
        self.digest = digest

    def faults(self, entry: Signed) -> Iterator[str]:
        """Take the next entry, which has its private part."""
        number = entry["number"]
        if number != self.number + 1:
            yield at_entry(self.number + 1, _("it is missing."))
        elif entry["previous_digest"] != self.digest:
            yield at_entry(number, _("it does not follow from the digest before it."))
        for fault in self.signers.faults(entry):
            yield at_entry(number, fault)
        if not has_its_private_part(entry):
            yield at_entry(number, _("its private part was altered."))
        self.number = number
        self.digest = entry["digest"]


def has_its_private_part(entry: Signed) -> bool:
    return hash_of(entry["private"]) == entry["private_hash"]
