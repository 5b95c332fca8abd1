"""What `check --deploy` says about Strikebook's own settings."""

from typing import Any

from django.conf import settings
from django.core import checks


def rate_limit_cache(**kwargs: Any) -> list[checks.CheckMessage]:
    from refdata.api.counting import cache_fault

    if settings.STRIKEBOOK_CACHE_URL and (fault := cache_fault()):
        hint = "Start it, or install Strikebook's `redis` extra. Until then each worker counts rate limits alone."
        return [
            checks.Warning(f"The cache in STRIKEBOOK_CACHE_URL cannot be used: {fault}", hint, id="strikebook.W001")
        ]
    return []


def signing_key(**kwargs: Any) -> list[checks.CheckMessage]:
    from refdata.ledger import keys

    try:
        if settings.STRIKEBOOK_SIGNING_KEY:
            keys.signing_key()
    except keys.BadKey as error:
        return [checks.Error(str(error), id="strikebook.E001")]
    return []
