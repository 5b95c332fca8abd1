"""Sign-in through an OpenID Connect provider, with roles from a claim."""

import logging
import re
from itertools import count
from typing import Any
from urllib.parse import quote_plus

import jwt
import requests
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import Group, User
from django.core.exceptions import SuspiciousOperation
from django.db import transaction
from django.http import HttpRequest
from django.urls import path, reverse
from jwt import PyJWK, PyJWKClient, PyJWTError, get_unverified_header
from mozilla_django_oidc.auth import OIDCAuthenticationBackend
from mozilla_django_oidc.views import OIDCAuthenticationCallbackView, OIDCAuthenticationRequestView
from requests import RequestException

from refdata.access.roles import Role
from refdata.models import ExternalIdentity

logger = logging.getLogger(__name__)
Claims = dict[str, Any]
#: By so many seconds the provider's clock may differ from ours.
LEEWAY = 60


def is_single_sign_on(request: HttpRequest, credentials: object = None) -> bool:
    """Its failures name no user and guess no password, so they must not lock out an address."""
    return request.path_info == reverse("oidc_authentication_callback")


def _refuses_client(response: requests.Response) -> bool:
    return response.status_code == 401 or (response.status_code == 400 and "_client" in response.text)


def _claim(claims: Claims, name: str) -> Any:
    """A claim by its name or by a path with dots; None if it is absent."""
    found: Any = claims
    for step in [name] if name in claims else name.split("."):
        found = found.get(step) if isinstance(found, dict) else None
    return found


class Backend(OIDCAuthenticationBackend):
    """A person is known by the provider's subject alone, so a new name there is not a second pair of eyes here."""

    def authenticate(self, request: HttpRequest | None, **kwargs: Any) -> User | None:
        try:
            return super().authenticate(request, **kwargs)
        except (RequestException, PyJWTError, SuspiciousOperation) as error:
            logger.warning("Single sign-on failed: %s", error)
            return None

    def get_token(self, payload: Claims) -> Claims:
        """Unless one way to give our secret is set, it goes in the form, and if that is refused in the header."""
        method = settings.STRIKEBOOK_OIDC_AUTH_METHOD
        endpoint = self.OIDC_OP_TOKEN_ENDPOINT
        response = None
        if method != "client_secret_basic":
            response = requests.post(endpoint, data=payload, timeout=settings.OIDC_TIMEOUT)
        if response is None or (not method and _refuses_client(response)):
            form = {name: value for name, value in payload.items() if name != "client_secret"}
            basic = (quote_plus(payload["client_id"]), quote_plus(payload["client_secret"]))
            response = requests.post(endpoint, data=form, auth=basic, timeout=settings.OIDC_TIMEOUT)
        self.raise_token_response_error(response)
        return dict(response.json())

    def get_payload_data(self, token: str, key: PyJWK) -> Claims:
        return jwt.decode(token, key, [self.OIDC_RP_SIGN_ALGO], {"verify_aud": False}, leeway=LEEWAY)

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
        claims = {**payload, **claims}
        name = settings.STRIKEBOOK_OIDC_ROLES_CLAIM
        if _claim(claims, name) is None:
            claims[name] = _claim(self._access_claims(access_token, payload), name)
        if claims.get(name, ()) is None:
            logger.warning("No token or user info of %s has the claim %s, so they get no role.", claims["sub"], name)
        return claims

    def _access_claims(self, access_token: str, payload: Claims) -> Claims:
        """Some providers put roles only there. It counts if the provider signed it for the same person."""
        try:
            claims = self.get_payload_data(access_token, self.retrieve_matching_jwk(access_token))
        except (PyJWTError, SuspiciousOperation):
            return {}
        is_theirs = (claims.get("iss"), claims.get("sub")) == (payload["iss"], payload["sub"])
        return claims if is_theirs else {}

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
        claimed = _claim(claims, settings.STRIKEBOOK_OIDC_ROLES_CLAIM) or ()
        if isinstance(claimed, str):
            claimed = claimed.split()
        roles = [role for role in Role.values if role in claimed]
        user.email = (claims.get("email") or "")[:254]
        user.is_staff = bool(roles) or user.is_superuser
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
