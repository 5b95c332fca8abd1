"""Single sign-on when the provider answers badly, when an administrator acts meanwhile, and as the hours pass."""

import json
import threading
import time
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import ModuleType
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.test import Client
from django.urls import include, path
from django.utils import timezone

from refdata.db.locks import Lock, exclusive
from refdata.models import ExternalIdentity
from strikebook import oidc, urls

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _ in range(2))
PUBLIC, OTHER_PUBLIC = (jwt.algorithms.RSAAlgorithm.to_jwk(key.public_key(), as_dict=True) for key in (KEY, OTHER_KEY))
FAILED = "/login/?failed=1"
ABSENT, SILENCE, HANG_UP = object(), object(), object()


class Provider(BaseHTTPRequestHandler):
    """Gives what the test has laid out for each path: a status, bytes as they are, or anything else as JSON."""

    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        answer = self.server.answers[self.path]
        if answer is SILENCE:
            self.rfile.read()
        elif answer is not HANG_UP:
            self.send_response(answer if isinstance(answer, int) else 200)
            self.end_headers()
            self.wfile.write(answer if isinstance(answer, bytes) else json.dumps(answer).encode())

    do_POST = do_GET

    def log_message(self, *args):
        pass


@pytest.fixture(scope="module")
def provider():
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def sign_in(db, settings, client, provider):
    """Signs `client` in, with any of the provider's answers replaced, and returns where that leads."""
    settings.ROOT_URLCONF = ModuleType("urls")
    settings.ROOT_URLCONF.urlpatterns = [path("login/oidc/", include(oidc)), *urls.urlpatterns]
    settings.AUTHENTICATION_BACKENDS = [*settings.AUTHENTICATION_BACKENDS, "strikebook.oidc.Backend"]
    for name in ("AUTHORIZATION", "TOKEN", "USER", "JWKS"):
        setattr(settings, f"OIDC_OP_{name}_ENDPOINT", f"http://127.0.0.1:{provider.server_port}/{name.lower()}")
    settings.STRIKEBOOK_OIDC_ISSUER, settings.STRIKEBOOK_OIDC_AUTH_METHOD = "provider", ""
    settings.OIDC_RP_CLIENT_ID, settings.OIDC_RP_CLIENT_SECRET = "strikebook", "secret"
    settings.OIDC_RP_SIGN_ALGO, settings.OIDC_TIMEOUT = "RS256", 10
    settings.LOGIN_REDIRECT_URL_FAILURE, settings.SESSION_COOKIE_AGE = FAILED, 12 * 3600
    settings.AXES_WHITELIST_CALLABLE = "strikebook.oidc.is_single_sign_on"

    def sign_in(claims=None, header=None, tokens=None, callback=None, **answers):
        asked = dict(parse_qsl(urlsplit(client.get("/login/oidc/").url).query))
        good = {"iss": "provider", "sub": "s1", "aud": "strikebook", "nonce": asked["nonce"]}
        good |= {"iat": int(time.time()), "exp": int(time.time()) + 600}
        id_token = jwt.PyJWS().encode(json.dumps(changed(good, claims)).encode(), KEY, "RS256", header)
        provider.answers = {
            "/token": answers.get("token", changed({"id_token": id_token, "access_token": "opaque"}, tokens)),
            "/jwks": answers.get("jwks", {"keys": [PUBLIC]}),
            "/user": answers.get("user", {"sub": "s1", "preferred_username": "erika", "roles": ["maker"]}),
        }
        return client.get("/login/oidc/callback/", changed({"state": asked["state"], "code": "c"}, callback)).url

    return sign_in


def changed(values, changes):
    return {name: value for name, value in (values | (changes or {})).items() if value is not ABSENT}


def is_signed_in(client):
    return client.get("/admin/").status_code == 200


ENDPOINTS = ("token", "jwks", "user")
MALFORMED = [
    *({name: answer} for name in ENDPOINTS for answer in (b"<html>", [], ["sub"], {}, None, 500, HANG_UP)),
    {"user": b"[" * 5000},
    *({"tokens": {name: value}} for name in ("id_token", "access_token") for value in (ABSENT, 7, "\ud800")),
    *({"jwks": {"keys": keys}} for keys in (7, [], [7], [{"kty": "RSA"}], [PUBLIC | {"n": 7}], [OTHER_PUBLIC])),
    {"jwks": {"keys": [OTHER_PUBLIC, PUBLIC]}},
    {"jwks": {"keys": [PUBLIC | {"kid": "b"}]}, "header": {"kid": "a"}},
    *({"claims": {name: ABSENT}} for name in ("iss", "sub", "aud", "exp", "iat", "nonce")),
    *({"claims": {name: ["other"]}} for name in ("iss", "sub", "aud", "exp", "iat", "azp")),
    {"claims": {"exp": 1}},
    {"claims": {"exp": None}},
    {"claims": {"exp": float("inf")}},
    {"claims": {"aud": ["strikebook", "other"], "azp": "other"}},
    *({"claims": {"sub": sub}, "user": {"sub": sub}} for sub in ("", 7, "s" * 256, "s\x00", "\ud800")),
    {"user": {"sub": "s2"}},
    *({"user": {"sub": "s1", name: 7}} for name in ("email", "preferred_username", "roles")),
    {"user": {"sub": "s1", "email": "e\x00@example.com"}},
    {"callback": {"error": "access_denied"}},
    {"callback": {"state": "another"}},
]


