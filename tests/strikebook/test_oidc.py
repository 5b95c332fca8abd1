"""Single sign-on against a provider on loopback."""

import json
import threading
import time
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
import requests
from cryptography.hazmat.primitives.asymmetric import rsa
from oidc_provider_mock import run_server_in_thread


@pytest.fixture
def provider():
    with run_server_in_thread() as server:
        yield f"http://localhost:{server.server_port}"


def serve(installation, provider, **changed):
    about = requests.get(f"{provider}/.well-known/openid-configuration", timeout=10).json()
    urls = {
        "AUTHORIZATION": "authorization_endpoint",
        "TOKEN": "token_endpoint",
        "USERINFO": "userinfo_endpoint",
        "JWKS": "jwks_uri",
    }
    settings = {f"{name}_URL": about[key] for name, key in urls.items()}
    settings |= {"ISSUER": about["issuer"], "CLIENT_ID": "strikebook", "CLIENT_SECRET": "secret", **changed}
    env = {f"STRIKEBOOK_OIDC_{name}": value for name, value in settings.items()}
    return installation.serve(STRIKEBOOK_REQUIRE_LOGIN="true", **env).wait()


def sign_in(server, provider, subject, **claims):
    requests.put(f"{provider}/users/{subject}", json=claims, timeout=10).raise_for_status()
    session = requests.Session()
    assert "/login/oidc/" in session.get(f"{server.url}/").text
    session.post(session.get(f"{server.url}/login/oidc/").url, data={"sub": subject})
    return session


def may_open(session, server, path):
    response = session.get(server.url + path)
    return response.status_code == 200 and "/login/" not in response.url


def test_roles_come_from_the_claim_and_identity_from_the_subject(installation, provider):
    server = serve(installation, provider)
    session = sign_in(server, provider, "s1", preferred_username="admin", roles=["maker", "admin", "demo"])
    paths = ("/", "/admin/refdata/product/add/", "/admin/refdata/auditentry/", "/admin/auth/user/add/")
    assert [may_open(session, server, path) for path in paths] == [True, True, False, False]
    assert "admin-2" in session.get(f"{server.url}/admin/").text

    session = sign_in(server, provider, "s1", preferred_username="someone-else", roles=["auditor"])
    assert [may_open(session, server, path) for path in paths] == [True, False, True, False]
    assert "Roles: maker → –" in session.get(f"{server.url}/admin/refdata/auditentry/?record=admin-2").text

    session = sign_in(server, provider, "s2", preferred_username="member")
    assert [may_open(session, server, path) for path in paths] == [True, False, False, False]


def test_a_token_from_another_issuer_signs_nobody_in(installation, provider):
    server = serve(installation, provider, ISSUER="https://other.example")
    assert not may_open(sign_in(server, provider, "s1", roles=["maker"]), server, "/")
    assert "another issuer" in server.log.read_text()


class StrictProvider(BaseHTTPRequestHandler):
    """Its clock is ahead, it takes the secret only in the header, and it puts roles only into the access token."""

    key = rsa.generate_private_key(65537, 2048)

    def answer(self, body, status=200):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def do_GET(self):
        public = jwt.algorithms.RSAAlgorithm.to_jwk(self.key.public_key(), as_dict=True)
        self.answer({"keys": [public | {"alg": "RS256"}]} if self.path == "/JWKS" else {"sub": "s1"})

    def do_POST(self):
        """The code is the nonce, so that the provider need remember nothing."""
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        if (
            self.headers["Authorization"] != f"Basic {b64encode(b'strikebook:a%2Bb').decode()}"
            or "client_secret" in form
        ):
            return self.answer({"error": "invalid_client"}, 401)
        claims = {"iss": "strict", "sub": "s1", "aud": "strikebook", "iat": time.time() + 5, "nonce": form["code"]}
        claims["exp"] = time.time() + 600
        tokens = {"id_token": claims, "access_token": claims | self.server.access_claims}
        return self.answer({name: jwt.encode(each, self.key, "RS256") for name, each in tokens.items()})

    def log_message(self, *args):
        pass


def test_a_strict_provider_and_failures_that_lock_nobody_out(installation):
    with HTTPServer(("127.0.0.1", 0), StrictProvider) as provider:
        threading.Thread(target=provider.serve_forever, args=[0.02], daemon=True).start()
        names = ("AUTHORIZATION", "TOKEN", "USERINFO", "JWKS")
        settings = {f"{name}_URL": f"http://127.0.0.1:{provider.server_port}/{name}" for name in names}
        settings |= {
            "ISSUER": "strict",
            "CLIENT_ID": "strikebook",
            "CLIENT_SECRET": "a+b",
            "ROLES_CLAIM": "realm.roles",
        }
        server = installation.serve(**{f"STRIKEBOOK_OIDC_{name}": value for name, value in settings.items()}).wait()

        def is_maker_after(code=None, **access_claims):
            provider.access_claims, session = access_claims, requests.Session()
            sent_to = session.get(f"{server.url}/login/oidc/", allow_redirects=False).headers["Location"]
            asked = dict(parse_qsl(urlsplit(sent_to).query))
            session.get(
                f"{server.url}/login/oidc/callback/", params={"state": asked["state"], "code": code or asked["nonce"]}
            )
            return may_open(session, server, "/admin/refdata/product/add/")

        roles = {"realm": {"roles": ["maker"]}}
        assert not any(is_maker_after("wrong", **roles) for _ in range(6))
        assert is_maker_after(**roles)
        assert not is_maker_after(sub="another", **roles)
        assert "has the claim realm.roles" in server.log.read_text()
        provider.shutdown()
