"""Sign-in through an OpenID Connect provider, with roles from a claim."""

import logging
import re
from itertools import count
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import Group, User
from django.core.exceptions import SuspiciousOperation
from django.db import transaction
from django.http import HttpRequest
from django.urls import path
from jwt import PyJWK, PyJWKClient, PyJWTError, get_unverified_header
from mozilla_django_oidc.auth import OIDCAuthenticationBackend
from mozilla_django_oidc.views import OIDCAuthenticationCallbackView, OIDCAuthenticationRequestView
from requests import RequestException

from refdata.access.roles import Role
from refdata.models import ExternalIdentity

logger = logging.getLogger(__name__)
Claims = dict[str, Any]


class Backend(OIDCAuthenticationBackend):
    """A person is known by the provider's subject alone, so a new name there is not a second pair of eyes here."""

    def authenticate(self, request: HttpRequest | None, **kwargs: Any) -> User | None:
        try:
            return super().authenticate(request, **kwargs)
        except (RequestException, PyJWTError, SuspiciousOperation) as error:
            logger.warning("Single sign-on failed: %s", error)
            return None

    def retrieve_matching_jwk(self, token: str) -> PyJWK:
        """A provider with a single key need not name it in its tokens, which the library does not expect."""
        if "kid" in get_unverified_header(token):
            return super().retrieve_matching_jwk(token)
        keys = PyJWKClient(self.OIDC_OP_JWKS_ENDPOINT, timeout=settings.OIDC_TIMEOUT).get_jwk_set().keys
        if len(keys) != 1:
            raise SuspiciousOperation("The ID token does not say which of the provider's keys signed it.")
        return keys[0]

    def get_userinfo(self, access_token: str, id_token: str, payload: Claims) -> Claims:
        """The library checks the ID token's signature and nonce, but not whom it is from and for."""
        claims, audience = super().get_userinfo(access_token, id_token, payload), payload.get("aud")
        is_for_us = self.OIDC_RP_CLIENT_ID in (audience if isinstance(audience, list) else [audience])
        if payload.get("iss") != settings.STRIKEBOOK_OIDC_ISSUER or not is_for_us or claims["sub"] != payload["sub"]:
            raise SuspiciousOperation("The ID token has another issuer, audience or subject.")
        return {**payload, **claims}

    def verify_claims(self, claims: Claims) -> bool:
        return bool(claims["sub"])

    def filter_users_by_claims(self, claims: Claims) -> Any:
        return User.objects.filter(external_identity__issuer=claims["iss"], external_identity__subject=claims["sub"])

    @transaction.atomic
    def create_user(self, claims: Claims) -> User:
        wanted = re.sub(r"[^\w.@+-]", "_", claims.get("preferred_username") or claims.get("email") or claims["sub"])[
            :140
        ]
        names = (wanted if number == 1 else f"{wanted}-{number}" for number in count(1))
        user = User.objects.create_user(next(n for n in names if not User.objects.filter(username__iexact=n).exists()))
        ExternalIdentity.objects.create(user=user, issuer=claims["iss"], subject=claims["sub"])
        return self.update_user(user, claims)

    @transaction.atomic
    def update_user(self, user: User, claims: Claims) -> User:
        claimed: Any = claims
        for step in [name] if (name := settings.STRIKEBOOK_OIDC_ROLES_CLAIM) in claims else name.split("."):
            claimed = claimed.get(step, ()) if isinstance(claimed, dict) else ()
        roles = [
            role for role in Role.values if role in (claimed.split() if isinstance(claimed, str) else claimed or ())
        ]
        user.email, user.is_staff = (claims.get("email") or "")[:254], bool(roles) or user.is_superuser
        user.save()
        user.groups.set(Group.objects.filter(name__in=roles))
        return user

    def get_user(self, user_id: int) -> User | None:
        """A deactivated user's session ends at once, as it does for those who sign in by password."""
        return User.objects.filter(pk=user_id, is_active=True).first()


urlpatterns = [
    path("", login_not_required(OIDCAuthenticationRequestView.as_view()), name="oidc_authentication_init"),
    path(
        "callback/", login_not_required(OIDCAuthenticationCallbackView.as_view()), name="oidc_authentication_callback"
    ),
]