@pytest.mark.parametrize("fault", MALFORMED)
def test_a_bad_answer_fails_the_sign_in_and_is_logged(sign_in, client, caplog, fault):
    assert sign_in(**fault) == FAILED
    assert [record for record in caplog.records if "oidc" in record.name]
    assert "_auth_user_id" not in client.session
    assert not ExternalIdentity.objects.exists()


@pytest.mark.parametrize("endpoint", ENDPOINTS)
def test_a_silent_provider_fails_the_sign_in(sign_in, settings, caplog, endpoint):
    settings.OIDC_TIMEOUT = 0.2
    assert sign_in(**{endpoint: SILENCE}) == FAILED
    assert "timed out" in caplog.text


@pytest.mark.parametrize(
    "answers",
    [
        {"header": {"kid": "a"}},
        {"jwks": {"keys": [PUBLIC | {"kid": "a"}]}},
        {"jwks": {"keys": [PUBLIC, OTHER_PUBLIC | {"use": "enc"}]}},
        {"jwks": {"keys": [OTHER_PUBLIC, PUBLIC | {"kid": "a"}, OTHER_PUBLIC | {"kid": "b"}]}, "header": {"kid": "a"}},
        {"claims": {"aud": ["strikebook", "other"], "azp": "strikebook"}},
        {"user": {"sub": "s1", "iss": "other", "email": None, "roles": {"maker": {}}}},
        {"user": {"sub": "s1", "preferred_username": "\N{FULLWIDTH LATIN SMALL LETTER A}dmin", "roles": "maker"}},
    ],
)
def test_an_unusual_answer_signs_in(sign_in, client, answers):
    assert sign_in(**answers) == "/"
    assert is_signed_in(client)
    assert ExternalIdentity.objects.values_list("issuer", "subject").get() == ("provider", "s1")


def test_the_password_form_takes_no_code(sign_in, provider):
    """The state and the nonce, which tie a code to its browser, are known only to the callback."""
    sign_in(claims={"nonce": ABSENT})
    browser = Client()
    browser.post("/login/?code=c&state=s", {"username": "erika", "password": "wrong"})
    assert not is_signed_in(browser)


@pytest.fixture
def hours_pass(monkeypatch):
    def advance(hours):
        later = timezone.now() + timedelta(hours=hours)
        monkeypatch.setattr(timezone, "now", lambda: later)

    return advance


@pytest.mark.parametrize("by_password", [False, True])
def test_only_a_sign_in_renews_a_session(sign_in, client, hours_pass, by_password):
    if by_password:
        client.post("/login/", {"username": "maker", "password": "password"})
    else:
        sign_in()
    ends_at = Session.objects.get().expire_date
    hours_pass(11)
    assert sign_in(token=500) == FAILED
    client.session.cycle_key()  # As a change of password does.
    assert Session.objects.get().expire_date == ends_at


def test_a_second_sign_in_gives_twelve_hours_more(sign_in, client, hours_pass):
    sign_in()
    hours_pass(11)
    sign_in()
    hours_pass(11)
    assert is_signed_in(client)
    hours_pass(2)
    assert not is_signed_in(client)


def test_a_session_without_a_fixed_end_lasts_no_longer(sign_in, client, hours_pass):
    sign_in()
    session = client.session
    session.set_expiry(None)
    session.save()
    hours_pass(11)
    client.get("/login/oidc/")
    assert is_signed_in(client)
    hours_pass(2)
    assert not is_signed_in(client)


@pytest.fixture
def meanwhile(monkeypatch):
    """Run something after the next sign-in has looked for its user, and before it writes."""

    def arrange(act):
        look_up = oidc.Backend.filter_users_by_claims

        def look_up_and_act(backend, claims):
            found = list(look_up(backend, claims))
            monkeypatch.setattr(oidc.Backend, "filter_users_by_claims", look_up)
            act()
            return found

        monkeypatch.setattr(oidc.Backend, "filter_users_by_claims", look_up_and_act)

    return arrange


@exclusive(Lock.ACCESS)
def edit_erika(**fields):
    user = User.objects.get(username="erika")
    for name, value in fields.items():
        setattr(user, name, value)
    user.save()


def test_a_deactivation_during_a_sign_in_stands(sign_in, meanwhile):
    sign_in()
    meanwhile(lambda: edit_erika(is_active=False))
    assert sign_in(user={"sub": "s1", "roles": ["checker"]}) == FAILED
    assert User.objects.values_list("is_active", "groups__name").get(username="erika") == (False, "maker")


def test_other_changes_during_a_sign_in_stand(sign_in, meanwhile):
    sign_in()
    edit_erika(is_superuser=True)
    meanwhile(lambda: edit_erika(is_superuser=False, password="!new"))
    assert sign_in(user={"sub": "s1", "email": "erika@example.com"}) == "/"
    stored = User.objects.values_list("is_superuser", "is_staff", "password", "email").get(username="erika")
    assert stored == (False, False, "!new", "erika@example.com")


def test_two_first_sign_ins_at_once_make_one_user(sign_in, meanwhile):
    meanwhile(sign_in)
    assert sign_in() == "/"
    assert User.objects.filter(username__startswith="erika").count() == 1
