"""What `check --deploy` says about Strikebook's own settings."""

from typing import Any

from django.conf import settings
from django.core import checks
from django.db import Error as DatabaseError


def rate_limit_cache(**kwargs: Any) -> list[checks.CheckMessage]:
    from refdata.api.counting import cache_fault

    if settings.STRIKEBOOK_CACHE_URL and (fault := cache_fault()):
        hint = "Start it, or install Strikebook's `redis` extra. Until then each worker counts rate limits alone."
        return [
            checks.Warning(f"The cache in STRIKEBOOK_CACHE_URL cannot be used: {fault}", hint, id="strikebook.W001")
        ]
    return []


def signing_key(**kwargs: Any) -> list[checks.CheckMessage]:
    """It generates no key, and asks the ledger only where the database is there and set up."""
    from refdata.db.migration_state import is_migrated
    from refdata.ledger import keys
    from refdata.ledger_format import name_of
    from refdata.models import LedgerEntry

    try:
        if keys.has_key():
            keys.signing_key()
        if not is_migrated():
            return []
        if keys.has_key():
            is_new = keys.is_new(name_of(keys.usable_key().public_key()))
        else:
            is_new = LedgerEntry.objects.exists()
    except keys.BadKey as error:
        return [checks.Error(str(error), id="strikebook.E001")]
    except DatabaseError:
        return []
    if is_new:
        hint = "Check STRIKEBOOK_DATA_DIR and STRIKEBOOK_SIGNING_KEY, or give auditors `public_key --own`."
        return [checks.Warning("This installation's signing key is new to the ledger.", hint, id="strikebook.W002")]
    return []
