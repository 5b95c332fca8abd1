"""API tokens: stored as hashes, expiring, and revocable."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Q, QuerySet
from django.utils import timezone
from knox.models import AuthToken

from refdata.db.locks import Lock, exclusive

MAX_DAYS = 3650


def issue(*, user: User, days: int | None = None) -> str:
    """A new token. This is the only time that its text is known."""
    _, token = AuthToken.objects.create(user=user, expiry=timedelta(days=days or settings.STRIKEBOOK_TOKEN_DAYS))
    return str(token)


def revoke(*, found: QuerySet[AuthToken]) -> None:
    """They are looked up under the lock, so that two who revoke a token at once record that once."""
    with exclusive(Lock.ACCESS):
        found.delete()


def valid(user: User) -> QuerySet[AuthToken]:
    found: QuerySet[AuthToken] = AuthToken.objects.filter(Q(expiry=None) | Q(expiry__gt=timezone.now()), user=user)
    return found
