"""Sign-in through an OpenID Connect provider, with roles from a claim."""

import logging
import re
from datetime import timedelta
from itertools import count
from typing import Any
from urllib.parse import quote_plus

import jwt
import requests
from django.conf import settings
from django.contrib import auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import Group, User
from django.core.exceptions import SuspiciousOperation
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.urls import path, reverse
from django.utils import timezone
from jwt import PyJWK, PyJWTError, get_unverified_header
from mozilla_django_oidc.auth import OIDCAuthenticationBackend
from mozilla_django_oidc.views import OIDCAuthenticationCallbackView, OIDCAuthenticationRequestView
from requests import RequestException

from refdata.access.accounts import is_taken
from refdata.access.roles import Role
from refdata.db.locks import Lock, exclusive
from refdata.errors import Refused
from refdata.models import ExternalIdentity

logger = logging.getLogger(__name__)
Claims = dict[str, Any]
#: By so many seconds the provider's clock may differ from ours.
LEEWAY = 60
_REQUIRED_CLAIMS = ("iss", "sub", "aud", "exp", "iat")
_LONGEST_SUBJECT = 255
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")
#: The libraries let these out when an answer has a value of the wrong type or size.
_MALFORMED = (ValueError, TypeError, OverflowError, RecursionError)


def is_single_sign_on(request: HttpRequest, credentials: object = None) -> bool:
    """Its failures name no user and guess no password, so they must not lock out an address."""
    return request.path_info == reverse("oidc_authentication_callback")


def _refuses_client(response: requests.Response) -> bool:
    return response.status_code == 401 or (response.status_code == 400 and "_client" in response.text)


def _json_object(response: requests.Response) -> Claims:
    response.raise_for_status()
    answer = response.json()
    if not isinstance(answer, dict):
        raise SuspiciousOperation(f"The answer of {response.url} is not a JSON object.")
    return answer


def _claim(claims: Claims, name: str) -> Any:
    """A claim by its name or by a path with dots; None if it is absent."""
    found: Any = claims
    for step in [name] if name in claims else name.split("."):
        found = found.get(step) if isinstance(found, dict) else None
    return found


