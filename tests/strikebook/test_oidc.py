"""Single sign-on against a provider on loopback."""

import pytest
import requests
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
