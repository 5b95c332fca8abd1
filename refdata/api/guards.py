"""Who is calling, whether they may, and how often."""

from datetime import UTC, datetime
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import DEFAULT_DB_ALIAS
from knox.auth import TokenAuthentication as KnoxAuthentication
from knox.crypto import hash_token
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.throttling import SimpleRateThrottle

from refdata.access.roles import Role, has_role
from refdata.api.counting import COUNTED, seconds_to_wait
from refdata.db.bulk import first_row
from refdata.records.state import Version

# The latest revision comes along, because nearly every call needs it next and a second query would cost as much again.
# Subqueries are quicker for PostgreSQL to plan than joins.
_TOKEN_USER = """
SELECT id, is_superuser, username, is_staff, is_active,
    (SELECT number || ' ' || digest FROM refdata_revision ORDER BY number DESC LIMIT 1)
FROM auth_user
WHERE is_active AND id = (SELECT user_id FROM knox_authtoken WHERE digest = %s AND (expiry IS NULL OR expiry > %s))
"""
_USER_FIELDS = ["id", "is_superuser", "username", "is_staff", "is_active"]


class TokenAuthentication(KnoxAuthentication):
    """Knox's tokens, checked in one read: its own check also writes, to clear away expired tokens."""

    #: As it was when the token was checked. Each request has an instance of its own.
    latest: Version | None = None

    def authenticate(self, request: Request) -> tuple[User, None] | None:
        header = request._request.META.get("HTTP_AUTHORIZATION")
        if header is None:
            return None
        words = header.split()
        if not words:  # The server blanks one that is not all ASCII.
            raise AuthenticationFailed("The Authorization header is empty, or has a character that no token has.")
        scheme = words[0].lower()
        # A gateway's own bearer token, such as a JWT, has dots and is none of our business.
        if scheme != "token" and (scheme != "bearer" or "." in header):
            return None
        if len(words) != 2:
            raise AuthenticationFailed("Give the word Token or Bearer, and then the token.")
        return self.authenticate_credentials(words[1].encode("latin-1", "replace"))

    def authenticate_credentials(self, token: bytes) -> tuple[User, None]:
        row = first_row(_TOKEN_USER, [hash_token(token.decode("latin-1")), datetime.now(UTC)])
        if row is None:
            raise AuthenticationFailed("The token is unknown, expired or revoked.")
        *user, revision = row
        if revision:
            number, digest = revision.split(" ", 1)
            self.latest = Version(int(number), digest)
        return User.from_db(DEFAULT_DB_ALIAS, _USER_FIELDS, user), None


class PublicUnlessClosed(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        return not settings.STRIKEBOOK_REQUIRE_LOGIN or request.user.is_authenticated


class HasAnyRole(BasePermission):
    message = "This needs one of the roles maker, checker, auditor or operator."

    def has_permission(self, request: Request, view: Any) -> bool:
        return has_role(request.user)


class IsOperator(BasePermission):
    message = "This needs the operator role."

    def has_permission(self, request: Request, view: Any) -> bool:
        return has_role(request.user, Role.OPERATOR)


class RateLimit(SimpleRateThrottle):
    """One limit for each user, and another for each address that calls without signing in."""

    def __init__(self) -> None:
        """The rate depends on the caller, so it is read in `allow_request`."""

    def allow_request(self, request: Request, view: Any) -> bool:
        if not any(settings.STRIKEBOOK_RATE_LIMITS.values()) or request.META.get(COUNTED):
            return True
        self.scope = "user" if request.user.is_authenticated else "anonymous"
        self.rate = settings.STRIKEBOOK_RATE_LIMITS[self.scope]
        self.num_requests, self.duration = self.parse_rate(self.rate)
        if self.num_requests is None or self.duration is None:
            return True
        self.seconds = seconds_to_wait(self.get_cache_key(request, view), self.num_requests, self.duration)
        request.META[COUNTED] = self.seconds is None
        return self.seconds is None

    def wait(self) -> float | None:
        return self.seconds

    def get_cache_key(self, request: Request, view: Any) -> str:
        return f"rate-{self.scope}-{request.user.pk or request.META.get('REMOTE_ADDR')}"