class Backend(OIDCAuthenticationBackend):
    """A person is known by the provider's subject alone, so a new name there is not a second pair of eyes here."""

    def authenticate(self, request: HttpRequest | None, **kwargs: Any) -> User | None:
        # The password form asks every backend, and the library would take a code from that form's address.
        if not kwargs.get("nonce"):
            return None
        try:
            return super().authenticate(request, **kwargs)
        except (RequestException, PyJWTError, SuspiciousOperation, Refused, *_MALFORMED) as error:
            logger.warning("Single sign-on failed: %s: %s", type(error).__name__, error)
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
        tokens = _json_object(response)
        for name in ("id_token", "access_token"):
            if not isinstance(tokens.get(name), str):
                raise SuspiciousOperation(f"The provider gave no {name}.")
        return tokens

    def get_payload_data(self, token: str, key: PyJWK) -> Claims:
        return jwt.decode(token, key, [self.OIDC_RP_SIGN_ALGO], {"verify_aud": False}, leeway=LEEWAY)

    def retrieve_matching_jwk(self, token: str) -> PyJWK:
        """A provider with a single key need name it neither in its tokens nor in its list. The library expects both."""
        wanted = get_unverified_header(token).get("kid")
        listed = _json_object(requests.get(self.OIDC_OP_JWKS_ENDPOINT, timeout=settings.OIDC_TIMEOUT))
        keys = [key for key in listed.get("keys", ()) if self._is_signing_key(key)]
        if wanted:
            for key in keys:
                if key.get("kid") == wanted:
                    return PyJWK(key)
            keys = [key for key in keys if not key.get("kid")]
        if len(keys) != 1:
            raise SuspiciousOperation("The provider's keys do not show which one signed the token.")
        return PyJWK(keys[0])

    def _is_signing_key(self, key: object) -> bool:
        if not isinstance(key, dict) or key.get("use", "sig") != "sig":
            return False
        return key.get("kty") == "RSA" and key.get("alg") in (None, self.OIDC_RP_SIGN_ALGO)

    def _check_id_token(self, payload: Claims) -> None:
        """The library checks the signature, the nonce and such times as are there, but not whom it is from and for."""
        for name in _REQUIRED_CLAIMS:
            if payload.get(name) is None:
                raise SuspiciousOperation(f"The ID token lacks the claim {name}.")
        if payload["iss"] != settings.STRIKEBOOK_OIDC_ISSUER:
            raise SuspiciousOperation("The ID token has another issuer.")
        audiences = payload["aud"] if isinstance(payload["aud"], list) else [payload["aud"]]
        if self.OIDC_RP_CLIENT_ID not in audiences or payload.get("azp") not in (None, self.OIDC_RP_CLIENT_ID):
            raise SuspiciousOperation("The ID token is for another client.")

    def get_userinfo(self, access_token: str, id_token: str, payload: Claims) -> Claims:
        self._check_id_token(payload)
        info = super().get_userinfo(access_token, id_token, payload)
        if not isinstance(info, dict) or info.get("sub") != payload["sub"]:
            raise SuspiciousOperation("The user info does not name the ID token's subject.")
        claims = {**payload, **info, "iss": payload["iss"]}
        name = settings.STRIKEBOOK_OIDC_ROLES_CLAIM
        if _claim(claims, name) is None:
            claims[name] = _claim(self._access_claims(access_token, payload), name)
        if claims.get(name, ()) is None:
            logger.warning("No token or user info of %a has the claim %s, so they get no role.", claims["sub"], name)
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
        for name in ("sub", "preferred_username", "email"):
            text = claims.get(name) or ""
            if not isinstance(text, str) or _UNSTORABLE.search(text):
                raise SuspiciousOperation(f"The claim {name} is not text that can be stored.")
        return 0 < len(claims["sub"]) <= _LONGEST_SUBJECT

    def filter_users_by_claims(self, claims: Claims) -> Any:
        return User.objects.filter(external_identity__issuer=claims["iss"], external_identity__subject=claims["sub"])

    @exclusive(Lock.ACCESS)
    def create_user(self, claims: Claims) -> User:
        """Of two first sign-ins at once, the later one finds the user that the earlier one made."""
        if known := self.filter_users_by_claims(claims).first():
            return self.update_user(known, claims)
        given = claims.get("preferred_username") or claims.get("email") or claims["sub"]
        wanted = re.sub(r"[^\w.@+-]", "_", User.normalize_username(given))[:140]
        names = (wanted if number == 1 else f"{wanted}-{number}" for number in count(1))
        user = User.objects.create_user(next(name for name in names if not is_taken(name)))
        ExternalIdentity.objects.create(user=user, issuer=claims["iss"], subject=claims["sub"])
        return self.update_user(user, claims)

    @exclusive(Lock.ACCESS)
    def update_user(self, user: User, claims: Claims) -> User:
        """The row is read anew, because an administrator may have changed it before the lock was ours."""
        stored = User.objects.filter(pk=user.pk, is_active=True).first()
        if stored is None:
            raise SuspiciousOperation(f"The user {user.username} has been deactivated.")
        claimed = _claim(claims, settings.STRIKEBOOK_OIDC_ROLES_CLAIM) or ()
        if isinstance(claimed, str):
            claimed = claimed.split()
        roles = [role for role in Role.values if role in claimed]
        wanted = {"email": (claims.get("email") or "")[:254], "is_staff": bool(roles) or stored.is_superuser}
        changed = [name for name in wanted if getattr(stored, name) != wanted[name]]
        for name in changed:
            setattr(stored, name, wanted[name])
        stored.save(update_fields=changed)
        stored.groups.set(Group.objects.filter(name__in=roles))
        return stored

    def get_user(self, user_id: int) -> User | None:
        """A deactivated user's session ends at once. One that has no fixed end runs out with the latest sign-in."""
        earliest = timezone.now() - timedelta(seconds=settings.SESSION_COOKIE_AGE)
        return User.objects.filter(pk=user_id, is_active=True, last_login__gt=earliest).first()


@receiver(auth.user_logged_in)
def _fix_end_of_session(request: HttpRequest, **kwargs: Any) -> None:
    """Django would count a session's age from whenever it was last saved, and anyone who holds it can cause a save."""
    request.session.set_expiry(timedelta(seconds=settings.SESSION_COOKIE_AGE))


class _Callback(OIDCAuthenticationCallbackView):
    def get(self, request: HttpRequest) -> HttpResponse:
        if error := request.GET.get("error"):
            logger.warning("Single sign-on failed: the provider answered %.200s", error)
        try:
            return super().get(request)
        except SuspiciousOperation as fault:
            logger.warning("Single sign-on failed: %s", fault)
            return self.login_failure()

    def login_success(self) -> HttpResponse:
        """The library does not sign in again whoever is signed in, and their session would keep its old end."""
        auth.login(self.request, self.user)
        return super().login_success()


urlpatterns = [
    path("", login_not_required(OIDCAuthenticationRequestView.as_view()), name="oidc_authentication_init"),
    path("callback/", login_not_required(_Callback.as_view()), name="oidc_authentication_callback"),
]
