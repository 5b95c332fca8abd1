"""Who is calling, whether they may, and how often."""

from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import connection
from django.utils import timezone
from knox.auth import TokenAuthentication as KnoxAuthentication
from knox.crypto import hash_token
from rest_framework.authentication import get_authorization_header
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.throttling import SimpleRateThrottle

from refdata.access.roles import Role, has_role
from refdata.api.counting import seconds_to_wait

_TOKEN_USER = """
SELECT u.id, u.is_superuser, u.username, u.is_staff, u.is_active
FROM knox_authtoken t JOIN auth_user u ON u.id = t.user_id
WHERE t.digest = %s AND u.is_active AND (t.expiry IS NULL OR t.expiry > %s)
"""


class TokenAuthentication(KnoxAuthentication):
    """Knox's tokens, checked in one read: its own check also writes, to clear away expired tokens."""

    def authenticate(self, request: Request) -> tuple[User, None] | None:
        words = get_authorization_header(request).split()
        if not words and "HTTP_AUTHORIZATION" in request.META:  # The server blanks one that is not all ASCII.
            raise AuthenticationFailed("The Authorization header is empty, or has a character that no token has.")
        if len(words) == 2 and words[0].lower() == b"bearer":
            return self._bearer(words[1])
        found: tuple[User, None] | None = super().authenticate(request)
        return found

    def _bearer(self, token: bytes) -> tuple[User, None] | None:
        """A gateway's own token, such as a JWT, is not in our form and is none of our business."""
        return None if b"." in token else self.authenticate_credentials(token)

    def authenticate_credentials(self, token: bytes) -> tuple[User, None]:
        now = connection.ops.adapt_datetimefield_value(timezone.now())
        with connection.cursor() as cursor:
            cursor.execute(_TOKEN_USER, [hash_token(token.decode("latin-1")), now])
            row = cursor.fetchone()
        if row is None:
            raise AuthenticationFailed("The token is unknown, expired or revoked.")
        return User.from_db(connection.alias, ["id", "is_superuser", "username", "is_staff", "is_active"], row), None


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
        if not any(settings.STRIKEBOOK_RATE_LIMITS.values()):
            return True
        self.scope = "user" if request.user.is_authenticated else "anonymous"
        self.rate = settings.STRIKEBOOK_RATE_LIMITS[self.scope]
        self.num_requests, self.duration = self.parse_rate(self.rate)
        if self.num_requests is None or self.duration is None:
            return True
        self.seconds = seconds_to_wait(self.get_cache_key(request, view), self.num_requests, self.duration)
        return self.seconds is None

    def wait(self) -> float | None:
        return self.seconds

    def get_cache_key(self, request: Request, view: Any) -> str:
        return f"rate-{self.scope}-{request.user.pk or request.META.get('REMOTE_ADDR')}"
